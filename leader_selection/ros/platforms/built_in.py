"""The robot that lives inside an agent's node."""

import math
from random import Random
from typing import Any, Final

from nav_msgs.msg import Odometry

from leader_selection.protocol.sightings import Detections
from leader_selection.ros.namespace import within
from leader_selection.ros.platforms.base import Platform
from leader_selection.ros.platforms.commands import Commander
from leader_selection.ros.platforms.detections import open_detections
from leader_selection.ros.platforms.namesake import Namesake
from leader_selection.ros.platforms.true_poses import Others
from leader_selection.ros.transport.loop import TickingNode, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.sim.body import Body
from leader_selection.sim.detector import Detector
from leader_selection.sim.lidar import Lidar
from leader_selection.sim.odometer import TRUTH, tells_truth
from leader_selection.theory.vectors import rotate
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.vehicle.robot import CommandLink
from leader_selection.world.scan import Scan

WORLD = "world"

_SHOW_PERIOD: Final = 0.1

_TRUTH_PERIOD: Final = 0.04
"""The least time between two true poses, in s."""

_LOOK_PERIOD: Final = 0.5
"""Seconds between two looks for a listener, while there is none."""


class BuiltInRobot(Platform):
    """A simulated body. Ten times a second it shows `cmd_vel` and `odom` to whoever listens.

    It ignores the scenario's topics, but for that of sightings, and a real robot of the same name
    gets nothing but zero.
    """

    def __init__(self, node: TickingNode, scenario: Scenario, index: int) -> None:
        robot, start = scenario.robots[index], scenario.start
        random = Random(f"{scenario.seed} body {index}")
        self._body = Body(robot, start.positions[index], start.headings[index], random)
        self._lidar = Lidar(scenario, index) if robot.scan else None
        self._node = node
        self._frame = within(node.root, f"swarm/{scenario.namespaces[index]}")
        self._fixed = scenario.frame
        self._longest_step = scenario.network.timeout
        frame = "body" if robot.kinematics.steers else "world"
        self._commander = Commander(node, CommandLink(frame=frame))  # type: ignore[arg-type]
        self._odometry = node.create_publisher(Odometry, "odom", 1)
        self._namesake = Namesake(node, self._commander.publisher)
        self._moved_at: float | None = None
        self._shown_at, self._pause = -math.inf, _SHOW_PERIOD
        self._others = Others(node, scenario, index)
        self._truth, self._told_at = None, -math.inf
        if index in tells_truth(scenario):
            self._truth = node.create_publisher(Odometry, TRUTH, best_effort())
        self._detections = open_detections(node, robot)
        self._detector = Detector(scenario, index) if self._detections else None

    def pose(self, now: float) -> Pose | None:
        """Move the body on to `now`, and measure it. If the process stalled, so did the body."""
        if self._moved_at is not None and 0.0 < now - self._moved_at <= self._longest_step:
            self._body.advance(now - self._moved_at)
        self._moved_at = now
        return self._body.measure(now)

    def scan(self, now: float, time: float) -> Scan | None:
        """Return a scan, if one is due at the run's `time`. It shows robots only for sightings."""
        return self._lidar.sweep(now, time, self._body, self._others) if self._lidar else None

    def detections(self, now: float, time: float) -> Detections | None:
        """Return what came on the topic. Until that has a publisher, a detector is simulated."""
        if self._detections is None:
            return None
        if self._detector and (seen := self._detector.detect(now, time, self._body, self._others)):
            if not self._detections.offered:
                return seen
            self._detector = None
        return self._detections.take(now)

    def pose_advice(self) -> str:
        """Return what keeps sightings from coming, with the remedy, or nothing."""
        return self._detections.advice() if self._detections and not self._detector else ""

    def send(self, now: float, command: Command) -> None:
        """Obey `command` until the next."""
        self._body.drive(command)
        if self._truth and not 0.0 <= now - self._told_at < _TRUTH_PERIOD:
            self._told_at = now
            self._truth.publish(self._true_state(command))
        if not 0.0 <= now - self._shown_at < self._pause:
            self._shown_at = now
            watched = self._odometry.get_subscription_count()
            heard = self._commander.publisher.get_subscription_count()
            self._pause = _SHOW_PERIOD if watched or heard else _LOOK_PERIOD
            namesake, clear = self._namesake, self._namesake.is_clear(now)
            if clear:
                self._commander.send(command)
            if namesake.sign or (clear and not namesake.is_unchanged()):
                self._commander.send(Command())
            if watched and not namesake.sign:
                self._odometry.publish(self._true_state(command))

    def stop(self, *, ours: bool = True) -> None:
        """Send the last command."""
        self._commander.stop()

    def warning(self) -> str:
        """Return why `cmd_vel` does not show its commands, or nothing."""
        sign = self._namesake.sign
        return sign and (
            f"{sign}, so a real robot has this built-in robot's name, and cmd_vel carries only "
            "zero; set a namespace or another ROS_DOMAIN_ID, or robots.preset to drive that robot"
        )

    def _true_state(self, command: Command) -> Any:
        body, message = self._body, Odometry(child_frame_id=self._frame)
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.header.frame_id = self._fixed
        position, orientation = message.pose.pose.position, message.pose.pose.orientation
        position.x, position.y, position.z = body.position
        orientation.z, orientation.w = math.sin(body.heading / 2), math.cos(body.heading / 2)
        linear = message.twist.twist.linear
        linear.x, linear.y, linear.z = rotate(body.velocity, -body.heading)
        message.twist.twist.angular.z = command.turn_rate
        return message
