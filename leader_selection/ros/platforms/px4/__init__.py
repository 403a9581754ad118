"""A multicopter under PX4, over MAVLink or uXRCE-DDS. `wire` is all that differs."""
