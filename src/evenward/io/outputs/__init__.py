"""The files that evenward writes."""
