"""Count a table of people by unit.

The table is private. No message here may quote a cell, or a column's name, which in a table with no header is
a cell too. Rows and columns are told by their numbers.
"""
