"""Plans that may leave units out."""
