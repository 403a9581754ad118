"""One robot's picture of the group, from its own odometry and views and the others' reports.

Every robot runs the same filter on the same raw evidence, less what the radio lost. Each round:

    agree     bring the picture into the frame that the others go by
    predict   move every robot on by its odometry
    update    by the last round's sightings, this robot's and the others'
    match     name what is in the newest view, and report it
"""

import math
from collections import deque
from collections.abc import Collection, Sequence

from leader_selection.localisation.sightings.agreement import agree
from leader_selection.localisation.sightings.correction import Correction
from leader_selection.localisation.sightings.kalman import Kalman, Spread
from leader_selection.localisation.sightings.lookout import Lookout
from leader_selection.localisation.sightings.matching import match
from leader_selection.localisation.sightings.member import Member
from leader_selection.localisation.sightings.track import Reading, Track
from leader_selection.localisation.sightings.update import LOST, Tie, update
from leader_selection.localisation.sightings.views import View
from leader_selection.protocol.sightings import ROUND, Hint, Report, Sighting
from leader_selection.vehicle.robot import Robot
from leader_selection.vehicle.sensing import LEAST_UNCERTAINTY

BY_EYE = Spread(0.09, 0.11)
"""How well a robot is put down: within 0.15 m and 10°, perhaps at the very edge of both."""

_MOST = 8
"""Robots in one filter, the nearest. Its work grows with the cube of this."""

_KEPT = 0.75
"""A robot gives up its place in the filter only to one at this share of its distance."""

_SILENCE = 1.0
"""Seconds without a report after which a robot's own word on its pose is taken again."""

_LEFT = 5.0
"""Metres from which a robot that nobody sees no longer bears on the others' uncertainty."""

_SIGMAS = 3.0
"""Standard deviations that the stated uncertainty covers: 99% in the plane."""

_REMEMBERED = 8
"""Batches of one robot's sightings that are known again if the radio repeats them."""


class GroupFilter:
    """Times are run time, and places x + iy."""

    def __init__(
        self, index: int, robots: Sequence[Robot], first: Reading, correction: Correction
    ) -> None:
        """The robot is put down by eye where `correction` takes its `first` odometry."""
        self._robots = robots
        self.own = self._member(index, first, correction)
        self.lookout = Lookout(index)
        self.ambiguous = False
        """Whether this round's view had candidates for a robot, named or not."""
        self.saw = self.was_seen = False
        """Whether the last round took a sighting by this robot, and one of it."""
        self._kalman = Kalman(self.own.place)
        self._kalman.add(self.own, BY_EYE, None)
        self._members = {index: self.own}
        self._outside: dict[int, tuple[float, complex, Report]] = {}
        self._batches: dict[int, deque[object]] = {}
        self._claims: dict[Member, tuple[complex, Report]] = {}
        self._waiting: list[tuple[int, float, complex, Sequence[Sighting]]] = []
        self._hints = 0

    def hear(self, sender: int, time: float, position: complex, report: Report) -> None:
        """Take the report in a beacon, which has that `time` and `position`."""
        member = self._members.get(sender)
        if member is not None and time - member.track.last.time > _SILENCE:
            self._forget(member)  # Nobody knows which way it went meanwhile.
            member = None
        if member is None:
            self._outside[sender] = (time, position, report)
            if len(self._members) < _MOST:
                self._admit(sender)
        elif time >= member.track.last.time:
            member.track.add(time, report.odometry, report.yaw)
            self._claims[member] = (position, report)
        if report.sightings and sender in self._members:
            known = self._batches.setdefault(sender, deque(maxlen=_REMEMBERED))
            if (time, report.sightings) not in known:
                known.append((time, report.sightings))
                self.tell(sender, time - report.age, report.odometry, report.sightings)

    def tell(
        self, observer: int, time: float, odometry: complex, sightings: Sequence[Sighting]
    ) -> None:
        """Keep named `sightings` for the next round. Their offsets count from `odometry`."""
        self._waiting.append((observer, time, odometry, sightings))

    def correct(self, time: float) -> None:
        """Begin a round: correct all poses by what has come, and state the uncertainty."""
        own, kalman = self.own, self._kalman
        while self._claims:
            member, (position, report) = self._claims.popitem()
            member.claimed, member.uncertainty = _claimed(position, report), report.uncertainty
        self._choose_members()
        heard = [m for m in kalman.members if time - m.track.last.time < ROUND]
        in_touch = self.lookout.in_touch()
        discord = agree(kalman.members, heard, in_touch)
        kalman.predict(own.place, ROUND)
        ties, self._waiting = self._ties(), []
        ties = update(kalman, ties)
        self.lookout.note(ties)
        self.ambiguous = False
        self.saw = any(tie.observer is own for tie in ties)
        self.was_seen = any(tie.target is own for tie in ties)
        own.claimed = own.correction
        if not own.robot.is_anchor:
            deviation = self._deviation(in_touch)
            spread = _SIGMAS * math.hypot(deviation, own.robot.pose_noise)
            # Of two robots whose filters disagree, each answers for half.
            own.uncertainty = math.hypot(spread, discord / 2, LEAST_UNCERTAINTY)

    def look(self, time: float, view: View) -> list[Sighting]:
        """Name what the robot saw at `time`. Return what to report, from its last odometry."""
        own, linked = self.own, self.lookout.linked()
        unlinked = [member for i, member in self._members.items() if i not in linked]
        matches, self.ambiguous = match(self._kalman, own, time, view, unlinked)
        if matches and all(found.lost for found in matches) and not own.robot.is_anchor:
            # All that it sees is out of place. Until that is settled, so may it be.
            miss = min(LOST.place, *(abs(found.miss) for found in matches))
            own.uncertainty = max(own.uncertainty, miss * (not (self.saw or self.was_seen)))
        sightings = self.lookout.choose(matches, own)
        self.tell(own.index, time, own.track.last.place, sightings)
        return sightings

    def hint(self, time: float) -> Hint | None:
        """Return where one of the silent robots was, counted from zero. They take turns."""
        silent = [
            member
            for member in self._kalman.members
            if time - member.track.last.time > _SILENCE and not member.robot.is_anchor
        ]
        if not silent:
            return None
        self._hints += 1
        member = silent[self._hints % len(silent)]
        return Hint(member.index, member.track.last.place, member.place, member.correction.angle)

    def _deviation(self, in_touch: Collection[int]) -> float:
        """Return that of its place in the group. One that was left far behind is no part of it."""
        own, members = self.own, self._kalman.members
        if len(members) < 2:
            return BY_EYE.place
        near = [m for m in members if m.index in in_touch or abs(m.place - own.place) < _LEFT]
        return self._kalman.deviation(own, near if len(near) > 1 else members)

    def _member(self, index: int, reading: Reading, correction: Correction) -> Member:
        robot = self._robots[index]
        track = Track(reading, robot.pose_noise)
        return Member(index, robot, track, correction, reading, claimed=correction)

    def _admit(self, index: int) -> None:
        time, position, report = self._outside.pop(index)
        reading = Reading(time, report.odometry, report.yaw)
        self._members[index] = member = self._member(index, reading, _claimed(position, report))
        member.uncertainty = report.uncertainty
        # Once under way, all have drifted together: its pose is as good as this robot's, or so.
        spread = BY_EYE._replace(place=max(BY_EYE.place, report.uncertainty / _SIGMAS))
        self._kalman.add(member, spread, self.own if time > _SILENCE else None)

    def _forget(self, member: Member) -> None:
        self._kalman.remove(self._members.pop(member.index))

    def _choose_members(self) -> None:
        """In a large group, trade the furthest members for robots that are much nearer."""
        here, outside = self.own.place, self._outside
        while outside:
            nearest = min(outside, key=lambda index: abs(outside[index][1] - here))
            furthest = max(self._kalman.members, key=lambda member: abs(member.place - here))
            if abs(outside[nearest][1] - here) >= _KEPT * abs(furthest.place - here):
                return
            self._forget(furthest)
            self._admit(nearest)

    def _ties(self) -> list[Tie]:
        members, ties = self._members, []
        for index, time, odometry, sightings in self._waiting:
            observer = members.get(index)
            for robot, offset, along, across, steady in sightings if observer else ():
                target = members.get(robot)
                was = target.track.at(time) if target and target is not observer else None
                if observer and target and was and offset:
                    sight = offset / abs(offset)
                    weights = (sight / along, 1j * sight / across)
                    ties.append(
                        Tie(observer, target, odometry + offset, was.place, *weights, steady)
                    )
        return ties


def _claimed(position: complex, report: Report) -> Correction:
    return Correction.between(report.odometry, position, report.heading - report.yaw)
