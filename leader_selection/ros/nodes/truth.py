"""The monitor's ear for the true poses of Gazebo's robots, or of built-in ones that drift."""

import math
from pathlib import Path

from nav_msgs.msg import Odometry

from leader_selection.gazebo.topics import COMMAND, TRUE_POSE, topic
from leader_selection.gazebo.truth import BACKLOG, TruePose, Truth
from leader_selection.report.sample import Sample
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.sim.odometer import TRUTH, tells_truth


def has_truth(scenario: Scenario) -> bool:
    """Return whether all robots are in a world of ours. Other simulators give no true poses."""
    in_gazebo = all(r.driver == "gazebo" and r.command.topic == COMMAND for r in scenario.robots)
    return in_gazebo or _built_in(scenario)


def _built_in(scenario: Scenario) -> bool:
    return len(tells_truth(scenario)) == scenario.size


class TruthListener:
    """Writes `truth.csv`, and gives each sample its true positions."""

    def __init__(self, node: TickingNode, scenario: Scenario, folder: Path) -> None:
        depth = math.ceil(BACKLOG * 2 * scenario.rate)  # Two poses come each tick.
        self._node, self._built_in = node, _built_in(scenario)
        name = TRUTH if self._built_in else TRUE_POSE
        self._mailboxes = [
            Mailbox(node, Odometry, node.root + topic(space, name), best_effort(depth))
            for space in scenario.namespaces
        ]
        self._truth = Truth(scenario.size, depth, folder)
        self._start = 0.0

    def listen(self, start: float) -> None:
        """Take what has come. `start` is the node's time at the run time 0."""
        self._start = start + (self._node.ros_time() - self._node.now() if self._built_in else 0.0)
        for agent, mailbox in enumerate(self._mailboxes):
            for message in mailbox.take():
                stamp, pose = message.header.stamp, message.pose.pose
                p, q = pose.position, pose.orientation
                heading = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))
                seconds = stamp.sec + stamp.nanosec * 1e-9
                self._truth.hear(agent, TruePose(seconds, (p.x, p.y, p.z), heading))

    def witness(self, sample: Sample) -> Sample:
        """Record the truth at the time of `sample`, and return the sample with it.

        That of built-in robots also takes the place of what they report, as in the simulator.
        """
        truth = self._truth.record(sample.time, self._start + sample.time)
        if truth and self._built_in:
            sample = sample._replace(positions=truth, headings=self._truth.headings)
        return sample._replace(truth=truth)
