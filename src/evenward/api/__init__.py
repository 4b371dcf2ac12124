"""`solve`, `check`, `sweep` and their results: the only place that joins the layers."""
