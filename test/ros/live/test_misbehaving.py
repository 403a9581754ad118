"""Robots that lag or lie, and scanners, over real DDS. Judged by the mocks' true positions."""

import itertools
import math
import time
from collections import deque

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import LaserScan

from leader_selection.scenario.floors import true_floor
from leader_selection.theory.vectors import ZERO, add, mean, rotate, subtract
from testbed.live import drivers
from testbed.live.drivers import FakeRobot

DRONE = drivers.Driver(
    "cmd_vel", "Twist", drivers.RELIABLE, False, "pose", "PoseStamped", drivers.SENSOR, False
)
ROBOTS = {
    "model": "holonomic",
    "radius": 0.15,
    "max_speed": 1.0,
    "pose": {"type": "PoseStamped", "topic": "pose"},
}
TRIO = [[0.5, 0.0], [-0.3, 0.5], [-0.3, -0.5]]


class Sluggish(FakeRobot):
    """Follows after `delay` with the time constant `lag`, and reports what `lie` makes of it."""

    def __init__(self, lab, index, delay, lag):
        super().__init__(lab, index, DRONE)
        self.way, self.lie = 0.0, lambda position: position
        self._delay, self._lag, self._velocity, self._wanted = delay, lag, ZERO, ZERO
        self._queue = deque()

    def _step(self):
        now = time.monotonic()
        step, self._moved_at = now - self._moved_at, now
        while self._queue and self._queue[0][0] <= now:
            self._wanted = self._queue.popleft()[1]
        gap = subtract(self._wanted, self._velocity)
        self._velocity = add(self._velocity, gap, -math.expm1(-step / self._lag))
        truth = add(self.position, self._velocity, step)
        self.way += step * math.hypot(*self._velocity)
        for message in self._commands.take():
            self._obey(message)
            self._queue.append((now + self._delay, self.linear))
        self.position = self.lie(truth)
        self._report()
        self.position = truth


def launch(lab, delay, lag, **keys):
    """Start the swarm. Return its robots, and a list that gains their least distance so far."""
    lab.prepare(
        **{
            "rate": 20,
            "propagation": "relay",
            "robots": ROBOTS,
            "safety": {"avoid_collisions": True},
            **keys,
        }
    )
    robots, distances = [Sluggish(lab, i, delay, lag) for i in range(lab.scenario.size)], []
    pairs = list(itertools.combinations(robots, 2))
    lab.hooks.append(
        lambda: distances.append(min(math.dist(a.position, b.position) for a, b in pairs))
    )
    lab.start()
    return robots, distances


def start(lab):
    lab.until(lambda: "all are ready" in lab.logs(), "the master is ready")
    lab.until(lambda: lab.run("start")[0] == 0, "it starts")


def formation_error(lab, robots):
    anchors = np.array([robot.position for robot in robots]) - lab.scenario.offsets
    return np.linalg.norm(anchors - anchors.mean(axis=0), axis=1).max()


LIES = {
    "frozen": lambda then, other: lambda p: then,
    "zero": lambda then, other: lambda p: ZERO,
    "turned": lambda then, other: lambda p: add(then, rotate(subtract(p, then), math.pi / 2)),
    "mirrored": lambda then, other: lambda p: (p[0], 2 * then[1] - p[1], p[2]),
    "foreign": lambda then, other: lambda p: other.position,
}


@pytest.mark.parametrize("lie", LIES)
def test_a_robot_whose_pose_lies_is_named_and_the_others_go_on(lab, lie):
    keys = {"formation": {"offsets": TRIO}, "start": {"positions": TRIO}, "gains": {"k_p": 1.5}}
    robots, distances = launch(
        lab, 0.1, 0.15, agents=3, reference={"velocities": [[0.2, 0.2]]}, **keys
    )
    start(lab)
    liar = robots[1]
    lab.until(lambda: liar.way > 0.5, "it is under way")
    liar.lie, liar.way = LIES[lie](liar.position, robots[2]), 0.0
    lab.diagnosed("agent_1", "zero pose" if lie == "zero" else "give `start`")
    before = robots[0].way
    lab.until(lambda: robots[0].way > before + 0.6, "the others go on")
    assert (liar.moving, lab.states[1].leading) == (False, False)
    assert liar.way <= 0.5
    assert min(distances) >= 0.3


def test_drones_with_a_lag_that_nobody_declared_cross_unharmed(lab):
    slots = [[1.3 * math.cos(a), 1.3 * math.sin(a)] for a in np.arange(6) * math.tau / 6]
    keys = {"formation": {"offsets": slots}, "start": {"positions": (-np.array(slots)).tolist()}}
    robots, distances = launch(lab, 0.15, 0.5, agents=6, reference={"velocities": [[0, 0]]}, **keys)
    start(lab)
    lab.until(lambda: "it lags about" in str(lab.diagnostics), "a robot that lags is named")
    lab.until(lambda: formation_error(lab, robots) < 0.05, "they arrive")
    assert min(distances) >= 0.3


def test_pillars_that_only_best_effort_scans_show_and_a_scanner_that_fails(lab):
    pillars = [{"circle": c, "radius": 0.25, "known": False} for c in ([1.6, 0.05], [2.2, 1.2])]
    robots, distances = launch(
        lab,
        0.05,
        0.1,
        agents=3,
        formation={"offsets": TRIO},
        start={"positions": TRIO},
        reference={"velocities": [[0, 0]], "speed": 0.4},
        world={"obstacles": pillars},
        safety={"avoid_collisions": True, "avoid_obstacles": True},
        robots=ROBOTS | {"scan": {"topic": "scan"}, "response": {"delay": 0.05, "lag": 0.1}},
    )
    floor, clearances, swept = true_floor(lab.scenario), [], [0.0]
    scanners = {
        r: lab.probe.create_publisher(LaserScan, f"/{r.name}/scan", drivers.SENSOR) for r in robots
    }

    def sweep():
        clearances.extend(floor.clearance(*robot.position[:2]) for robot in robots)
        if time.monotonic() < swept[0] + 0.15:
            return
        swept[0] = time.monotonic()
        for robot, scanner in scanners.items():
            others = [(*other.position[:2], 0.15) for other in robots if other is not robot]
            ranges = floor.rays(*robot.position[:2], -np.radians(np.arange(360)), 3.5, others)
            ranges[::7], ranges[::11] = 0.0, math.nan
            scan = LaserScan(angle_increment=-math.radians(1), range_min=0.12, range_max=3.5)
            scan.header.stamp, scan.ranges = lab.probe.get_clock().now().to_msg(), ranges.tolist()
            scanner.publish(scan)

    lab.hooks.append(sweep)
    start(lab)
    goals, goal = lab.probe.create_publisher(PoseStamped, "/swarm/goal", 1), PoseStamped()
    goal.pose.position.x = 3.8
    lab.until(lambda: goals.publish(goal) or robots[0].way > 0.03, "the goal is taken")

    def there():
        centre = mean([robot.position for robot in robots])
        return math.dist(centre, (3.8, 0, 0)) < 0.1 and formation_error(lab, robots) < 0.05

    lab.until(there, "they arrive")
    assert (min(distances) >= 0.3, min(clearances) >= 0.15) == (True, True)
    del scanners[robots[1]]
    lab.diagnosed("agent_1", "stale scan")
