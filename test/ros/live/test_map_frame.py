"""Robots that localise on a map, as under Nav2."""

import math

import pytest
from geometry_msgs.msg import PoseStamped

from leader_selection.resources import config_directory
from leader_selection.theory.vectors import mean
from testbed.live import drivers
from testbed.live.drivers import FakeRobot


def test_poses_from_tf_and_a_goal_in_the_frame_map(lab):
    pytest.importorskip("tf2_ros", reason="tf2_ros is in no package registry")
    lab.prepare(
        agents=2,
        rate=20,
        propagation="relay",
        world={"map": str(config_directory() / "maps" / "rooms.yaml")},
        formation={"offsets": [[0, 0.6], [0, -0.6]]},
        start={"positions": [[1.4, 0.6], [1.4, -0.6]]},
        reference={"velocities": [[0, 0]], "speed": 0.4},
        safety={"avoid_collisions": True, "avoid_obstacles": True},
        robots={
            "model": "differential",
            "max_speed": 0.6,
            "command": {"type": "TwistStamped"},
            "pose": {"type": "TF", "frame_id": "map"},
        },
    )
    robots = [FakeRobot(lab, i, drivers.TF) for i in range(2)]
    lab.start()
    lab.until(lambda: "all are ready" in lab.logs(), "the master is ready")
    lab.until(lambda: lab.run("start")[0] == 0, "it starts")
    goals, goal = lab.probe.create_publisher(PoseStamped, "/swarm/goal", 1), PoseStamped()
    goal.header.frame_id, goal.pose.position.x = "map", 4.0
    lab.until(lambda: goals.publish(goal) or robots[0].position[0] > 1.45, "the goal is taken")

    def there():
        a, b = (robot.position for robot in robots)
        return math.dist(mean([a, b]), (4, 0, 0)) < 0.1 and abs(a[1] - b[1] - 1.2) < 0.1

    lab.until(there, "they are through the door, and in formation")
