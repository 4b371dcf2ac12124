"""What people read: the summary and the progress line."""
