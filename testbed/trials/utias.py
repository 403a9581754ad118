"""The UTIAS recordings of five robots (Leung, Halpern, Barfoot and Liu, 2011), through our filter.

Each robot has a filter of its own, and hears the others' reports as bytes. Only odometry and the
cameras' sightings of robots are used; motion capture gives the starts, and judges.
"""

import cmath
from dataclasses import replace
from random import Random

import numpy as np

from leader_selection.localisation.sightings.correction import Correction
from leader_selection.localisation.sightings.group import GroupFilter
from leader_selection.localisation.sightings.track import Reading
from leader_selection.localisation.sightings.views import View
from leader_selection.protocol.sightings import ROUND, Report, Sighting, pack, unpack
from leader_selection.report.shape import shape_misses
from leader_selection.vehicle.robot import PoseLink, Robot
from leader_selection.vehicle.sensing import SightingsLink

SIZE, TICK = 5, 0.1
CAMERA = SightingsLink("topic", range_noise=0.05, bearing_noise=0.02, slip=0.08)
"""The keys that a user of these robots would write. Their odometry is their commands."""
CREATE = Robot("differential", radius=0.17, pose=PoseLink(origin="start"), sightings=CAMERA)


class Recording:
    """One set, at even ticks. Places are x + iy, by tick and robot."""

    def __init__(self, folder):
        def read(kind):
            return [np.loadtxt(folder / f"Robot{i + 1}_{kind}.dat") for i in range(SIZE)]

        truths, speeds = read("Groundtruth"), read("Odometry")
        begin = max(rows[0, 0] for rows in truths + speeds)
        self.times = np.arange(0.0, min(rows[-1, 0] for rows in truths + speeds) - begin, TICK)

        def at_ticks(stamps, values):
            return np.interp(self.times + begin, stamps, values)

        self.true = np.array([at_ticks(r[:, 0], r[:, 1] + 1j * r[:, 2]) for r in truths]).T
        self.facing = [at_ticks(r[:, 0], np.unwrap(r[:, 3]))[0] for r in truths]
        places, yaws = [], []
        for stamps, forward, turn in (rows.T for rows in speeds):
            yaw = np.append(0.0, np.cumsum(turn[:-1] * np.diff(stamps)))
            steps = forward[:-1] * np.diff(stamps) * np.exp(0.5j * (yaw[1:] + yaw[:-1]))
            places.append(at_ticks(stamps, np.append(0.0, np.cumsum(steps))))
            yaws.append(at_ticks(stamps, yaw))
        self.odometry, self.yaws = np.array(places).T, np.array(yaws).T
        robots = {code: int(i) - 1 for i, code in np.loadtxt(folder / "Barcodes.dat")[:SIZE]}
        self.frames = {}
        """By tick and observer: the time of a picture, and the robots in it, in the body frame."""
        for i, rows in enumerate(read("Measurement")):
            for stamp, code, away, bearing in rows.tolist():
                if robots.get(code, i) != i and stamp > begin:
                    key = (int((stamp - begin) / TICK) + 1, i)
                    seen = self.frames.setdefault(key, (stamp - begin, {}))[1]
                    seen[robots[code]] = cmath.rect(away, bearing)

    def start(self, i):
        return Correction.between(
            self.odometry[0, i], self.true[0, i], self.facing[i] - self.yaws[0, i]
        )

    def by_odometry(self):
        return np.array([self.start(i).place(self.odometry[:, i]) for i in range(SIZE)]).T

    def errors(self, believed):
        """Return each robot's distance from its true place, after the best shift and turn."""
        true, believed = (np.stack([z.real, z.imag, 0 * z.real], 2) for z in (self.true, believed))
        return np.sqrt(shape_misses(true, believed, np.ones(self.true.shape, bool)))


def replay(recording, *, named, loss=0.0, **keys):
    """Return where each robot believes that it is, and its uncertainty, by tick and robot.

    Unless the sightings are `named`, their barcodes are thrown away.
    """
    robots = [replace(CREATE, sightings=replace(CAMERA, **keys))] * SIZE
    odometry, yaws, random = recording.odometry.tolist(), recording.yaws.tolist(), Random(0)
    filters = [
        GroupFilter(i, robots, Reading(0.0, odometry[0][i], yaws[0][i]), recording.start(i))
        for i in range(SIZE)
    ]
    believed, stated, pictures = [], [], {}
    for tick, time in enumerate(recording.times.tolist()):
        beacons = []
        for i, group in enumerate(filters):
            own, sightings, seen_at = group.own, (), time
            own.track.add(time, odometry[tick][i], yaws[tick][i])
            picture = recording.frames.get((tick, i))
            if picture and len(picture[1]) >= len(pictures.get(i, picture)[1]):
                pictures[i] = picture
            if tick % round(ROUND / TICK) == 0:
                group.correct(time)
                if i in pictures:
                    seen_at, seen = pictures.pop(i)
                    sightings = (_named if named else _unnamed)(group, seen_at, seen)
            _, place, yaw = own.track.last
            heading, age = yaw + own.correction.angle, time - seen_at
            report = Report(place, yaw, heading, own.uncertainty, age, tuple(sightings))
            beacons.append((i, own.place, unpack(pack(report))))
        for group in filters:
            for i, place, report in beacons:
                if i != group.own.index and (not tick or random.random() >= loss):
                    group.hear(i, time, place, report)
        believed.append([group.own.place for group in filters])
        stated.append([group.own.uncertainty for group in filters])
    return np.array(believed), np.array(stated)


def _unnamed(group, time, seen):
    return group.look(time, View(0j, np.array(list(seen.values()))))


def _named(group, time, seen):
    own, link = group.own, group.own.robot.sightings
    then, now = own.track.at(time), own.track.last
    sightings = [
        Sighting(
            robot,
            then.place + place * cmath.rect(1.0, then.yaw) - now.place,
            link.range_noise * max(abs(place), 1.0),
            link.bearing_noise * max(abs(place), 1.0),
            steady=True,
        )
        for robot, place in seen.items()
    ]
    group.tell(own.index, time, now.place, sightings)
    return sightings
