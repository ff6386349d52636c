"""Filtering, sub-sample shifting and other work on single traces."""
