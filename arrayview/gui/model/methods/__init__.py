"""The state and results of the single-event methods beyond the map, the beam and the vespagram."""
