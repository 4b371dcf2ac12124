"""What a planner sees of zones around sites: loads, trips and transfers."""
