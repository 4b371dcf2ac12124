"""The search for zones around sites, which starts from a map in hand and never coarsens."""
