"""One robot's topics, from Gazebo to ROS and back."""

from array import array
from collections import deque
from typing import Any

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Empty

from leader_selection.gazebo.bindings import Bindings
from leader_selection.gazebo.topics import COMMAND, SCAN, TRUE_POSE, WHEEL_ODOMETRY, topic
from leader_selection.ros.platforms.driver import HEARTBEAT
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import Vector

_DEPTH = 10
"""Messages that may wait on either side: a few ticks' worth, and the world waits after two."""


class RobotRelay:
    """Gazebo's threads only queue what comes. The node's loop passes it on, in order."""

    def __init__(
        self, node: TickingNode, gazebo: Any, bindings: Bindings, scenario: Scenario, index: int
    ) -> None:
        self.name, space = scenario.names[index], scenario.namespaces[index]
        self.position: Vector | None = None
        self.blind = scenario.robots[index].scan is not None
        """Whether it has a lidar from which nothing has come."""
        self._frames = scenario.frame, space
        command, scan = topic(space, COMMAND), topic(space, SCAN)
        self.heartbeats = Mailbox(node, Empty, node.root + topic(space, HEARTBEAT), best_effort())
        self._commands = Mailbox(node, Twist, node.root + command, best_effort())
        self._twist = bindings.message("Twist")
        self._drive = gazebo.advertise(command, self._twist)
        self._scans = deque[Any](maxlen=1)
        self._odometry = Odometry(child_frame_id=space)  # Making one costs more than sending it.
        self._poses: dict[str, tuple[deque[Any], Any]] = {}
        for name in (
            TRUE_POSE,
            *[WHEEL_ODOMETRY] * (scenario.robots[index].pose.topic == WHEEL_ODOMETRY),
        ):
            queue, pose = deque[Any](maxlen=_DEPTH), topic(space, name)
            self._poses[name] = queue, node.create_publisher(Odometry, node.root + pose, _DEPTH)
            gazebo.subscribe(bindings.message("Odometry"), pose, queue.append)
        if self.blind:
            self._scan_publisher = node.create_publisher(LaserScan, node.root + scan, _DEPTH)
            gazebo.subscribe(bindings.message("LaserScan", "laserscan"), scan, self._scans.append)

    @property
    def mute(self) -> bool:
        """Whether its model gives no pose, or takes no command."""
        return self.position is None or not self._drive.has_connections()

    def pass_command(self) -> bool:
        """Give Gazebo the newest command. Return whether there was one."""
        commands = self._commands.take()
        for command in commands:
            twist = self._twist()
            _copy(command.linear, twist.linear)
            _copy(command.angular, twist.angular)
            self._drive.publish(twist)
        return bool(commands)

    def pass_readings(self) -> None:
        """Give ROS the poses and the scan that have come."""
        for name, (queue, publisher) in self._poses.items():
            while queue:
                self._pass_pose(queue.popleft(), publisher, true=name == TRUE_POSE)
        if self._scans:
            self._pass_scan(self._scans.popleft())

    def _pass_pose(self, given: Any, publisher: Any, *, true: bool) -> None:
        message, place = self._odometry, given.pose.position
        _stamp(given, message, self._frames[0] if true else f"{self._frames[1]}/odom")
        _copy(place, message.pose.pose.position)
        _copy(given.pose.orientation, message.pose.pose.orientation, "xyzw")
        _copy(given.twist.linear, message.twist.twist.linear)
        _copy(given.twist.angular, message.twist.twist.angular)
        publisher.publish(message)
        if true:
            self.position = place.x, place.y, place.z

    def _pass_scan(self, given: Any) -> None:
        message = LaserScan(
            angle_min=given.angle_min,
            angle_max=given.angle_max,
            angle_increment=given.angle_step,
            range_min=given.range_min,
            range_max=given.range_max,
            ranges=array("f", given.ranges),
        )
        _stamp(given, message, f"{self._frames[1]}/lidar")
        self._scan_publisher.publish(message)
        self.blind = False


def _copy(source: Any, target: Any, fields: str = "xyz") -> None:
    for field in fields:
        setattr(target, field, getattr(source, field))


def _stamp(given: Any, message: Any, frame: str) -> None:
    header, stamp = message.header, given.header.stamp
    header.stamp.sec, header.stamp.nanosec, header.frame_id = stamp.sec, stamp.nsec, frame
