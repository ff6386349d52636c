"""Dialogs. They open without blocking, and act when they are accepted."""
