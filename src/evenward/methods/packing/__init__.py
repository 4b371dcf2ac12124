"""The exact engine for small districts: branch, cut and price on a set-packing LP."""
