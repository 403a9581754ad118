"""The master's mind, with no I/O, clock or ROS."""
