"""Formations on drifting odometry."""
