"""The functions of the Python API. `public` gathers them, so that a command need import only those that it calls."""
