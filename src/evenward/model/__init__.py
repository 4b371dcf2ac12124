"""Regions, rules, plans and certificates: plain data, with NumPy as the only dependency."""
