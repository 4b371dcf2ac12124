"""Simulated annealing: the engine for whole plans, and for partial plans of large districts."""
