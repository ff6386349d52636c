"""The command line: a small module for each command, with `add_arguments` and `run`."""
