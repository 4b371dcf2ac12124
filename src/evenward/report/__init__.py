"""What people read and look at: the summary, the progress line, the figure and the page."""
