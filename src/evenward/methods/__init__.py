"""The methods that find plans. None reads a file or prints."""
