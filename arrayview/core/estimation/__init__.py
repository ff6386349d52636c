"""Slowness from waveforms (f-k, beampacking) and from picked times."""
