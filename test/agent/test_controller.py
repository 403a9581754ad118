"""One pilot, fed by hand: the plain law, the beacon, and stopping when in doubt."""

import math
from pathlib import Path

import pytest

from leader_selection.agent.controller import Controller
from leader_selection.protocol.beacon import RECEIPT, Beacon
from leader_selection.protocol.config import configure
from leader_selection.protocol.messages import Membership
from leader_selection.protocol.screening import beacon_fault
from leader_selection.scenario.load import build_scenario
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.motion import Command, MotionState, Pose

EAST = (0.2, 0.0, 0.0)
FAR = {1: (0.0, 9.0, 0.0), 2: (0.0, -9.0, 0.0)}


class Rig:
    """Agent 0 of three, which is held at the origin and asked to go east."""

    def __init__(self, **keys):
        defaults = {"rate": 20, "safety": {"avoid_collisions": True}}
        self.config = configure(build_scenario(agents=3, dimension=2, **defaults | keys))[0]
        self.controller = Controller(self.config)

    def beacons(self, time, places, **fields):
        swarm = self.config.swarm.fingerprint
        return [Beacon(swarm, i, time, p, **{"silent": i, **fields}) for i, p in places.items()]

    def tick(self, time, beacons, *, leading=False):
        pose = Pose(time, ZERO)
        self.controller.sense(time, MotionState(pose, pose), beacons)
        self.controller.anchor(self.config.swarm.offsets, 0.0)
        steering = self.controller.steer(0.05, EAST, ZERO, 0.0, leading=leading)
        self.controller.beacon()
        return steering

    def hear(self, start, end, places, **fields):
        for k in range(round(20 * start), round(20 * end)):
            steering = self.tick(k / 20, self.beacons(k / 20, places, **fields))
        return steering


def test_without_limits_or_safety_it_is_the_plain_law():
    controller, pose = Rig(safety={}).controller, Pose(0.0, (1.0, 2.0, 0.0))
    estimate, correction = (50.0, 0.0, 0.0), (0.0, -70.0, 0.0)
    controller.sense(0.0, MotionState(pose, pose), [])
    assert controller.anchor([(1.0, 0.5, 0.0)], 0.0) == (0.0, 1.5, 0.0)
    follower = controller.steer(0.05, estimate, correction, 1.0, leading=False)
    assert follower[:3] == (Command((50.0, -70.0, 0.0)), estimate, None)
    assert (
        controller.steer(0.05, estimate, correction, 1.0, leading=True).command.velocity == estimate
    )
    assert controller.beacon() is None


@pytest.mark.parametrize(("rate", "count"), [(10, 10), (20, 20), (100, 20)])
def test_beacons_go_out_at_20_hz_at_most_also_before_the_start(rate, count):
    rig, sent = Rig(rate=rate), []
    for _ in range(rate):
        rig.controller.sense(0.0, MotionState(Pose(0.0, ZERO), Pose(0.0, ZERO)), [])
        rig.controller.halt()
        sent.append(rig.controller.beacon())
    assert [beacon_fault(beacon, rig.config.swarm) for beacon in sent if beacon] == [None] * count


def test_the_message_mirrors_the_beacon():
    lines = (Path(__file__).parents[2] / "msg" / "Beacon.msg").read_text().splitlines()
    fields = [tuple(words) for line in lines if (words := line.partition("#")[0].split())]
    kinds = {
        int: "uint32",
        float: "float64",
        bool: "bool",
        bytes: "uint8[]",
        Membership: "Membership",
        tuple[Vector, ...]: "geometry_msgs/Point[]",
    }
    assert fields == [(kinds.get(t, "float64[3]"), n) for n, t in Beacon.__annotations__.items()]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"swarm": 1}, "differently configured"),
        ({"sender": 3}, "does not have"),
        ({"silent": 7}, "does not have"),
        ({"receipt": b"\0"}, "its receipt"),
        ({"receipt": RECEIPT.pack(0, math.nan)}, "its receipt"),
        ({"position": (0.0, 0.0)}, "wrong size"),
        ({"position": (math.nan, 0.0, 0.0)}, "not finite"),
        ({"time": math.inf}, "not finite"),
        ({"speed": -1.0}, "negative"),
        ({"position": (0.0, 0.0, 1.0)}, "dimension 2"),
    ],
)
def test_a_malformed_beacon_is_explained(change, reason):
    rig = Rig()
    good = rig.beacons(0.0, FAR)[0]
    assert beacon_fault(good, rig.config.swarm) is None
    assert reason in beacon_fault(good._replace(**change), rig.config.swarm)


def test_neighbours_are_the_live_agents_in_range_by_their_newest_beacon():
    rig = Rig(graph={"range": 5.0}, safety={})
    near = {1: (4.9, 0.0, 0.0), 2: (0.0, 5.1, 0.0)}
    rig.tick(1.0, rig.beacons(1.0, {0: ZERO, **near}) + rig.beacons(0.9, FAR))
    assert rig.controller.near.in_range() == {1}
    rig.tick(1.6, rig.beacons(1.0, near))
    assert rig.controller.near.in_range() == set()


def test_a_beacon_from_the_future_does_not_hide_the_next():
    rig = Rig(graph={"range": 5.0}, safety={})
    rig.tick(1.0, rig.beacons(1e6, FAR))
    rig.tick(1.05, rig.beacons(1.05, {1: (1.0, 0.0, 0.0)}))
    assert rig.controller.near.in_range() == {1}


def test_it_waits_to_learn_where_everyone_is_if_only_from_a_third():
    rig = Rig()
    steering = rig.hear(0.0, 1.0, {1: FAR[1]})
    assert steering.command == Command()
    assert "no beacon has come from agent_2" in steering.problem.text
    steering = rig.hear(1.0, 2.0, {1: FAR[1]}, silent=2, silent_position=FAR[2])
    assert (steering.command.velocity, steering.problem) == (EAST, None)


def test_it_stops_while_it_hears_too_few():
    rig = Rig()
    assert rig.hear(0.0, 1.0, FAR).command.velocity == EAST
    steering = rig.hear(1.0, 2.0, {})
    assert steering.command == Command()
    assert "too few" in steering.problem.text
    assert rig.hear(2.0, 3.0, FAR).command.velocity == EAST


def test_a_silent_robot_stays_an_obstacle():
    rig = Rig()
    rig.hear(0.0, 0.1, {**FAR, 2: (0.21, 0.0, 0.0)})
    assert rig.hear(0.1, 60.0, {1: FAR[1]}).command.velocity[0] <= 0.0


@pytest.mark.parametrize("model", ["point", "differential"])
@pytest.mark.parametrize("places", [{1: (0.15, 0.0, 0.0), 2: (-0.15, 0.0, 0.0)}, {**FAR, 1: ZERO}])
def test_without_a_solution_it_stops_and_says_so(model, places):
    steering = Rig(robots={"model": model}).hear(0.0, 0.2, places)
    assert steering.command == Command()
    assert "no solution: it is closer than two radii to agent_" in steering.problem.text


def test_a_robot_that_touches_another_backs_away():
    steering = Rig().hear(0.0, 0.2, {**FAR, 1: (0.15, 0.0, 0.0)})
    assert steering.command.velocity[0] < 0.0
    assert steering.problem is None
