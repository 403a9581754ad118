"""The scenario's faults, as they come and go during a simulation."""

import math
from collections.abc import Sequence

from leader_selection.scenario.model import EPSILON, Fault, FaultKind
from leader_selection.sim.body import Body
from leader_selection.sim.network import MASTER
from leader_selection.theory.vectors import ZERO, add, rotate, subtract
from leader_selection.vehicle.motion import Pose

Strike = tuple[Fault, int]
"""A fault, with the address that it struck."""


class FaultPlan:
    """Knows which faults are in force, and on whom."""

    def __init__(self, faults: tuple[Fault, ...]) -> None:
        self.active: list[Strike] = []
        self._coming = sorted(faults, key=lambda fault: -fault.at)
        self._onsets: dict[Strike, tuple[Pose, int]] = {}
        """For each fault of a pose: the pose as it began, and the nearest robot then."""

    def advance(self, time: float, leader: int) -> tuple[list[Strike], list[Strike]]:
        """Move to `time`, when `leader` leads. Return the faults that begin, and those that end."""
        begun = []
        while self._coming and self._coming[-1].at <= time + EPSILON:
            fault = self._coming.pop()
            target = leader if fault.target == "leader" else fault.target
            begun.append((fault, target if isinstance(target, int) else MASTER))
        self.active += begun
        ended = [
            (f, a) for f, a in self.active if f.until is not None and f.until <= time + EPSILON
        ]
        for entry in ended:
            self.active.remove(entry)
        return begun, ended

    def strikes(self, address: int, *kinds: FaultKind) -> bool:
        """Return whether a fault of one of these kinds is in force on `address`."""
        return any(f.kind in kinds and struck == address for f, struck in self.active)

    def clock_offset(self, address: int) -> float:
        """Return how far the clock of `address` is off."""
        return sum(f.offset for f, struck in self.active if f.kind == "clock" and struck == address)

    def sides(self) -> list[dict[int, int]]:
        """Return, for each partition in force, the part of every address."""
        return [
            {MASTER: 0} | {agent: side for side, part in enumerate(fault.parts) for agent in part}
            for fault, _ in self.active
            if fault.kind == "partition"
        ]

    def disable(self, bodies: Sequence[Body]) -> None:
        """Make the bodies that are struck stick or fall, and free the others."""
        for agent, body in enumerate(bodies):
            body.stuck, body.powerless = self.strikes(agent, "stuck"), self.strikes(agent, "fall")

    def sense(self, agent: int, bodies: Sequence[Body], now: float) -> Pose | None:
        """Return the pose that reaches `agent` at its local time `now`, if any does."""
        pose = bodies[agent].measure(now)
        if self.strikes(agent, "stale_pose"):
            return None
        for fault, struck in self.active:
            if struck == agent and fault.kind.endswith("_pose"):
                if (fault, agent) not in self._onsets:
                    self._onsets[fault, agent] = (pose, _nearest(agent, bodies))
                first, other = self._onsets[fault, agent]
                if fault.kind == "foreign_pose":
                    pose = bodies[other].measure(now)
                else:
                    pose = distort(fault, pose, first, steers=bodies[agent].steers)
        return pose


def distort(fault: Fault, pose: Pose, first: Pose, *, steers: bool) -> Pose:
    """Return `pose` as `fault` reports it. `first` was the pose when the fault began.

    On wheels, `turned_pose` is a marker that is mounted askew. Otherwise the axes are turned.
    """
    stamp, position, heading = pose.stamp, pose.position, pose.heading
    match fault.kind:
        case "frozen_pose":
            position, heading = first.position, first.heading
        case "zero_pose":
            position, heading = ZERO, 0.0
        case "mirrored_pose":
            position, heading = (position[0], -position[1], position[2]), -heading
        case "turned_pose":
            heading += fault.offset
            if not steers:
                moved = subtract(position, first.position)
                position = add(first.position, rotate(moved, fault.offset))
        case _:
            shift = fault.offset if fault.kind == "jump_pose" else math.nan
            position = add(position, (shift, 0.0, 0.0))
    return pose._replace(stamp=stamp, position=position, heading=heading)


def _nearest(agent: int, bodies: Sequence[Body]) -> int:
    others = (i for i in range(len(bodies)) if i != agent)
    return min(others, key=lambda i: math.dist(bodies[i].position, bodies[agent].position))
