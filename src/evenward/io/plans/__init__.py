"""Plans, certificates and saved runs."""
