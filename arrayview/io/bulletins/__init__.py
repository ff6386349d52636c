"""Bulletins in and out: a module for each format, and their table in `formats`."""
