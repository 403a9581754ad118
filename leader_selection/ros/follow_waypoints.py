"""An action client to copy: send the group through some points, and wait until it is there.

python -m leader_selection.ros.follow_waypoints 2,0 2,1.5
ros2 run leader_selection follow_waypoints 2,0 2,1.5
"""

import argparse
import os
import re
import signal
import sys
import time
from collections.abc import Sequence
from typing import Any

import rclpy
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from leader_selection.action import FollowWaypoints

PATIENCE = 15.0
"""Seconds for which the master may be silent. It gives feedback all the while a goal is active."""


def point(text: str) -> PoseStamped:
    """Return the pose that `X,Y` or `X,Y,Z` names."""
    pose, numbers = PoseStamped(), [float(word) for word in text.split(",")]
    place = pose.pose.position
    place.x, place.y, place.z = [*numbers, 0.0] if len(numbers) == 2 else numbers
    pose.pose.orientation.w = 0.0  # All zero: no heading, even under formation.face_goal.
    return pose


def follow(node: Any, poses: list[PoseStamped]) -> str:
    """Send the goal, and cancel it on Ctrl-C. Return why the group did not arrive, or nothing."""
    client = ActionClient(node, FollowWaypoints, "swarm/follow_waypoints")
    if not client.wait_for_server(PATIENCE):
        return "no master answers; is the swarm running, in this namespace and ROS_DOMAIN_ID?"
    heard_at, interrupts = time.monotonic(), []

    def show(message: Any) -> None:
        nonlocal heard_at
        heard_at, news = time.monotonic(), message.feedback
        text = f"waypoint {news.current_waypoint}, {news.distance_remaining:.2f} m to go"
        print(f"waiting for {news.waiting_for}" if news.waiting_for else text, flush=True)

    for number in (signal.SIGINT, signal.SIGTERM):  # A client that just left would not stop it.
        signal.signal(number, lambda *_: interrupts.append(True))
    sent = client.send_goal_async(FollowWaypoints.Goal(poses=poses), feedback_callback=show)
    ended = cancelled = None
    while not (ended and ended.done()):
        rclpy.spin_once(node, timeout_sec=0.1)
        if time.monotonic() - heard_at > PATIENCE:
            return "the master has fallen silent"
        if sent.done():  # The master accepts every goal, as only an abort can give a reason.
            ended = ended or sent.result().get_result_async()
            if interrupts:
                cancelled = cancelled or sent.result().cancel_goal_async()
    answer = ended.result()
    if answer.status == GoalStatus.STATUS_SUCCEEDED:
        return ""
    return answer.result.error_msg or "the goal was cancelled"


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 if the group has arrived, and 1 if not."""
    words = ["follow_waypoints", *(sys.argv[1:] if argv is None else argv)]
    parser = argparse.ArgumentParser(prog=words[0], description="Send the group through points.")
    parser.add_argument("points", nargs="+", type=point, metavar="X,Y[,Z]", help="in m")
    parser.add_argument("--frame", default="", help="their frame (default: the swarm's)")
    parser.add_argument("--namespace", default="", help="the swarm's namespace")
    # Without the space, argparse would take -1,2 for an option.
    own = [re.sub(r"^(?=-[\d.])", " ", word) for word in remove_ros_args(words)[1:]]
    arguments = parser.parse_args(own)
    for pose in arguments.points:
        pose.header.frame_id = arguments.frame
    rclpy.init(args=words, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(f"_follow_waypoints_{os.getpid()}", namespace=arguments.namespace)
    try:
        failure = follow(node, arguments.points)
    finally:
        node.destroy_node()
        rclpy.shutdown()
    print(f"error: {failure}" if failure else "arrived", file=sys.stderr if failure else sys.stdout)
    return 1 if failure else 0


if __name__ == "__main__":
    sys.exit(main())
