"""The linear programme that shares units among districts, whose prices bound the objectives for zones."""
