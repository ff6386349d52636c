"""What known events say about an array: mislocation vectors, station delays and the bias from topography."""
