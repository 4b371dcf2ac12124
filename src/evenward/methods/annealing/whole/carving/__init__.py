"""Plans with few pieces: group whole counties into clusters, and carve each cluster into its districts."""
