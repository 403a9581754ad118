"""The bridge's node: it proves the world, then carries its topics and holds its clock."""

import argparse
import math
import threading
import time
from collections.abc import Callable
from typing import Any

from rosgraph_msgs.msg import Clock

from leader_selection.gazebo.bindings import Bindings
from leader_selection.gazebo.pacing import PATIENCE, Pacer
from leader_selection.gazebo.proof import PROBE, Proof
from leader_selection.gazebo.world import WORLD, physics_step
from leader_selection.protocol.messages import Announcement, RunControl
from leader_selection.protocol.screening import Drops
from leader_selection.ros.gazebo.robot import RobotRelay
from leader_selection.ros.gazebo.spotlight import Spotlight
from leader_selection.ros.gazebo.walkers import Walkers
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.model import Scenario

_POLL = 0.004
"""Seconds between two looks for commands, if Gazebo's clock does not wake the loop before."""
_REPEAT = 0.2
"""Seconds after which a clock that stands is sent again, and its limit too. Either may be lost."""
_CLOCKS = 250
"""Readings of Gazebo's clock to take each second, at most. Paused, it sends a thousand."""
_LAST = 0.2
"""Seconds before the run's end from which agents may have left, and so are not waited for."""
_OPENING = 30.0
"""Seconds for which the run waits for the window, which may have failed to open."""
_TURNED = 0.01
"""The z of the probe's quaternion that counts as motion: a fiftieth of a second's."""
_NANO = 1_000_000_000


class BridgeNode(TickingNode):
    """Runs on real time, since simulated time waits for it."""

    def __init__(self, scenario: Scenario, bindings: Bindings, root: str) -> None:
        super().__init__("bridge", "swarm", root)
        self.gazebo = gazebo = bindings.transport.Node()
        self.robots = [
            RobotRelay(self, gazebo, bindings, scenario, i) for i in range(scenario.size)
        ]
        self.woken = threading.Event()
        self.leader = scenario.start.leader
        self._duration = scenario.duration or math.inf
        self._end = math.inf
        self._began: float | None = None  # Gazebo's time at the run's zero.
        self._walkers = Walkers(scenario.world, gazebo, bindings)
        self._step = physics_step(scenario.rate)
        self._pacer = Pacer(scenario.rate, self._step)
        self._proof = Proof(time.monotonic())
        self._heard = self._moved = False
        self._nanoseconds = 0
        self._sent = self._limit = self._sent_at = self._limited_at = self._moved_at = 0.0
        self._clock_publisher = self.create_publisher(Clock, "/clock", 1)
        self._controls = topics.Receiver(self, RunControl, topics.RUN, Drops())
        self._announcements = topics.Receiver(self, Announcement, topics.LEADER, Drops())
        self._bindings, self._request = bindings, bindings.message("WorldControl")
        thinned = bindings.transport.SubscribeOptions()
        thinned.msgs_per_sec = _CLOCKS
        clock = f"/world/{WORLD}/clock"
        gazebo.subscribe(bindings.message("Clock"), clock, self._hear_clock, thinned)
        gazebo.subscribe(bindings.message("Odometry"), PROBE, self._hear_probe)

    def step(self, wall: float) -> None:
        """Pass on what has come, and let the world run as far as the agents have."""
        nanoseconds = self._nanoseconds  # Read first, so that no pose is behind its clock.
        now = nanoseconds / _NANO
        for index, robot in enumerate(self.robots):
            robot.pass_readings()
            if robot.heartbeats.take():
                self._pacer.hear_heartbeat(index, self._sent)
            if robot.pass_command():
                self._pacer.hear_command(index, self._sent)
        self._follow_run(now)
        if now - self._sent > 0.99 * self._step or wall - self._sent_at > _REPEAT:
            message = Clock()
            message.clock.sec, message.clock.nanosec = divmod(nanoseconds, _NANO)
            self._clock_publisher.publish(message)
            self._sent, self._sent_at = now, wall
        self._grant(self._pacer.limit(now, wall), now, wall)
        if late := [self.robots[agent].name for agent in self._pacer.late(wall)]:
            note = f"the world waits for the agent of {', '.join(late)}, for up to {PATIENCE:g} s"
            self.get_logger().warning(note, throttle_duration_sec=PATIENCE)

    def proven(self, wall: float) -> bool:
        """Return whether the world has shown that it works. Raises RunError if it does not."""
        mute = [robot.name for robot in self.robots if robot.mute]
        blind = [robot.name for robot in self.robots if robot.blind]
        now = self._nanoseconds / _NANO if self._heard else None
        return self._proof.holds(wall, now, moved=self._moved, mute=mute, blind=blind)

    def _follow_run(self, now: float) -> None:
        if announcement := self._announcements.take_one():
            self.leader = announcement.claim.leader
        if (control := self._controls.take_one()) and control.orders.starts:
            self._end = now if control.finished else now + self._duration - control.time
            self._began = now - control.time
        if self._began is not None:
            self._walkers.move(now - self._began)
        if now > self._end - _LAST:
            self._pacer.release()

    def _grant(self, limit: float, now: float, wall: float) -> None:
        """Let the world run to `limit`.

        Gazebo takes a limit that it has passed for none. So each is a step beyond the last, even
        one that is only sent again.
        """
        step, last = self._step, max(self._limit, now)
        limit = step * math.ceil(limit / step - 1e-6)
        overdue = wall - self._limited_at > _REPEAT and wall - self._moved_at > _REPEAT
        if self._heard and limit > (now if overdue else last) + step / 2:
            self._limit, self._limited_at = max(limit, last + step), wall
            request = self._request(pause=False)
            until, early = request.run_to_sim_time, self._limit - step / 2  # Against rounding.
            until.sec, until.nsec = divmod(round(early * _NANO), _NANO)
            self._bindings.tell(self.gazebo, f"/world/{WORLD}/control", request)

    def _hear_clock(self, clock: Any) -> None:
        nanoseconds, self._heard = clock.sim.sec * _NANO + clock.sim.nsec, True
        if nanoseconds != self._nanoseconds:
            self._nanoseconds, self._moved_at = nanoseconds, time.monotonic()
            self.woken.set()

    def _hear_probe(self, odometry: Any) -> None:
        self._moved |= abs(odometry.pose.orientation.z) > _TURNED


def run(
    scenario: Scenario,
    bindings: Bindings,
    arguments: argparse.Namespace,
    interrupted: Callable[[], bool],
    ready: Callable[[], object],
) -> None:
    """Bridge until `interrupted`. Call `ready` once the world works, or else raise RunError."""
    node = BridgeNode(scenario, bindings, arguments.namespace)

    def bridge_until(done: Callable[[float], bool]) -> None:
        while not interrupted() and not done(time.monotonic()):
            node.woken.wait(_POLL)
            node.woken.clear()
            node.step(time.monotonic())

    bridge_until(node.proven)
    if arguments.window:
        spotlight = Spotlight(scenario, bindings, node.robots, lambda: node.leader)
        spotlight.start()
        deadline = time.monotonic() + _OPENING
        bridge_until(lambda wall: spotlight.open or wall > deadline)
    ready()
    bridge_until(lambda _: False)
