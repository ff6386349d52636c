"""The panels of array design."""
