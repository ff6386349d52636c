"""Files to core types and back. The only package that calls ObsPy's readers."""
