"""Corrects drifting odometry from sightings of the other robots. Begin with `group.py`."""
