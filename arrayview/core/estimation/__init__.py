"""Slowness from waveforms and from picked times, and polarisation."""
