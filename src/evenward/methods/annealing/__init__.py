"""The search engine for large districts: simulated annealing on moves of single units."""
