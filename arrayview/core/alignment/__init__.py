"""Arrival times on single channels: snapping, onsets, cross-correlation and adaptive stacking."""
