"""Plans that put every unit in one of a given number of districts."""
