"""Stacks of many events: source arrays, double beams, migration and global stacks."""
