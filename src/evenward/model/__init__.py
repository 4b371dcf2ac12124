"""Regions, problems, plans and certificates: plain data, with NumPy as the only dependency."""
