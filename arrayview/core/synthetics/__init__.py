"""Generated recordings with a known truth."""
