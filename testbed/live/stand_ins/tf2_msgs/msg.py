"""Stands in for tf2_msgs, which PyPI's ROS lacks: each message carries a single transform."""

from geometry_msgs.msg import TransformStamped

TFMessage = TransformStamped
TFMessage.transforms = property(lambda self: [self])
