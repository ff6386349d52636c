"""Numerics on arrays: no Qt, no files, no printing."""
