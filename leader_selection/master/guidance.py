"""Where the master's reference comes from: the scenario, a mission, or an operator."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, starmap

from leader_selection.navigation.convoy import Convoy
from leader_selection.navigation.navigator import Navigator
from leader_selection.protocol.arrival import sway
from leader_selection.protocol.config import SwarmConfig
from leader_selection.scenario.model import ReferenceSchedule
from leader_selection.theory.vectors import ZERO, Vector, rotate, scale, subtract

TELEOP_TIMEOUT = 0.5
"""Seconds after the operator's last input at which the velocity falls to zero."""

_SETTLED, _STRAYED = 0.2, 0.35
"""Shares of the tolerance from the last waypoint: the group stops at one, returns at the other."""


class Guidance:
    """Follows the scenario until an operator steers. From then on the last input rules."""

    def __init__(self, schedule: ReferenceSchedule, swarm: SwarmConfig) -> None:
        robots = swarm.robots
        navigates = swarm.reshapes or swarm.safety.avoid_obstacles or swarm.assign == "nearest"
        kind = Convoy if swarm.trail else Navigator
        self.navigator = kind(swarm, schedule.speed) if navigates or swarm.safety.fence else None
        self.inputs = 0
        """Counts the operator's inputs, and a mission's."""
        self.commands = 0
        """Counts the operator's alone."""
        self.source = ""
        """What the last of them was."""
        self.passed = 0
        """How many of the scenario's waypoints lie behind the group."""
        self.asked = ZERO
        """The velocity that the schedule or a joystick asks for now."""
        self._level = any(robot.kinematics.on_floor for robot in robots)
        self._gain = 1.0 / (1.0 + max(robot.response.total for robot in robots))
        self._braking = min(robot.max_acceleration or math.inf for robot in robots)
        self._sway = sway(robots)
        self._holding = False
        self._schedule = schedule
        self._scheduled = True
        self._waypoints = deque(schedule.waypoints)
        self._input: tuple[Vector, float] = (ZERO, 0.0)
        self._input_left = 0.0
        self._heading = 0.0
        self._facing: float | None = None
        self._own_speed: float | None = None
        self._driven: tuple[Vector, Vector] | None = None

    @property
    def speed(self) -> float:
        """Toward waypoints and goals, in m/s."""
        return self._own_speed or self._schedule.speed

    @property
    def tolerance(self) -> float:
        """The distance from a waypoint at which the centre counts as there."""
        return self._schedule.tolerance

    @property
    def left(self) -> int:
        """The waypoints yet to pass, and the last."""
        return len(self._waypoints)

    @property
    def waypoints(self) -> Sequence[Vector]:
        """Those yet to pass, and the last."""
        return self._waypoints

    @property
    def taken_over(self) -> bool:
        """Whether an operator or a mission has ended the scenario's reference."""
        return not self._scheduled

    def resume(self, passed: int, *, taken_over: bool) -> None:
        """Go on from where an earlier master had come. What an operator told that one is lost."""
        if not self._scheduled:
            return
        if taken_over:
            self.send(())
        while self.passed < passed and len(self._waypoints) > 1:
            self._pass()

    def aim(self, waypoint: Vector, centre: Vector) -> Vector:
        """Return where `waypoint` sends the `centre`. Wheels keep the group at its height."""
        return (waypoint[0], waypoint[1], centre[2]) if self._level else waypoint

    def gap(self, centre: Vector, waypoint: Vector) -> float:
        """Return the straight distance that `waypoint` would move the `centre`."""
        return math.dist(centre, self.aim(waypoint, centre))

    def remaining(self, centre: Vector) -> float:
        """Return the distance through the waypoints: to the next along the way, if there is one."""
        straight = self.gap(centre, self._waypoints[0])
        first = max(straight, self.navigator.way_left) if self.navigator else straight
        return first + sum(starmap(self.gap, pairwise(self._waypoints)))

    def set_speed(self, speed: float) -> None:
        """Make for waypoints and goals at `speed` from now on."""
        self._schedule = replace(self._schedule, speed=speed)
        if self.navigator is not None:
            self.navigator.set_speed(self.speed)

    def steer(self, linear: Vector, turn_rate: float) -> None:
        """Take a joystick's input: `linear` is relative to the direction that `turn_rate` turns."""
        self.visit(())
        self.source = "a velocity"
        self._input, self._input_left = (linear, turn_rate), TELEOP_TIMEOUT

    def visit(self, waypoints: Sequence[Vector], heading: float | None = None) -> None:
        """Take the centre of the formation through `waypoints`, and keep it at the last.

        There the formation turns to any `heading`.
        """
        same = list(waypoints) == list(self._waypoints) and heading == self._facing
        if waypoints and not self._scheduled and same:
            return  # A goal that is published again and again must not restart the planning.
        self.send(waypoints, heading)
        self.commands, self.source = self.commands + 1, "another goal" if waypoints else "a halt"

    def send(
        self, waypoints: Sequence[Vector], heading: float | None = None, speed: float | None = None
    ) -> None:
        """Do the same for a mission, at any `speed` of its own."""
        self.inputs, self.source = self.inputs + 1, "a mission"
        self._scheduled = self._holding = False
        self._waypoints, self._facing, self._own_speed = deque(waypoints), heading, speed
        self._input_left, self._driven = 0.0, None
        if self.navigator is not None:
            self.navigator.set_speed(self.speed)
            self.navigator.forget()

    def drive(self, velocity: Vector, aim: Vector) -> None:
        """Take a mission's velocity, until its next. A formation that turns, turns toward `aim`."""
        if self._driven is None:
            self.send(())
        self._driven = velocity, aim

    def velocity(self, time: float, step: float, centre: Vector | None, *, going: bool) -> Vector:
        """Return u_r at `time`. `centre` is the formation's, or None if no leader is heard."""
        navigator, steering = self.navigator, not self._waypoints
        self.asked = velocity = self._steered(time, step) if steering else ZERO
        if not going or (centre is None and not steering):
            return navigator.stand() if navigator else ZERO
        step = step or 1e-6
        while centre is not None and self._waypoints:
            goal = self.aim(self._waypoints[0], centre)
            last = len(self._waypoints) == 1
            if navigator:
                facing = self._facing if last else None
                if (planned := navigator.pursue(goal, facing, centre, step, last=last)) is not None:
                    return planned
            passed = navigator is not None and navigator.has_passed
            if last or not (passed or math.dist(goal, centre) < self.tolerance + self._sway):
                velocity = self._glide(subtract(goal, centre))
                break
            self._pass()
        if navigator:
            aim = self._driven[1] if self._driven else velocity if steering else None
            return navigator.accompany(velocity, centre, step, aim=aim)
        return velocity

    def _pass(self) -> None:
        self._waypoints.popleft()
        self.passed += self._scheduled
        if self.navigator:
            self.navigator.forget()

    def _steered(self, time: float, step: float) -> Vector:
        if self._driven:
            return self._driven[0]
        if self._input_left <= 0.0:
            return self._schedule.velocity_at(time) if self._scheduled else ZERO
        linear, turn_rate = self._input
        self._input_left -= step
        self._heading += turn_rate * step
        return rotate(linear, self._heading)

    def _glide(self, gap: Vector) -> Vector:
        distance, tolerance = math.hypot(*gap), self._schedule.tolerance
        self._holding = distance < tolerance * (_STRAYED if self._holding else _SETTLED)
        if self._holding:
            return ZERO
        # Close by, the speed goes with the distance, so that the group glides in.
        speed = min(self.speed, self._gain * distance, math.sqrt(self._braking * distance / 2))
        return scale(gap, speed / distance)
