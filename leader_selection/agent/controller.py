"""From the velocity that the laws ask for to one that the robot can and may follow.

û, γ → group velocity (the fleet's limits) → bypass (round obstacles) → giving way (to people)
     → filter (barrier QP) → kinematics (limits, guard) → dead band
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from leader_selection.agent.group_velocity import GroupVelocity
from leader_selection.agent.inbox import Shift
from leader_selection.agent.people import People
from leader_selection.agent.robots_near import RobotsNear
from leader_selection.localisation.deviation import SCATTER
from leader_selection.localisation.surroundings import Surroundings
from leader_selection.navigation.bypass import Bypass
from leader_selection.navigation.follower import facing, pursue
from leader_selection.navigation.giving_way import GivingWay
from leader_selection.protocol.arrival import sway
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.fleet import survey
from leader_selection.safety.broadcast import Broadcaster
from leader_selection.safety.filter import SafetyFilter
from leader_selection.safety.together import Together
from leader_selection.safety.tracker import Tracker
from leader_selection.scenario.model import Safety
from leader_selection.theory.vectors import ZERO, Vector, add, clip, norm, scale, subtract
from leader_selection.vehicle.cruise import CRUISE_SHARE
from leader_selection.vehicle.dead_band import Pulses
from leader_selection.vehicle.motion import Command, MotionState, Pose

_UNSHIFTED = Shift()

_PARKED = 0.02
"""Metres from its parking place at which a robot stops."""


class Steering(NamedTuple):
    """The controller's answer for one tick."""

    command: Command
    group_velocity: Vector = ZERO
    """The part of the velocity that follows û. Neighbours advance this agent's position by it."""
    problem: Cause | None = None
    """Why the robot was stopped, if it was."""
    warning: Cause | None = None
    behind: float = 0.0
    """The way that it has yet to go round an obstacle to its slot."""


class Controller:
    """Applies the robot's kinematics and limits, and the safety filters."""

    def __init__(self, config: AgentConfig, surroundings: Surroundings | None = None) -> None:
        swarm, robot = config.swarm, config.robot
        fleet = survey(swarm)
        self._config = config
        self._own = own = fleet.robots[config.index]
        self._drive = robot.kinematics(robot, own, fleet.look_ahead[0])
        self.pulses = Pulses(own.braking, own.speed, steers=self._drive.steers)
        self._in_place = max(own.buffer, SCATTER * robot.pose_noise) + 2 * sway([robot])
        """Metres from its slot within which a robot is not blocked, however it trembles."""
        self._least_slowness = fleet.slowness[0]
        self._group = GroupVelocity(fleet)
        self.tracker = Tracker(config, fleet)
        self.together = Together(swarm, fleet, self.tracker) if swarm.safety.together else None
        self._filters = (
            None
            if replace(swarm.safety, check_motion=True, together=False) == Safety()
            else SafetyFilter(config, fleet, self.tracker, surroundings)
        )
        self._surroundings = surroundings
        self._bypass = Bypass(own, surroundings, swarm.safety.bounds) if surroundings else None
        self._giving_way = GivingWay(own, steers=self._drive.steers)
        self.near = RobotsNear(config, self.tracker, own.radius)
        self._people: People | None = None
        # Without beacons, the swarm's own robots would pass for people.
        if surroundings and self._filters and swarm.uses_beacon:
            self._people = People(self._giving_way, surroundings, self.near, self._filters)
        self._velocity = ZERO  # As last commanded.
        self._stand_in = ZERO  # The p̃ that the laws see while the robot is on a bypass.
        self._rate = ZERO
        unlimited = fleet.speed == fleet.acceleration == fleet.climb == math.inf
        unlimited &= not swarm.has_sightings
        guarded = self._filters or self.together or fleet.look_ahead[1]
        self.plain = unlimited and self._drive.direct and not guarded
        """Whether the laws' velocity is the command: no limit, filter or wheel stands between."""
        self.speed_limit: float | None = None
        """One that holds for now, below the robot's own."""
        self._broadcasts = swarm.uses_beacon
        self.broadcaster = Broadcaster(
            config, fleet, self.tracker, surroundings, self.together, self._filters
        )
        self._time = 0.0
        self._motion = MotionState(Pose(0.0, ZERO), Pose(0.0, ZERO))
        self._anchor = ZERO
        self._speed = 0.0
        self._held = True

    def sense(self, time: float, motion: MotionState | None, beacons: Sequence[Beacon]) -> None:
        """Take in how the robot stands, or None if that is unknown, and the beacons that came."""
        self._time = time
        if motion is not None:
            if (owed := self.pulses.owed) != ZERO:  # That is as good as commanded.
                rest = motion.rest._replace(position=add(motion.rest.position, owed))
                motion = motion._replace(rest=rest, ahead=add(motion.ahead, owed))
            self._motion = motion
        if self._broadcasts:
            self.broadcaster.hear(time, beacons)
            if motion is not None:
                self.near.position, self._speed = motion.pose.position, self._drive.speed

    def anchor(
        self, offsets: Sequence[Vector], slowness: float, shift: Shift = _UNSHIFTED
    ) -> Vector:
        """Return p̃: the controlled point at rest, less the slot that this agent makes for now.

        Under way the body trails its rest point by `slowness`, its delay plus lag, times û. What it
        trails by more than the quickest robot is taken off, or unlike robots would bend the shape.
        """
        motion, filters, index = self._motion, self._filters, self._config.index
        slot = (
            filters.slot(motion.pose.position, offsets, shift.everyone)
            if filters
            else offsets[index]
        )
        if shift.everyone:
            slot, self._rate = add(slot, shift.own), shift.rate
        self._drive.slowness = slowness
        if self._surroundings is not None:
            self._drive.blind_behind = self._surroundings.blind_behind
        self._anchor = subtract(self._drive.point(motion.rest), slot)
        anchor = self._stand_in if self._bypass and self._bypass.active else self._anchor
        if slowness == self._least_slowness:
            return anchor
        return add(anchor, add(self._group.velocity, self._rate), self._least_slowness - slowness)

    def steer(
        self,
        step: float,
        estimate: Vector,
        correction: Vector,
        distance: float,
        *,
        leading: bool,
        dead_band: float = 0.0,
    ) -> Steering:
        """Follow û + γ, or û alone if `leading`, as far as the limits and the filters allow.

        `distance` is that from p̃ to its neighbours' mean.
        """
        self._held = False
        motion, filters, group, drive = self._motion, self._filters, self._group, self._drive
        if self.plain:
            velocity, group.velocity = estimate if leading else add(estimate, correction), estimate
            plain = Command(add(velocity, self._rate), 0.0, motion.rest.heading)
            return Steering(self._finish(plain, dead_band, step), estimate)
        if filters and (doubt := filters.doubt()):
            return self.halt()._replace(problem=doubt)
        if (together := self.together) is not None:
            together.feel(distance)
            if cause := together.cause():
                return self.halt()._replace(problem=cause)
            if (share := together.share()) is None:
                return self.brake(step)
            estimate, group.velocity = scale(estimate, share), group.velocity if share else ZERO
        cruise, barriers = (filters.cruise, filters.barriers) if filters else (math.inf, ())
        group_velocity = group.advance(estimate, step, cruise, self._anchor, barriers)
        feedforward = add(group_velocity, self._rate)
        tempered = drive.temper(correction, distance, feedforward)
        law = add(group_velocity, group.correct(tempered, distance, leading=leading))
        desired = add(law, self._rate)
        bypass, behind, warning = self._bypass, 0.0, None
        if bypass is not None and together is None:
            pull = scale(correction, 0.0 if leading else distance / (norm(correction) or 1.0))
            slot = self._review(bypass, pull, feedforward)
            if bypass.active:
                self._stand_in = add(self._stand_in, law, step)
                desired = bypass.desired(
                    motion.rest.position, slot, feedforward, min(self._own.speed, 1.0)
                )
                feedforward, distance = feedforward if bypass.direct else ZERO, math.inf
                behind = bypass.behind
                warning = Cause(Code.CUT_OFF) if bypass.cut_off and behind > 0.5 else None
        command = self._command(
            desired, feedforward, step, dead_band, arrived=distance < self._in_place
        )
        return (
            Steering(command, group_velocity, None, warning, behind) if command else self._give_up()
        )

    def drive(
        self, step: float, path: Sequence[Vector], speed: float, dead_band: float
    ) -> Steering:
        """Follow a `path` of the master's plan, as far as the limits and the filters allow."""
        self._held, self._group.velocity = False, ZERO
        if self._filters and (doubt := self._filters.doubt()):
            return self.halt()._replace(problem=doubt)
        if self._bypass is not None:
            self._bypass.drop()
        rest = self._motion.rest
        desired = pursue(path, rest.position, speed, self._own)
        ahead = None if self._dodges(desired) else facing(path, rest.position, self._own)
        if ahead and (turn := self._drive.pivot(ahead[0], rest, step, waiting=ahead[1])):
            self._velocity = ZERO
            return Steering(turn)
        # Those ahead go the same way, and the plan leaves no deadlock to find a way out of.
        command = self._command(desired, desired, step, dead_band, arrived=True)
        return Steering(command, command.velocity) if command else self._give_up()

    def park(self, step: float, place: Vector, speed: float, dead_band: float) -> Steering:
        """Go to `place` alone, round walls and robots, as far as the filters allow."""
        here, bypass = self._motion.rest.position, self._bypass
        gap = subtract(place, here)
        away = math.hypot(*gap[: 3 if self._own.flies else 2])
        if away < _PARKED:
            return self.brake(step)
        self._held, self._group.velocity = False, ZERO
        if self._filters and (doubt := self._filters.doubt()):
            return self.halt()._replace(problem=doubt)
        top = min(CRUISE_SHARE * self._own.speed, speed, self._own.approach(away), away)
        desired = scale(gap, top / norm(gap))
        if bypass is not None:
            bypass.review(self._time, here, place, ZERO, self.near.discs)
            desired = bypass.desired(here, place, ZERO, top) if bypass.active else desired
        command = self._command(desired, ZERO, step, dead_band, arrived=away < self._in_place)
        return Steering(command) if command else self._give_up()

    def _command(
        self, desired: Vector, feedforward: Vector, step: float, dead_band: float, *, arrived: bool
    ) -> Command | None:
        """Return the safe command nearest to `desired`, or None if the filter leaves none."""
        motion, filters, drive = self._motion, self._filters, self._drive
        if drive.on_floor:
            desired = (desired[0], desired[1], 0.0)
        if self.speed_limit is not None:
            desired, feedforward = (clip(v, self.speed_limit) for v in (desired, feedforward))
        frame, free_path = feedforward, filters.free_path if filters else None
        if filters is not None:
            desired = clip(desired, self._own.speed)
            if (people := self._people) and (movers := people.look(self._time)):
                lag, free_path = drive.slowness, people.free_path
                desired = people.give_way(desired, movers, motion.pose, self._velocity, lag)
            else:
                self._giving_way.active = False
            if self.together is not None:  # A carrier cannot step aside.
                self.together.blocked = self._giving_way.active
                desired = ZERO if self._giving_way.active else desired
            if self._giving_way.active:  # The filter must not carry it along with the group.
                frame, arrived = desired, True
            safe = filters.steer(
                motion,
                drive.speed,
                desired,
                frame,
                step,
                arrived=arrived,
                refused=drive.refused,
            )
            if safe is None:
                return None
            desired = safe
        if drive.steers:  # It has to head into a drift.
            desired = subtract(desired, motion.drift)
        command = drive.follow(desired, feedforward, motion.rest, step, free_path)
        self._velocity = command.velocity
        if drive.speed or command.turn_rate or not (filters and filters.breach()):
            return self._finish(command, dead_band, step)
        return None

    def _dodges(self, desired: Vector) -> bool:
        """Return whether someone walks so near that this is no time to turn on the spot."""
        people, pose, lag = self._people, self._motion.pose, self._drive.slowness
        if not (people and (walkers := [m for m in people.look(self._time) if m.velocity])):
            return False
        return people.give_way(desired, walkers, pose, self._velocity, lag) != desired

    def _give_up(self) -> Steering:
        return self.halt()._replace(problem=self._filters.breach() if self._filters else None)

    def brake(self, step: float) -> Steering:
        """Stop within the limits, so that the robot can follow."""
        self._let_go()
        if self.plain:
            return Steering(Command())
        return Steering(self._drive.follow(ZERO, ZERO, self._motion.rest, step, None))

    def halt(self) -> Steering:
        """Stop at once."""
        self._let_go()
        self._drive.coast(self._config.swarm.tick)
        return Steering(Command())

    def beacon(self, heartbeat: int = 1, noise: float = 0.0) -> Beacon | None:
        """Return this tick's beacon, if any, given the most ticks between two and the pose noise.

        A robot that has lost its pose goes on naming its last place, and its speed there.
        """
        timing = self.broadcaster.timing
        if self.near.position is None or not timing.is_open():
            return None
        speed = max(self._speed, self._drive.speed)
        beacon = self.broadcaster.compose(self._motion, speed, held=self._held)
        return timing.select(beacon, self._group.velocity, heartbeat, noise)

    def _let_go(self) -> None:
        self._held = True
        self._group.velocity = self._velocity = ZERO
        self._giving_way.active = False
        self.pulses.clear()
        if self._bypass is not None:
            self._bypass.drop()

    def _review(self, bypass: Bypass, pull: Vector, feedforward: Vector) -> Vector:
        """Let `bypass` look ahead, and return the place of the slot. `pull` leads to p̃'s mean."""
        here = self._motion.rest.position
        if not bypass.active:
            self._stand_in = self._anchor
        slot = add(here, subtract(self._stand_in, self._anchor) if bypass.active else pull)
        bypass.review(self._time, here, slot, feedforward, self.near.standing)
        # One that gives way is out of the formation too, and neither drags nor is dragged.
        bypass.active |= self._giving_way.active
        return slot

    def _finish(self, command: Command, dead_band: float, step: float) -> Command:
        """Cancel the robot's drift, and get through its dead band."""
        drift = self._motion.drift
        if drift != ZERO and not self._drive.steers:
            if self._filters:  # The estimate may be wrong, so it too needs room.
                free_path = self._filters.free_path(scale(drift, -1.0 / norm(drift)), 0.0)
                drift = clip(drift, self._own.safe_speed(free_path))
            velocity = clip(subtract(command.velocity, drift), self._own.speed)
            command = command._replace(velocity=velocity)
        return self.pulses.shape(command, dead_band, step) if dead_band else command
