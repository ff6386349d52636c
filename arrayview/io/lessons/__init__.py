"""Lessons as TOML files."""
