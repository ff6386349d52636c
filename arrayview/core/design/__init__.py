"""Array layouts and their response."""
