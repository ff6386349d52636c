"""A module for each panel. Panels read the session and never import each other."""
