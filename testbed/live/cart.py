"""A cart that is no part of the swarm and only gives its poses, and robots that follow it."""

import time

from nav_msgs.msg import Odometry

from leader_selection.theory.vectors import mean
from testbed.live.drivers import IN_WORLD, SENSOR, FakeRobot
from testbed.trials import missions

QUICK = {"max_speed": 0.7, "max_acceleration": 1.0}
"""A Burger's own limits are under the cart's speed."""


class Cart:
    """Publishes at 10 Hz where `missions.cart` is. Its time begins at `set_off`."""

    def __init__(self, lab, stop):
        self.silent, self.shift, self.stop = False, 0.0, stop
        self._node, self._began, self._due = lab.probe, None, 0.0
        self._poses = lab.probe.create_publisher(Odometry, "/cart/odom", SENSOR)
        lab.hooks.append(self._publish)

    @property
    def time(self):
        return time.monotonic() - self._began if self._began else 0.0

    def set_off(self):
        self._began = time.monotonic()

    def _publish(self):
        if self.silent or time.monotonic() < self._due:
            return
        self._due = max(self._due + 0.1, time.monotonic())
        message = Odometry()
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.pose.pose.position.x = missions.cart(self.time, stop=self.stop)[0] + self.shift
        self._poses.publish(message)


def follow_cart(lab, stop=17.0):
    """Let three driven robots follow. Return the cart, them, and `judge_following`'s figures."""
    lab.prepare(
        count=1,
        agents=3,
        rate=20,
        reference={},
        formation={"shape": "circle", "spacing": 1.2},
        start={"spread": 0},
        gains={"k_p": 1.5},
        mission={
            "steps": [{"follow": {"topic": "/cart/odom", "type": "Odometry"}, "offset": [-2, 0]}]
        },
        robots={"preset": "turtlebot3", "pose": {"origin": "world"}, **QUICK},
        safety={"avoid_collisions": True},
    )
    robots, cart, track = [FakeRobot(lab, i, IN_WORLD) for i in range(3)], Cart(lab, stop), []
    lab.start()
    lab.until(lambda: "all are ready" in lab.logs(), "all are ready")
    lab.run("start")
    lab.run_time(2.0)
    cart.set_off()

    def watch():
        track.append((cart.time, mean([robot.position for robot in robots])))
        return cart.time > stop + 4.0

    lab.until(watch, "the cart has stopped")
    return cart, robots, missions.judge_following(*zip(*track, strict=True), stop=stop)
