"""All that an agent knows of its own robot, from its poses and from the commands sent to it."""

import math
from collections.abc import Sequence
from typing import Final

from leader_selection.localisation.deviation import SCATTER
from leader_selection.localisation.locator import Locator
from leader_selection.localisation.motion_check import MotionCheck
from leader_selection.localisation.surroundings import Surroundings
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.fleet import spacing_of, survey
from leader_selection.theory.vectors import ZERO, Vector, add, clip, distance_to_way, norm, subtract
from leader_selection.vehicle.cruise import least_spacing
from leader_selection.vehicle.fleet import CAUTION, STRAY
from leader_selection.vehicle.layout import lay_out
from leader_selection.vehicle.motion import Command, MotionState, Pose
from leader_selection.vehicle.response import LEVER, ResponseModel
from leader_selection.vehicle.wander import MARGIN

_OFF_START: Final = 0.3
"""Metres from its start position at which a robot is reported."""

_OFF_SITE: Final = 20.0
"""The same on the level, for a drone that knows where on Earth it is. It may stand anywhere near,
so only a wrong origin is worth a word."""

_UNCERTAIN = (
    "it reports that its position is uncertain by {:.1f} m, and the others must keep further off; "
    "wait for a better fix, or widen the formation"
)


class Senses:
    """Call `locate` and then `record` on every tick."""

    jitter = 0.0
    """Metres by which corrections stir the pose. Like noise, that is no news worth sending."""

    def __init__(self, config: AgentConfig) -> None:
        swarm, robot = config.swarm, config.robot
        self.model = ResponseModel(robot)
        self.locator = Locator(robot, swarm.dimension, self.model)
        self.check = MotionCheck(robot, self.model, enabled=swarm.safety.check_motion)
        self.surroundings = (
            Surroundings(config, self.model) if swarm.safety.avoid_obstacles else None
        )
        self._config = config
        self._longest_gap = max(0.3, 3 * swarm.tick)
        self._blur = SCATTER * (robot.pose_noise + robot.pose_wander)
        self._global = robot.pose.type == "GlobalPosition"
        self._spare = math.inf  # By which the scenario's nearest slots exceed the least spacing.
        if swarm.safety.avoid_collisions:
            fleet = survey(swarm)
            self._spare = spacing_of(fleet, lay_out(swarm.offsets)) - least_spacing(fleet)
        self._heading = 0.0  # Of the last pose, and counted on past a whole turn.
        self._now: float | None = None
        self._pose: Pose | None = None
        self._speed = 0.0
        self._started = self._foreign = False
        self._reckoned: Vector | None = None

    @property
    def problem(self) -> Cause | None:
        """Why the robot must be held, if it must."""
        scans = self.surroundings.problem if self.surroundings else None
        return self.check.cause or self.locator.problem or scans

    @property
    def wary(self) -> bool:
        """Whether the pose has just jumped or is doubted, and so may be another robot's."""
        check = self.check
        recent = self.model.time - check.deviation.jumped_at < 1.0
        checked = self._config.swarm.safety.check_motion
        return (check.doubted or recent) and checked and not check.cause

    def restart(self) -> None:
        """Take the robot back in, wherever its next pose lies, since the operator says so."""
        self.locator.accept_jump()
        self.check.restart()
        self._reckoned, self._foreign = None, False

    def disown(self, pose: Pose, owner: str) -> MotionState:
        """Hold the robot, since `pose` is that of the robot `owner`. Return where it must be."""
        self.check.hold(Cause(Code.FOREIGN_POSE, (owner,)))
        self._foreign = True
        return self._lost(pose)

    def locate(
        self, now: float, uptime: float, pose: Pose | None, *, driven: bool
    ) -> MotionState | None:
        """Take the pose that arrived, if any. Return how the robot stands, or None if unknown."""
        model, check, locator = self.model, self.check, self.locator
        model.advance(uptime)
        if self._now is not None and abs(now - self._now) > self._longest_gap:
            self.interrupt()  # The watchdog will have stopped it.
        self._now = now
        self._pose = present = locator.locate(now, pose, check.deviation.drift)
        if present is None:
            return None
        if driven and not self._started:
            self._started = True
            check.deviation.displace(ZERO if self._global else self._off_start(present.position))
        if (fresh := locator.fresh) is not None:
            check.deviation.wander = locator.wander
            if locator.was_reset:
                check.skip_step()
            place = fresh.position
            if model.steers:
                self._heading += math.remainder(fresh.heading - self._heading, math.tau)
                place = (place[0], place[1], LEVER * self._heading)
            check.observe(fresh.stamp, place, driven=driven)
        if check.cause:
            return self._lost(present)
        deviation = check.deviation
        if model.lags or check.doubted or deviation.unexplained != ZERO:
            return self._motion(present)
        return MotionState(present, present, ZERO, self._extra, self._level(deviation.drift))

    def record(self, command: Command) -> None:
        """Note the command that was just sent."""
        self.model.record(command)
        self._speed = norm(command.velocity)

    def interrupt(self) -> None:
        """Note that the robot is stopped at once. How hard it then brakes is not known."""
        if self._speed > 0.05:
            self.check.excuse(0.2 + self._speed / (self._config.robot.max_acceleration or math.inf))

    def warnings(self, *, running: bool) -> list[Cause]:
        """Return what is odd but may be innocent."""
        config, found, notes = self._config, self.model.response, []
        told = config.robot.response.total
        if found.total > 1.5 * told + 0.52:
            notes.append(Cause(Code.LAGS, (found.total, told)))
        if self._extra and 2 * self._extra > self._spare / 2:
            notes.append(Cause(Code.SLOWED, (_UNCERTAIN.format(self.locator.wander),)))
        if running or self._pose is None or config.robot.driver == "built-in":
            return notes
        position = self._pose.position
        place = "(" + ", ".join(f"{x:.2f}" for x in position[: config.swarm.dimension]) + ")"
        bounds = (config.swarm.safety.bounds or ())[: 2 if self.model.steers or self._global else 3]
        sides = zip(position, bounds, strict=False)
        inside = all(low - self._blur <= x <= high + self._blur for x, (low, high) in sides)
        fence = config.swarm.safety.fence
        if not inside or (fence and fence.clearance(position) < -self._blur):
            notes.append(Cause(Code.STARTS_OUTSIDE, (place,)))
        if off := norm(self._off_start(position)):
            notes.append(Cause(Code.OFF_START, (place, off)))
        return notes

    def sighted(self) -> tuple[float, Sequence[int]]:
        """Return its uncertainty in m, and the robots that it sees, if it goes by sightings."""
        return 0.0, ()

    @property
    def _extra(self) -> float:
        """The margin for what the vehicle reports, beyond that which all keep for `pose_wander`."""
        return MARGIN * (self.locator.wander - self._config.robot.pose_wander)

    def _off_start(self, position: Vector) -> Vector:
        """Return the way from a start that the user wrote, if it is long. A drone may be above."""
        if self._config.start is None:
            return ZERO
        x, y, z = subtract(position, self._config.start)
        off, most = ((x, y, 0.0), _OFF_SITE) if self._global else ((x, y, min(z, 0.0)), _OFF_START)
        return off if norm(off) > most + self._blur else ZERO

    def _level(self, vector: Vector) -> Vector:
        return (vector[0], vector[1], 0.0) if self.model.steers else vector

    def _motion(self, present: Pose) -> MotionState:
        """Look ahead to the rest point.

        The laws go by the commands where the pose departs from them, so that a robot that falls or
        sticks neither pulls the others nor speeds up in the moment before it is doubted.
        """
        model, deviation, level = self.model, self.check.deviation, self._level
        drift, excess = level(deviation.drift), level(deviation.excess)
        pending = add(model.pending(), drift, model.response.total)
        turn = pending[2] / LEVER if model.steers else 0.0
        pending = level(pending)
        resting = add(present.position, subtract(pending, excess))
        rest = Pose(present.stamp, resting, present.heading + turn)
        ahead, spread = ZERO, 0.0
        if model.lags:
            slowness = CAUTION * model.response.total
            ahead, straight = (level(add(way, drift, slowness)) for way in model.worst_case())
            spread = max(distance_to_way(pending, ahead), distance_to_way(straight, ahead) / 3)
            spread += (STRAY + abs(turn) / 2) * norm(ahead)
        astray = level(deviation.astray) if self.check.doubted else ZERO
        ahead = subtract(ahead, clip(excess, 0.3))
        return MotionState(present, rest, ahead, spread + self._extra, drift, astray)

    def _lost(self, present: Pose) -> MotionState:
        """Return the two places where a held robot may be: by its pose, and by its commands."""
        if self._reckoned is None:
            self._reckoned = add(present.position, self._level(self.check.deviation.astray))
        if self._foreign:
            present = present._replace(position=self._reckoned)
        sunk = self._reckoned[2] > present.position[2] + 0.1 + self._blur
        fallen = sunk or self.check.cause == Cause(Code.FALLEN)
        astray = ZERO if fallen else subtract(self._reckoned, present.position)
        return MotionState(present, present, spread=self._extra, astray=astray)
