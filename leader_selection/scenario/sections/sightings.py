"""The keys of `robots` that are about sightings and drift: from a file, and back."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, fields
from typing import Any

from leader_selection.scenario.reading.located_value import Entry
from leader_selection.vehicle.robot import Actual, Robot, Wander
from leader_selection.vehicle.sensing import (
    SIGHTING_NOISE,
    OdometryError,
    Outline,
    SightingError,
    SightingsLink,
)

NESTED = ("sightings", "outline", "actual.odometry", "actual.sightings", "actual.wander")
"""The sections in which a single robot's keys add to the fleet's."""


def read_sensing(values: dict[str, Any]) -> None:
    """Put the records in place of the sections, among one robot's flat `values`."""

    def keys(kind: type, prefix: str) -> dict[str, Any]:
        names = (field.name for field in fields(kind))
        return {name: values[prefix + name] for name in names if prefix + name in values}

    if values.get("sightings") is not None:
        source = values.get("sightings.from", "scan")
        link: dict[str, Any] = dict(
            zip(("range_noise", "bearing_noise"), SIGHTING_NOISE[source], strict=True)
        )
        values["sightings"] = SightingsLink(source, **link | keys(SightingsLink, "sightings."))
    outline = keys(Outline, "outline.") if values.pop("outline", {}) is not None else {}
    if outline:
        x, y = _numbers(outline.get("at", (0.0, 0.0)))
        radius = outline.get("radius", values.get("radius", Robot.radius))
        values["outline"] = Outline(radius, (x, y))
    values["actual.odometry"] = OdometryError(**keys(OdometryError, "actual.odometry."))
    values["actual.sightings"] = SightingError(**keys(SightingError, "actual.sightings."))
    values["actual.wander"] = Wander(**keys(Wander, "actual.wander."))
    values["actual.start_error"] = _numbers(values.get("actual.start_error", Actual.start_error))


def _numbers(items: Sequence[Any]) -> tuple[float, ...]:
    return tuple(item.value if isinstance(item, Entry) else item for item in items)


def check_sensing(robot: Robot, settings: dict[str, Entry]) -> None:
    """Refuse sightings that cannot come."""
    if robot.sights_by("scan") and robot.scan is None:
        settings["sightings"].fail(
            "come from the scan, but the robot has no lidar; add scan: {} beside it, "
            "or write from: topic"
        )
    if robot.sights_by("scan") and "sightings.topic" in settings:
        settings["sightings.topic"].fail(
            "goes only with from: topic; add that, or name the lidar's topic in scan.topic"
        )


def check_planar(section: Entry, robots: Sequence[Robot], dimension: int) -> None:
    """Refuse sightings in space."""
    if dimension == 3 and any(robot.sightings for robot in robots):
        layers = (section, *(own for _, own in section["each"].value or ()))
        written = next(x["sightings"] for x in layers if x["sightings"].value is not None)
        written.fail("work in the plane, but the dimension is 3; set dimension: 2")


def write_sensing(keys: dict[str, Any], robot: Robot, fleet: Collection[Actual]) -> None:
    """Spell one robot's `keys` as a file has them, without those that the `fleet` does not use."""
    if link := robot.sightings:
        keys["sightings"] = {"from": link.source, **asdict(link)}
        del keys["sightings"]["source"]
        if link.source == "scan":
            del keys["sightings"]["topic"]
    for name in ("odometry", "sightings", "start_error", "wander"):
        if all(getattr(other, name) == getattr(Actual, name) for other in fleet):
            del keys["actual"][name]
