"""Built-in robots on drifting odometry, over real DDS."""

import cmath
import math

import numpy as np
from geometry_msgs.msg import Point, Pose, PoseArray
from nav_msgs.msg import Odometry
from visualization_msgs.msg import MarkerArray

from leader_selection import open_run
from leader_selection.ros.transport.loop import Mailbox, best_effort

LAB = {
    "agents": ["a", "b", "c"],
    "rate": 20,
    "formation": {"shape": "wedge", "spacing": 0.9},
    "start": {"spread": 0},
    "reference": {"velocities": [[0.3, 0.0]]},
    "propagation": "relay",
    "safety": {"avoid_collisions": True},
    "robots": {
        "driver": "built-in",
        "model": "differential",
        "max_speed": 0.5,
        "pose": {"origin": "start"},
        "sightings": {"from": "topic", "timeout": 3},
        "each": {
            "a": {
                "scan": {},
                "sightings": {"from": "scan"},
                "actual": {"odometry": {"turn": 0.06}},
            },
            "b": {"actual": {"odometry": {"turn": -0.06}, "start_error": [0.1, 0.05, 0.1]}},
            "c": {"actual": {"odometry": {"scale": 0.05}}},
        },
    },
}
"""One has a lidar, one a detector of the test's, and one the detector that is simulated for it."""


class Tags:
    """Shows b the others, a false one and one that is no number, unless it is covered."""

    def __init__(self, lab):
        self.covered, self._poses, self._probe = False, {}, lab.probe
        self._truths = {
            x: Mailbox(lab.probe, Odometry, f"/{x}/truth", best_effort()) for x in "abc"
        }
        self._publisher = lab.probe.create_publisher(PoseArray, "/b/sightings", 1)
        lab.hooks.append(self._step)

    def _step(self):
        for name, mailbox in self._truths.items():
            for message in mailbox.take():
                p, q = message.pose.pose.position, message.pose.pose.orientation
                self._poses[name] = complex(p.x, p.y), 2 * math.atan2(q.z, q.w)
        if len(self._poses) == 3:
            here, heading = self._poses["b"]
            seen = [(self._poses[x][0] - here) * cmath.rect(1, -heading) for x in "ca"]
            seen = [2 + 2j, complex("nan"), *([] if self.covered else seen)]
            array = PoseArray(poses=[Pose(position=Point(x=z.real, y=z.imag)) for z in seen])
            array.header.stamp = self._probe.get_clock().now().to_msg()
            self._publisher.publish(array)


def test_they_hold_their_shape_show_it_and_stand_while_one_is_blind(lab):
    pictures = Mailbox(lab.probe, MarkerArray, "/swarm/markers", best_effort())
    lab.prepare(count=1, **LAB)
    tags = Tags(lab)
    lab.start()
    lab.run_time(5.0)

    def picture_of_it():
        shown = [m for picture in pictures.take() for m in picture.markers if m.action == m.ADD]
        lines = {m.id: len(m.points) for m in shown if m.ns == "sightings"}
        discs = [m.scale.x for m in shown if m.ns == "uncertainty"]
        return lines == {0: 4, 1: 4, 2: 4} and discs

    discs = lab.until(picture_of_it, "RViz shows that each sees both others")
    assert len(discs) == 3
    assert 2 * 0.11 < min(discs) <= max(discs) < 2 * 0.2
    tags.covered = True
    lab.diagnosed("b", "it has seen no other robot")
    lab.all_agents(lambda state: state.sender != 1 or not any(state.velocity), "b stands")
    lab.diagnosed("swarm", "held: b")
    tags.covered = False
    lab.diagnosed("b", "running")
    lab.sampled(lab.states[1].time + 3.0)
    lab.children["/swarm/monitor"].terminate()
    assert lab.ended("/swarm/monitor") == 0

    run = open_run(lab.folder / "out")
    assert [(x["name"], x["code"]) for x in run.summary["held"]] == [("b", "no_sighting")]
    assert run.summary["final_shape_error"] < 0.05
    # The file has the truth: b was put down off its start, and all have driven.
    off = run.positions[0] - np.array(lab.scenario.start.positions)
    assert np.allclose(off, [[0, 0, 0], [0.1, 0.05, 0], [0, 0, 0]], atol=0.02)
    assert (run.positions[-1, :, 0] - run.positions[0, :, 0]).min() > 1.5
