"""Who neighbours whom, from lists and graphs."""
