"""Local files and archives, as bytes and text, within the size limits."""
