"""Robots that speak as the common drivers do: their topics, message types, frames and QoS."""

import math
import time
from typing import NamedTuple

from rclpy.qos import QoSProfile, qos_profile_sensor_data

from leader_selection.ros.availability import message_class
from leader_selection.ros.transport.loop import Mailbox
from leader_selection.theory.vectors import ZERO, add, rotate, scale, subtract

RELIABLE, SENSOR = QoSProfile(depth=10), qos_profile_sensor_data


class Driver(NamedTuple):
    command_topic: str
    command_type: str
    command_qos: QoSProfile
    body_frame: bool
    pose_topic: str
    pose_type: str
    pose_qos: QoSProfile
    counts_from_start: bool


TURTLEBOT3 = Driver("cmd_vel", "TwistStamped", RELIABLE, True, "odom", "Odometry", RELIABLE, True)
TURTLEBOT3_HUMBLE = TURTLEBOT3._replace(command_type="Twist")
TURTLEBOT4 = TURTLEBOT3._replace(command_qos=SENSOR, pose_qos=SENSOR)
DIFF_DRIVE = TURTLEBOT3._replace(
    command_topic="diff_drive_controller/cmd_vel", pose_topic="diff_drive_controller/odom"
)
IN_WORLD = TURTLEBOT3._replace(counts_from_start=False)
MOCAP = IN_WORLD._replace(
    pose_topic="/vrpn_mocap/NAME/pose", pose_type="PoseStamped", pose_qos=SENSOR
)
AMCL = IN_WORLD._replace(pose_topic="amcl_pose", pose_type="PoseWithCovarianceStamped")
TF = IN_WORLD._replace(pose_topic="/tf", pose_type="TFMessage")
MAVROS = Driver(
    *("mavros/setpoint_velocity/cmd_vel", "TwistStamped", SENSOR, False),
    *("mavros/local_position/pose", "PoseStamped", SENSOR, True),
)
NAMED_POSES = IN_WORLD._replace(pose_topic="/poses", pose_type="NamedPoseArray", pose_qos=SENSOR)
FULL_STATE = Driver(
    *("cmd_full_state", "FullState", RELIABLE, False),
    *("pose", "PoseStamped", RELIABLE, False),
)


class FakeRobot:
    """Keeps its last velocity for ever, and ignores a stamped command that is over 0.5 s old."""

    def __init__(self, lab, index, driver):
        start, self.name = lab.scenario.start, lab.scenario.namespaces[index]
        self.position, self.heading = self._start = start.positions[index], start.headings[index]
        self.linear, self.turn_rate, self.commands = ZERO, 0.0, 0
        self.ever_moved, self.clock_error = False, 0
        self.quaternion_length, self.odometry_yaw, self.setpoint = 1.0, 0.0, None
        self._node, self._driver, self._moved_at = lab.probe, driver, time.monotonic()
        self._fixed = lab.scenario.frame
        kind, topic = message_class(driver.command_type), self._topic(driver.command_topic)
        self._commands = Mailbox(lab.probe, kind, topic, driver.command_qos)
        kind, topic = message_class(driver.pose_type), self._topic(driver.pose_topic)
        self._poses = lab.probe.create_publisher(kind, topic, driver.pose_qos)
        lab.hooks.append(self._step)

    @property
    def moving(self):
        return any(self.linear) or bool(self.turn_rate)

    def _topic(self, topic):
        return topic.replace("NAME", self.name) if topic[0] == "/" else f"/{self.name}/{topic}"

    def _step(self):
        now = time.monotonic()
        step, self._moved_at = min(now - self._moved_at, 0.2), now
        if self.setpoint:
            self.linear = scale(subtract(self.setpoint, self.position), 2.0)
        turn = self.heading if self._driver.body_frame else 0.0
        self.position = add(self.position, rotate(self.linear, turn), step)
        self.heading += self.turn_rate * step
        for message in self._commands.take():
            self._obey(message)
        self._report()

    def _obey(self, message):
        if hasattr(message, "header"):
            stamp = message.header.stamp
            if self._node.ros_time() - stamp.sec - stamp.nanosec * 1e-9 > 0.5:
                return
        if hasattr(message, "acc"):
            place = message.pose.position
            self.setpoint, self.commands = (place.x, place.y, place.z), self.commands + 1
            return
        if hasattr(message, "vel"):
            linear, self.turn_rate = message.vel, message.yaw_rate
        else:
            twist = getattr(message, "twist", message)
            linear, self.turn_rate = twist.linear, twist.angular.z
        self.linear = (
            (linear.x, 0.0, 0.0) if self._driver.body_frame else (linear.x, linear.y, linear.z)
        )
        self.commands += 1
        self.ever_moved |= self.moving

    def _report(self):
        position, heading, kind = self.position, self.heading, self._driver.pose_type
        if self._driver.counts_from_start:
            origin, turn = self._start[0], self._start[1] - self.odometry_yaw
            position, heading = rotate(subtract(position, origin), -turn), heading - turn
        message = stamped = message_class(kind)()
        if kind == "TFMessage":
            stamped = message_class("TransformStamped")(child_frame_id=f"{self.name}/base_link")
            message.transforms.append(stamped)
            place, turn = stamped.transform.translation, stamped.transform.rotation
        elif kind == "NamedPoseArray":
            from motion_capture_tracking_interfaces.msg import NamedPose

            message.poses = [NamedPose(name="wand"), NamedPose(name=self.name)]
            place, turn = message.poses[1].pose.position, message.poses[1].pose.orientation
        else:
            pose = getattr(message.pose, "pose", message.pose)
            place, turn = pose.position, pose.orientation
        stamped.header.frame_id = self._fixed
        stamped.header.stamp = self._node.get_clock().now().to_msg()
        stamped.header.stamp.sec += self.clock_error
        place.x, place.y, place.z = position
        length = self.quaternion_length
        turn.z, turn.w = length * math.sin(heading / 2), length * math.cos(heading / 2)
        self._poses.publish(message)
