"""Readers and writers. All cleaning of input happens here, once."""
