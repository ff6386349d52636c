"""Arrival times on single channels: snapping, onsets and cross-correlation."""
