"""Faulty channels, and unlike instruments."""
