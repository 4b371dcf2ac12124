"""The algorithms of Dharangutte, Gao, Huang and Yu (arXiv:2501.17277), one a file."""
