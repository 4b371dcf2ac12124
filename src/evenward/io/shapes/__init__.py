"""Polygons, and the borders between them."""
