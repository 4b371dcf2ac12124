"""The pricing problem of a hub: find the centre's most profitable district."""
