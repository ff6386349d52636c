"""Delay and sum: stacks, beams and vespagrams."""
