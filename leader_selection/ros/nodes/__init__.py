"""The agent, the master, the monitor and the watchdog, as ROS nodes."""
