"""Saved jobs: what a result records of how it was made, and the configs that repeat it."""
