"""Lidars that speak as the common drivers do. They share no geometry with the package."""

import importlib.util
import math
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import TransformStamped
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import LaserScan

STAND_INS = str(Path(__file__).with_name("stand_ins"))

HAS_TF = importlib.util.find_spec("tf2_msgs") is not None
ANGLES = np.radians(np.arange(360))


class Joint(NamedTuple):
    """A fixed joint, as in a URDF."""

    parent: str
    child: str
    xyz: tuple = (0.0, 0.0, 0.0)
    rpy: tuple = (0.0, 0.0, 0.0)


class Model(NamedTuple):
    joints: list
    """From the body to the sensor."""
    frame: str
    range_min: float = 0.15
    blind: float = 0.15
    nothing: float = math.inf
    """What it gives for a ray with no echo, or with one that is too near."""
    period: float = 0.1
    stamps_the_end: bool = False


def publish_static(node, topic, joints):
    """Publish once and latched, as robot_state_publisher does, so that agents come later."""
    stamped = [TransformStamped(child_frame_id=joint.child) for joint in joints]
    for message, joint in zip(stamped, joints, strict=True):
        message.header.frame_id = joint.parent
        p, q = message.transform.translation, message.transform.rotation
        p.x, p.y, p.z = map(float, joint.xyz)
        q.x, q.y, q.z, q.w = Rotation.from_euler("xyz", joint.rpy).as_quat().tolist()
    if HAS_TF:
        from tf2_msgs.msg import TFMessage

        stamped = [TFMessage(transforms=stamped)]
    latched = QoSProfile(depth=len(stamped), durability=DurabilityPolicy.TRANSIENT_LOCAL)
    publisher = node.create_publisher(type(stamped[0]), topic, latched)
    for message in stamped:
        publisher.publish(message)


class FakeLidar:
    """Sweeps round pillars (x, y, radius), each ray from where the robot is at the ray's time."""

    def __init__(self, lab, robot, model, pillars):
        self.failure = None
        """What all its rays give instead, or "silence"."""
        self.last_good = None
        self._robot, self._model, self._pillars, self._node = robot, model, pillars, lab.probe
        self._scans = lab.probe.create_publisher(
            LaserScan, f"/{robot.name}/scan", qos_profile_sensor_data
        )
        self._origin, turn = np.zeros(3), Rotation.identity()
        for joint in model.joints:
            self._origin = self._origin + turn.apply(joint.xyz)
            turn = turn * Rotation.from_euler("xyz", joint.rpy)
        self._rays = turn.apply(np.c_[np.cos(ANGLES), np.sin(ANGLES), np.zeros(360)])
        self._track = []
        lab.hooks.append(self._step)

    def _step(self):
        now, model = time.monotonic(), self._model
        self._track.append((now, *self._robot.position[:2], self._robot.heading))
        if now < self._track[0][0] + model.period:
            return
        ranges, self._track = self._cast(now), self._track[-1:]
        if self.failure == "silence":
            return
        ranges[(ranges < model.blind) | (ranges > 8.0)] = model.nothing
        ranges[::13], ranges[::17] = 0.0, math.nan
        if self.failure is None:
            self.last_good = now
        else:
            ranges[:] = self.failure
        scan = LaserScan(
            angle_increment=math.radians(1),
            time_increment=model.period / 360,
            range_min=model.range_min,
            range_max=8.0,
            ranges=ranges.tolist(),
        )
        early = Duration(seconds=0.0 if model.stamps_the_end else model.period)
        scan.header.stamp = (self._node.get_clock().now() - early).to_msg()
        scan.header.frame_id = model.frame
        self._scans.publish(scan)

    def _cast(self, now):
        times, *track = np.array(self._track).T
        x, y, heading = (
            np.interp(np.linspace(now - self._model.period, now, 360), times, a) for a in track
        )
        turn = np.exp(1j * heading)
        start = x + 1j * y + turn * complex(*self._origin[:2])
        along = turn * (self._rays[:, 0] + 1j * self._rays[:, 1])
        ranges = np.full(360, math.inf)
        for px, py, radius in self._pillars:
            centre = (complex(px, py) - start) / along  # The ray is now the real axis.
            hit = (abs(centre.imag) < radius) & (centre.real > 0)
            depth = centre.real - np.sqrt(np.maximum(radius**2 - centre.imag**2, 0.0))
            ranges = np.where(hit, np.minimum(ranges, depth), ranges)
        return ranges
