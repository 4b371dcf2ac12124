"""Made-up regions: random ones, and the paper's instances. None holds real people."""
