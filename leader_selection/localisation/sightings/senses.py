"""The senses of a robot whose pose is corrected by sightings.

A correction is not motion. So the checks of poses and of motion, and the model of the robot's
response, go on in the frame of the odometry, which knows of none. The laws and the guard get the
result in the world's frame, and their commands are turned back.
"""

from collections.abc import Sequence

from leader_selection.localisation.senses import Senses
from leader_selection.localisation.sightings.correction import Correction
from leader_selection.localisation.sightings.doubt import Doubt, Stage
from leader_selection.localisation.sightings.group import GroupFilter
from leader_selection.localisation.sightings.memory import CorrectedSurroundings
from leader_selection.localisation.sightings.sensor import Sensor
from leader_selection.localisation.sightings.track import Reading
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.sightings import (
    REPORTS,
    ROUND,
    Detections,
    Hint,
    Report,
    Sighting,
    pack,
    unpack,
)
from leader_selection.vehicle.fleet import pose_margin
from leader_selection.vehicle.motion import Command, MotionState, Pose
from leader_selection.world.scan import Scan

_RECALL = 4.0
"""Seconds for which a restarted agent waits to be told its correction: eight tries."""

_SAME_ODOMETRY = 0.5
"""Metres that a robot may have rolled after its agent died. Further, its odometry began anew."""

_GRID = 1e4
"""Odometry is reported from the nearest point of a grid of so many metres. Then it fits on the wire
in UTM too, and a restarted agent counts as its last life did."""

_BY_PLAN = 0.25
"""The share of its time that counts toward the timeout while a robot drives by a plan; none counts
while it waits its turn. A plan may part the robots, and one that stood would never rejoin them."""

_SLOWED, _CRAWL = 0.5, 0.05
"""The share of its speed that a robot in doubt keeps, and the least speed left to it, in m/s."""

_PLACING = Cause(Code.PLACING)


class SightedSenses(Senses):
    """Call `hear` before `locate`, on every tick."""

    jitter = 0.0015

    def __init__(self, config: AgentConfig, clock: RunClock) -> None:
        super().__init__(config)
        self.correction = Correction()
        self.doubt = Doubt(config.robot)
        self.speed_limit: float | None = None
        """While it is slowed."""
        self.by_plan = False
        """Set by the agent: whether the robot follows a path of its own."""
        self.group: GroupFilter | None = None
        self._memory = CorrectedSurroundings(config, self.model) if self.surroundings else None
        self.surroundings = self._memory
        self._clock = clock
        self._margin = pose_margin(config.robot)
        self._sensor = Sensor(config.robot, config.swarm.robots)
        self._zero: complex | None = None
        self._round = -1
        self._reviewed_at = self._reported_at = 0.0
        self._news: tuple[float, complex, Sequence[Sighting], Hint | None] | None = None
        self._recall_until: float | None = None
        self._hint: tuple[complex, Hint] | None = None

    @property
    def problem(self) -> Cause | None:
        """Why the robot must be held, if it must."""
        if problem := self.check.cause or self.locator.problem:
            return problem
        if self.group is None:
            return Cause(Code.NO_CORRECTION)
        return super().problem or (_PLACING if self.doubt.stage is Stage.PLACING else None)

    def hear(
        self,
        now: float,
        beacons: Sequence[Beacon],
        scan: Scan | None,
        detections: Detections | None,
        *,
        restarted: bool,
    ) -> None:
        """Take what came. `restarted` is whether the agent came up during the run."""
        if restarted and self._recall_until is None and not self._config.robot.is_anchor:
            self._recall_until = self._clock.uptime + _RECALL
            self.group, self.correction = None, Correction()
        self._sensor.add(now, scan, detections)
        index, time = self._config.index, self._clock.time
        for beacon in beacons:
            if beacon.sightings and beacon.sender != index and beacon.time <= time + ROUND:
                report, position = unpack(beacon.sightings), complex(*beacon.position[:2])
                if self.group is not None:
                    self.group.hear(beacon.sender, beacon.time, position, report)
                elif report.hint and report.hint.robot == index:
                    self._hint = (position, report.hint)

    def locate(
        self, now: float, uptime: float, pose: Pose | None, *, driven: bool
    ) -> MotionState | None:
        """Return how the robot stands in the world, with its uncertainty in the `spread`."""
        motion, clock = super().locate(now, uptime, pose, driven=driven), self._clock
        if motion is None:
            return None
        place, yaw = complex(*motion.pose.position[:2]), motion.pose.heading
        if self._zero is None:
            x, y = (_GRID * round(part / _GRID) for part in (place.real, place.imag))
            self._zero = complex(x, y)
        reading = Reading(clock.time, place - self._zero, yaw)
        group = self.group = self.group or self._begin(reading)
        if group is None:
            return None
        group.own.track.add(*reading)
        # All begin their rounds together, so that their filters take the same steps.
        if (number := int((clock.time if clock.running else uptime) / ROUND)) != self._round:
            self._round = number
            self._run_round(group, now, driven=driven)
        return self.correction.motion(motion, max(group.own.uncertainty - self._margin, 0.0))

    def restart(self) -> None:
        """Take the robot back in, since the operator says so."""
        super().restart()
        self.doubt.forgive()

    def disown(self, pose: Pose, owner: str) -> MotionState:
        """Hold the robot, since `pose` is that of the robot `owner`. Return where it must be."""
        return self.correction.motion(super().disown(self.correction.inverse.pose(pose), owner))

    def record(self, command: Command) -> None:
        """Note the command that was just sent."""
        super().record(self.correction.undo(command))

    def warnings(self, *, running: bool) -> list[Cause]:
        """Return what is odd but may be innocent."""
        slowed = [Cause(Code.SLOWED, (self.doubt.cause,))] * (self.doubt.stage is Stage.SLOWED)
        return slowed + super().warnings(running=running)

    def sighted(self) -> tuple[float, Sequence[int]]:
        """Return its uncertainty in m, and the robots that it sees."""
        return (self.group.own.uncertainty, self.group.lookout.seen()) if self.group else (0.0, ())

    def sign(self, beacon: Beacon | None) -> Beacon | None:
        """Return `beacon` with the report. A restarted agent is silent until it is placed."""
        if beacon is None or self.group is None:
            return None
        own, news, uptime = self.group.own, self._news, self._clock.uptime
        time, place, yaw = own.track.last
        due = news is not None or uptime - self._reported_at > REPORTS
        if not due or time != beacon.time:  # With an old reading, it has lost its pose.
            return beacon
        self._news, self._reported_at = None, uptime
        head = (place, yaw, yaw + own.correction.angle, own.uncertainty)
        if news is None:
            report = Report(*head)
        else:
            seen_at, seen_from, sightings, hint = news
            moved = tuple(s._replace(offset=s.offset + seen_from - place) for s in sightings)
            hint = hint and hint._replace(offset=hint.offset - own.place)
            report = Report(*head, time - seen_at, moved, hint)
        return beacon._replace(sightings=pack(report))

    def _begin(self, reading: Reading) -> GroupFilter | None:
        """Return a new filter, unless the robot must wait to hear how far it had drifted."""
        correction = Correction(self._zero or 0j)
        if self._hint is not None:
            position, (_, odometry, offset, angle) = self._hint
            if abs(odometry - reading.place) < _SAME_ODOMETRY:
                correction = Correction.between(odometry, position + offset, angle)
        elif self._clock.uptime < (self._recall_until or 0.0):
            return None
        self._round, self.doubt = -1, Doubt(self._config.robot)
        return GroupFilter(self._config.index, self._config.swarm.robots, reading, correction)

    def _run_round(self, group: GroupFilter, now: float, *, driven: bool) -> None:
        time, uptime, doubt = self._clock.time, self._clock.uptime, self.doubt
        group.correct(time)
        if not self._config.robot.is_anchor:
            self.correction = group.own.correction.after(Correction(-(self._zero or 0j)))
            if self._memory is not None:
                self._memory.correct(self.correction)
        seen_at, sightings, view = time, list[Sighting](), self._sensor.take()
        if view is not None:
            seen_at = time - max(now - view[0], 0.0)
            sightings = group.look(seen_at, view[1])
        self._news = (seen_at, group.own.track.last.place, sightings, group.hint(time))
        seconds, self._reviewed_at = min(uptime - self._reviewed_at, 2 * ROUND), uptime
        share = _BY_PLAN * bool(self._speed) if self.by_plan else 1.0
        doubt.review(seconds, share * driven, group, self._sensor.fault)
        if doubt.stage is not Stage.SLOWED:
            self.speed_limit = None
        elif self.speed_limit is None:
            self.speed_limit = max(_SLOWED * self._speed, _CRAWL)
