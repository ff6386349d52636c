"""Many events at one array: the gather, and work that is done event by event."""
