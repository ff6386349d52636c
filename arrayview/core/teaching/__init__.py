"""Lessons, and the formulas that judge their answers."""
