"""Array layouts, their response and their gain."""
