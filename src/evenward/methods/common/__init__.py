"""What the engines share. No engine imports another."""
