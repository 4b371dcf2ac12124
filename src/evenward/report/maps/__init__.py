"""What a map shows, worked out once for the figure and the page; and the figure's maps."""
