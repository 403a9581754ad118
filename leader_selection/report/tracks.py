"""tracks.geojson: a run on Earth, for any map viewer. RFC 7946 puts the longitude first."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from leader_selection.report.run import position_blocks
from leader_selection.report.tables import POSITIONS
from leader_selection.scenario.model import Scenario
from leader_selection.theory.metric import Array
from leader_selection.world.geodesy import Origin
from leader_selection.world.polygon import Polygon, area
from leader_selection.world.polyline import telling
from leader_selection.writing import write_text

_TOLERANCE = 0.1
"""Metres by which a thinned track may be off."""

_COLUMNS = [POSITIONS.index(name) for name in ("x", "y", "z", "time")]

Position = list[float]
"""Longitude, latitude and perhaps altitude."""


def write_tracks(folder: Path, scenario: Scenario) -> None:
    """Write each robot's track from positions.csv, and the fence, if the run has an origin."""
    if (origin := scenario.origin) is None:
        return
    tracks: list[list[Array]] = [[] for _ in scenario.names]
    for block in position_blocks(folder, scenario.size):
        for agent, track in enumerate(tracks):
            rows = block[:, agent, _COLUMNS]
            track.append(rows[telling(rows[:, :3], _TOLERANCE)])
    features = [
        _track(origin, name, agent, np.vstack(track))
        for agent, (name, track) in enumerate(zip(scenario.names, tracks, strict=True))
        if track
    ]
    if fence := scenario.safety.fence:
        features += (_zone(origin, "fence", polygon) for polygon in fence.inside)
        features += (_zone(origin, "keep out", polygon) for polygon in fence.outside)
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    text = f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n'
    write_text(folder / "tracks.geojson", text)


def _track(origin: Origin, name: str, agent: int, rows: Array) -> dict[str, Any]:
    rows = rows.repeat(2, axis=0) if len(rows) == 1 else rows  # A line needs two positions.
    parts = list(_cut([_position(origin, row[:3]) for row in rows.tolist()]))
    properties = {"name": name, "agent": agent, "began": rows[0, 3], "ended": rows[-1, 3]}
    return _feature(properties, "LineString", parts)


def _zone(origin: Origin, name: str, polygon: Polygon) -> dict[str, Any]:
    corners = polygon if area(polygon) > 0.0 else polygon[::-1]  # anticlockwise
    ring = [_position(origin, (x, y, 0.0))[:2] for x, y in (*corners, corners[0])]
    if len(parts := list(_cut(ring))) > 1:  # Across the date line, its outline stands for it.
        return _feature({"name": name}, "LineString", parts)
    return _feature({"name": name}, "Polygon", [[ring]])


def _feature(properties: dict[str, Any], kind: str, parts: Sequence[Any]) -> dict[str, Any]:
    whole = {"type": kind, "coordinates": parts[0]}
    geometry = whole if len(parts) == 1 else {"type": f"Multi{kind}", "coordinates": parts}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _position(origin: Origin, place: Sequence[float]) -> Position:
    latitude, longitude, altitude = origin.to_global((place[0], place[1], place[2]))
    return [round(longitude, 8), round(latitude, 8), round(altitude, 2)]


def _cut(line: list[Position]) -> Iterator[list[Position]]:
    """Yield the parts of a line between its crossings of the date line, as the RFC asks.

    A place that is none on Earth, as a faulty pose may be, is left out.
    """
    line = [position for position in line if math.isfinite(sum(position))]
    part = line[:1]
    for a, b in pairwise(line):
        if abs(b[0] - a[0]) > 180.0:
            edge = math.copysign(180.0, a[0])
            share = (edge - a[0]) / (b[0] + 2 * edge - a[0] or 1.0)
            rest = [round(p + share * (q - p), 8) for p, q in zip(a[1:], b[1:], strict=True)]
            yield [*part, [edge, *rest]]
            part = [[-edge, *rest]]
        part.append(b)
    yield part
