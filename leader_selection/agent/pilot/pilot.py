"""From the velocity that the laws ask for to one that the robot can and may follow.

û, γ  →  pace (the group's limits)  →  safety (barrier QP)  →  kinematics (limits, guard)
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from leader_selection.agent.laws import sampled_gain
from leader_selection.agent.motion import Command, Pose
from leader_selection.agent.pilot.fleet import survey
from leader_selection.agent.pilot.kinematics import Differential, Holonomic
from leader_selection.agent.pilot.pace import Pace
from leader_selection.agent.pilot.safety import Filters
from leader_selection.agent.pilot.tracker import Tracker
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.config import AgentConfig
from leader_selection.scenario.model import Safety
from leader_selection.theory.vectors import ZERO, Vector, add, clip, subtract


class Steering(NamedTuple):
    """The pilot's answer for one tick."""

    command: Command
    drift: Vector = ZERO
    """The part of the velocity that follows û. Neighbours advance this agent's position by it."""
    problem: str | None = None
    """Why the robot was stopped, if it was."""


class Pilot:
    """Applies the robot's kinematics and limits, and the safety filters."""

    def __init__(self, config: AgentConfig) -> None:
        swarm, robot = config.swarm, config.robot
        fleet = survey(swarm)
        self._config = config
        self._own = own = fleet.robots[config.index]
        self._drive: Holonomic | Differential = Holonomic(own)
        if robot.model == "differential":
            self._drive = Differential(own, robot, fleet.look_ahead[0])
        self._pace = Pace(fleet)
        self._tracker = Tracker(config, fleet)
        self._filters = (
            None
            if replace(swarm.safety, check_motion=True) == Safety()
            else Filters(config, fleet, self._tracker)
        )
        unlimited = fleet.speed == fleet.acceleration == math.inf
        self._plain = unlimited and not (self._filters or fleet.look_ahead[1])
        self._broadcasts = swarm.safety.avoid_collisions or swarm.range is not None
        self._beacon_ticks = fleet.beacon_ticks
        self._ticks = 0
        self._time = 0.0
        self._position: Vector | None = None
        self._anchor = ZERO
        self._speed = 0.0
        self._held = True
        self._in_range: frozenset[int] = frozenset()

    def sense(self, time: float, pose: Pose | None, beacons: Sequence[Beacon]) -> None:
        """Take in the beacons that arrived. `pose` is predicted to now, or None if unusable."""
        self._time = time
        if self._broadcasts:
            self._tracker.hear(time, beacons)
            if pose is not None:
                self._position, self._speed = pose.position, self._drive.speed

    def in_range(self) -> frozenset[int]:
        """Return the live agents within `graph.range`; the same object while they are the same."""
        limit = self._config.swarm.range
        if limit is not None and self._position is not None:
            found = frozenset(self._tracker.within(self._position, limit + 1e-6))
            if found != self._in_range:
                self._in_range = found
        return self._in_range

    def anchor(self, pose: Pose, offsets: Sequence[Vector]) -> Vector:
        """Return p̃: the controlled point, less the slot that this agent makes for now."""
        if self._plain:
            return subtract(pose.position, offsets[self._config.index])
        filters = self._filters
        slot = filters.slot(pose.position, offsets) if filters else offsets[self._config.index]
        self._anchor = subtract(self._drive.point(pose), slot)
        return self._anchor

    def steer(
        self, pose: Pose, step: float, estimate: Vector, correction: Vector, *, leading: bool
    ) -> Steering:
        """Follow û + γ, or û alone if `leading`, as far as the limits and the filters allow."""
        self._held = False
        if self._plain:
            velocity = estimate if leading else add(estimate, correction)
            return Steering(Command(velocity, 0.0, pose.heading), estimate)
        filters, pace, drive = self._filters, self._pace, self._drive
        if filters and (doubt := filters.doubt()):
            return self.halt()._replace(problem=doubt)
        cruise, bounds = (filters.cruise, filters.bounds) if filters else (math.inf, None)
        drift = pace.advance(estimate, step, cruise, self._anchor, bounds)
        distance = self._distance(correction)
        wish = add(drift, pace.correct(correction, distance, leading=leading))
        if filters is None:
            return Steering(drive.follow(wish, drift, pose, step, None), drift)
        wish, arrived = clip(wish, self._own.speed), distance < self._own.cushion
        safe = filters.steer(
            pose.position, drive.speed, wish, drift, step, arrived=arrived, refused=drive.refused
        )
        if safe is not None:
            command = drive.follow(safe, drift, pose, step, filters.room)
            if drive.speed or command.turn_rate or filters.breach() is None:
                return Steering(command, drift)
        problem = f"the safety filter has no solution: {filters.breach()}; move the robot clear"
        return self.halt()._replace(problem=problem)

    def halt(self) -> Steering:
        """Stop at once."""
        self._held = True
        self._pace.drift = ZERO
        self._drive.coast(self._config.swarm.tick)
        return Steering(Command())

    def beacon(self) -> Beacon | None:
        """Return what to broadcast on this tick, if anything.

        A robot that has lost its pose goes on naming its last place, and its speed there.
        """
        if self._position is None:
            return None
        turn, phase = divmod(self._ticks, self._beacon_ticks)
        self._ticks += 1
        if phase:
            return None
        swarm, index = self._config.swarm.fingerprint, self._config.index
        speed = max(self._speed, self._drive.speed)
        beacon = Beacon(swarm, index, self._time, self._position, speed, self._held, silent=index)
        if silent := list(self._tracker.silent.values()):
            last = silent[turn % len(silent)]
            beacon = beacon._replace(
                silent=last.sender, silent_position=last.position, silent_speed=last.speed
            )
        return self._filters.sign(beacon) if self._filters else beacon

    def _distance(self, correction: Vector) -> float:
        """Return how far p̃ is from its neighbours' mean, by undoing the gain in γ."""
        config, swarm = self._config, self._config.swarm
        degree = len(config.neighbours_at(self._time) if config.schedule else self._in_range) or 1
        gain = degree * sampled_gain(swarm.gains.k_p, degree, swarm.tick)
        return math.hypot(*correction) / gain
