"""Windows that are far narrower than a unit: anneal in wider ones, and then even out the plan."""
