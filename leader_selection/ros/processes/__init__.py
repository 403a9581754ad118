"""What a launch starts, and how it ends."""
