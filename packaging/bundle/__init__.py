"""The desktop bundle, which needs no Python."""
