"""Widgets and painting that several panels share."""
