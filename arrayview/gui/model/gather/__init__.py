"""The state and results of work on many events."""
