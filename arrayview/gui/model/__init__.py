"""What the window shows and how its results follow from it. No Qt."""
