"""One number for all that the computers of a swarm must agree on.

It is taken from every field of the scenario, so a new key counts unless it is listed here.
"""

import zlib
from dataclasses import fields, is_dataclass, replace

from leader_selection.scenario.model import GraphSchedule, Scenario
from leader_selection.world.grid import Grid
from leader_selection.world.model import World

MAY_DIFFER = frozenset(
    {
        # How one run is started.
        "duration",
        "seed",
        # The route, which only the master reads.
        "reference.period",
        "reference.velocities",
        "reference.waypoints",
        "reference.speed",
        "reference.tolerance",
        "mission",
        # How an agent reaches its own driver.
        "robots.platform",
        "robots.connection",
        "robots.system_id",
        "robots.command",
        "robots.pose.topic",
        "robots.pose.type",
        "robots.pose.reliable",
        "robots.pose.frame_id",
        "robots.pose.child_frame_id",
        "robots.scan.topic",
        "robots.sightings.topic",
        "robots.battery.topic",
        # What is only simulated. Delay and jitter are not: the filters reckon with them.
        "faults",
        "network.loss",
        "network.burst",
        "network.duplicate",
        "robots.actual",
    }
)
"""The keys that are left out, with all the keys under them."""

_DECIMALS = 6
"""Of a number that count. Maths libraries round apart in later ones."""


def fingerprint(scenario: Scenario) -> int:
    """Return a hash of 32 bits, alike on all computers whose scenarios may run together.

    Beside `MAY_DIFFER`, it leaves out obstacles that are not known, and starts on which no real
    robot relies. Those are usually drawn from the seed.
    """
    counted = any(r.driver != "built-in" and r.pose.origin == "start" for r in scenario.robots)
    if not (scenario.start.check or counted):
        scenario = replace(scenario, start=replace(scenario.start, positions=()))
    return zlib.crc32(_text(scenario, "").encode())


def _text(value: object, key: str) -> str:
    """Return `value`, which stands under the dotted `key`, alike in every version of Python."""
    if value is None or isinstance(value, bool | str):
        return ascii(value)
    if isinstance(value, int | float):
        return repr(round(float(value), _DECIMALS) + 0.0)  # 1 is 1.0, and −0 is 0.
    if isinstance(value, tuple):
        return f"[{','.join(_text(item, key) for item in value)}]"
    if isinstance(value, Grid):
        return value.digest
    if isinstance(value, World):  # The order of the obstacles means nothing.
        shapes = sorted(_text(shape, f"{key}.obstacles") for shape in value.known.obstacles)
        value = replace(value, obstacles=())
        return _fields(value, key) + "".join(shapes)
    if isinstance(value, GraphSchedule):  # Its edges may be very many, and no weight is computed.
        exact = repr(value.cycle) + repr(value.weights)
        return _fields(replace(value, cycle=(), weights=()), key) + exact
    return _fields(value, key)


def _fields(record: object, key: str) -> str:
    assert is_dataclass(record), f"the fingerprint cannot read {key}, a {type(record).__name__}"
    keys = {f.name: f"{key}.{f.name}".lstrip(".") for f in fields(record) if f.compare}
    parts = (
        f"{name}={_text(getattr(record, name), inner)}"
        for name, inner in keys.items()
        if inner not in MAY_DIFFER
    )
    return f"({','.join(parts)})"
