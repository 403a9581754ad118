"""A run as a rosbag2 in MCAP form. It holds standard message types only, and needs no ROS."""

import heapq
import math
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import Any

from leader_selection.errors import RunError
from leader_selection.report.run import position_blocks, read_header, trace_blocks
from leader_selection.report.tables import MOTIONS, TRACE
from leader_selection.scenario.model import Scenario

_SCALARS = {
    **dict.fromkeys(("leader", "leaders", "graph"), ("std_msgs/msg/Int32", int)),
    **dict.fromkeys(
        ("error", "formation_error", "velocity_error", "e_p", "e_v", "e_u"),
        ("std_msgs/msg/Float64", float),
    ),
}

_Entries = Iterator[tuple[int, str, Any]]
"""Nanoseconds since the start of the run, a topic and a message; in order of time."""


def write_bag(folder: Path, bag: Path) -> None:
    """Stream an output folder into `bag`, a folder that does not exist yet."""
    try:
        from rosbags.rosbag2 import StoragePlugin, Writer
        from rosbags.typesys import Stores, get_typestore
    except ImportError as error:
        raise RunError(
            f"export needs the library rosbags ({error}); run: pip install 'rosbags>=0.11'"
        ) from error

    scenario, *_ = read_header(folder)
    store = get_typestore(Stores.ROS2_HUMBLE)
    entries = heapq.merge(
        _trace(folder, scenario, store.types),
        _poses(folder, scenario, store.types),
        key=itemgetter(0),
    )
    topics = {}
    with Writer(bag, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
        for stamp, topic, message in entries:
            kind = message.__msgtype__
            if topic not in topics:
                topics[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(topics[topic], stamp, store.serialize_cdr(message, kind))


def _trace(folder: Path, scenario: Scenario, types: Any) -> _Entries:
    frame = scenario.frame
    for block in trace_blocks(folder, scenario):
        for values in block.tolist():
            row = dict(zip(TRACE, values, strict=True))
            stamp, header = _header(row["time"], frame, types)
            for column, (kind, convert) in _SCALARS.items():
                yield stamp, f"/trace/{column}", types[kind](convert(row[column]))
            vector = types["geometry_msgs/msg/Vector3"](*(row[f"reference_{a}"] for a in "xyz"))
            stamped = types["geometry_msgs/msg/Vector3Stamped"](header, vector)
            yield stamp, "/trace/reference", stamped


def _poses(folder: Path, scenario: Scenario, types: Any) -> _Entries:
    point, pose = types["geometry_msgs/msg/Point"], types["geometry_msgs/msg/Pose"]
    stamped = types["geometry_msgs/msg/PoseStamped"]
    quaternion = types["geometry_msgs/msg/Quaternion"]
    namespaces, frame = scenario.namespaces, scenario.frame
    for block in position_blocks(folder, scenario.size):
        for rows in block.tolist():
            stamp, header = _header(rows[0][0], frame, types)
            for name, (_, _, x, y, z, *motions) in zip(namespaces, rows, strict=True):
                half = motions[MOTIONS.index("heading")] / 2 if motions else 0.0
                turn = quaternion(0.0, 0.0, math.sin(half), math.cos(half))
                yield stamp, f"/{name}/position", stamped(header, pose(point(x, y, z), turn))


def _header(time: float, frame: str, types: Any) -> tuple[int, Any]:
    stamp = max(0, round(time * 1e9))
    instant = types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9))
    return stamp, types["std_msgs/msg/Header"](instant, frame)
