"""Runs a group to its one goal, and judges it by true positions alone."""

import gc
import math
import time
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from leader_selection.protocol.causes import Code
from leader_selection.sim.distributed import Simulation
from testbed.judges.witness import Witness

STILL, REST = 0.02, 4.0
"""The group is at rest once no robot has moved that many metres for that many seconds."""
NEAREST, LINK = 0.5, 0.75
"""Metres in a huddle: from the goal to the nearest robot, and from each to one that is nearer."""
REASONS = {"no_way", "blocked", "held"}
"""The incidents that say why a group has not arrived."""


class Verdict(NamedTuple):
    ending: str
    """`formed` or `huddled` if the group has arrived, and else `short`."""
    time: float
    """When the last robot came to rest, or the run's end."""
    alone: float
    contacts: int
    incidents: list[str]
    told: bool
    """What the summary says under `arrived`."""
    gap: float
    """From the centre to the goal, in the end."""
    longest_tick: float
    """The master's, in seconds of CPU time."""

    @property
    def arrived(self):
        return self.ending != "short"

    @property
    def ratio(self):
        return self.time / self.alone

    @property
    def explained(self):
        return not REASONS.isdisjoint(self.incidents)


def is_formed(scenario, places):
    """Whether robots stand in formation at the goal, in any turn and order that is allowed."""
    points, slots = (np.array([complex(*p[:2]) for p in ps]) for ps in (places, scenario.offsets))
    points -= complex(*scenario.reference.waypoints[-1][:2])
    slots -= slots.mean()
    tolerance, outer = scenario.reference.tolerance, slots[abs(slots).argmax()]
    if abs(points.mean()) > tolerance:
        return False
    for guess in np.exp(1j * np.angle(points / outer)) if scenario.turn else [1.0]:
        own = slots
        if scenario.assign == "nearest":
            own = slots[linear_sum_assignment(abs(points[:, None] - guess * slots) ** 2)[1]]
        turn = np.exp(1j * np.angle(np.vdot(own, points))) if scenario.turn else 1.0
        if abs(points - turn * own).max() <= 2 * tolerance:
            return True
    return False


def is_huddled(scenario, places):
    """Whether one robot is at the goal, and a chain of near robots joins all to it."""
    goal = scenario.reference.waypoints[-1]
    joined = [i for i, place in enumerate(places) if math.dist(place, goal) <= NEAREST]
    for i in joined:
        joined += [
            k for k, p in enumerate(places) if k not in joined and math.dist(p, places[i]) <= LINK
        ]
    return len(joined) == len(places)


def run(case, watch=lambda world, sample: None):
    """Go on until the group rests at its goal, or for the scenario's duration."""
    scenario, alone = case
    world, witness, longest = Simulation(scenario), Witness(scenario), 0.0
    tick = world.master.tick

    def timed(*arguments):
        nonlocal longest
        gc.disable()  # Its pauses grow with all that the simulator and the witness keep.
        began = time.thread_time()
        output = tick(*arguments)
        longest = max(longest, time.thread_time() - began)
        gc.enable()
        return output

    world.master.tick = timed
    marks, moved_at, ending = scenario.start.positions, 0.0, "short"
    while ending == "short" and world.time < scenario.duration:
        witness.see(sample := world.step())
        watch(world, sample)
        places = sample.positions
        if max(map(math.dist, places, marks)) > STILL:
            marks, moved_at = places, world.time
        elif world.time - moved_at >= REST:
            no_room = sample.problem and sample.problem.code is Code.NO_ROOM
            if is_formed(scenario, places):
                ending = "formed"
            elif no_room and is_huddled(scenario, places):
                ending = "huddled"
    summary = witness.summary()
    return Verdict(
        ending=ending,
        time=world.time if ending == "short" else moved_at,
        alone=alone,
        contacts=len(witness.touched),
        incidents=sorted({incident["code"] for incident in summary["incidents"]}),
        told=summary["arrived"],
        gap=math.dist(np.mean(places, axis=0), scenario.reference.waypoints[-1]),
        longest_tick=longest,
    )
