"""What the user can do to a session, for panels and actions alike."""
