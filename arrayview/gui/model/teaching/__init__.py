"""The state and results of array design and teaching."""
