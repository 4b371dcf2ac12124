"""Exact checks of plans and certificates. Nothing here comes from `methods`."""
