"""Where the robot is, how it responds, and whether it obeys."""
