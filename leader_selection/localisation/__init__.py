"""Where the robot is, whether it moves as told, and what stands around it."""
