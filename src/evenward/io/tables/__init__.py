"""Tables of units: their rows, ids and counts."""
