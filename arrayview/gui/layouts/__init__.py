"""The panels, and the named layouts that show the few a task needs: a module for each kind of work."""
