"""The analyst's work: picks, arrivals and settings, with undo, in one SQLite file."""
