"""The middleware's settings, as environment variables. A user's own are left alone."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path

from leader_selection.resources import config_directory
from leader_selection.writing import write_text

CYCLONE = "rmw_cyclonedds_cpp"
ZENOH = "rmw_zenoh_cpp"

_SCANNED = 32
"""The processes of a computer that ROS looks for when discovery is kept to localhost."""

_SPARE = 12
"""Room for RViz, drivers and command-line tools."""

_MOST = 119
"""Beyond this, a domain's ports run into the next domain's."""

_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")

_LARGE = """  <builtin><initialPeersList>
{peers}
      </initialPeersList></builtin>
    </rtps>"""
_PEER = "        <locator><udpv4><port>{}</port><address>127.0.0.1</address></udpv4></locator>"

_CYCLONE_ROOM = (
    "<CycloneDDS><Domain><Discovery>"
    f"<MaxAutoParticipantIndex>{_MOST}</MaxAutoParticipantIndex>"
    "</Discovery></Domain></CycloneDDS>"
)


def implementation(given: Mapping[str, str]) -> str:
    """Return the middleware that the environment `given` asks for, or nothing for the default."""
    return given.get("RMW_IMPLEMENTATION", "")


def node_environment(given: Mapping[str, str]) -> dict[str, str]:
    """Return what to add to the environment `given`, for any process of ours."""
    return _cyclone_room(given) if implementation(given) == CYCLONE else _no_shared_memory(given)


def large_swarm_environment(given: Mapping[str, str]) -> dict[str, str]:
    """Return what to add to the environment `given`, for a node in a swarm of more than a few.

    Every 3 s, Fast DDS announces each process to each other one by itself. In a large swarm one
    multicast does instead, unless the user's settings say that multicast may not get through.
    """
    elsewhere = given.get("ROS_STATIC_PEERS") or given.get("ROS_DISCOVERY_SERVER")
    subnet = given.get("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET") == "SUBNET"
    multicast = subnet and not elsewhere and given.get("ROS_LOCALHOST_ONLY") != "1"
    chosen = implementation(given) in (CYCLONE, ZENOH) or _has_profile(given)
    return _naming(config_directory() / "large.xml", given) if multicast and not chosen else {}


def overview(given: Mapping[str, str]) -> dict[str, str]:
    """Return what to add to the environment `given`, so that a node is told of every topic.

    A discovery server tells a plain client only of the topics that it uses. A built-in robot would
    then miss the odometry that gives a real robot of its name away, and drive that robot. So this
    overrides the user's setting, which a TurtleBot4's shell makes by itself.
    """
    return {"ROS_SUPER_CLIENT": "TRUE"} if given.get("ROS_DISCOVERY_SERVER") else {}


def discovery_advice(given: Mapping[str, str]) -> str:
    """Return what else must run for nodes to meet, to be added to a complaint, or nothing."""
    if implementation(given) == ZENOH:
        return " (Zenoh needs its router: ros2 run rmw_zenoh_cpp rmw_zenohd)"
    if (server := given.get("ROS_DISCOVERY_SERVER")) and implementation(given) != CYCLONE:
        return f" (check that the discovery server at {server} runs)"
    return ""


def _cyclone_room(given: Mapping[str, str]) -> dict[str, str]:
    """Let a computer hold more than the 33 processes past which none starts, not even a `stop`.

    Cyclone DDS reads a list of configurations, of which the last, the user's, wins.
    """
    own = given.get("CYCLONEDDS_URI", "")
    return {"CYCLONEDDS_URI": own if _CYCLONE_ROOM in own else f"{_CYCLONE_ROOM},{own}"}


def _no_shared_memory(given: Mapping[str, str]) -> dict[str, str]:
    """Keep a node out of Fast DDS's shared memory.

    A sender locks the receiver's queue there. If it is killed or paused at that moment, all others
    who send to that receiver block for seconds. One variable turns shared memory off, except on
    localhost, where ROS adds it regardless; there, a profile keeps it from being offered.
    """
    added = {"FASTDDS_BUILTIN_TRANSPORTS": given.get("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")}
    local = _is_local(given) or given.get("ROS_LOCALHOST_ONLY") == "1"  # The latter is Humble's.
    if local and not _has_profile(given):
        added |= _naming(config_directory() / "localhost.xml", given)
    return added


def confinement(given: Mapping[str, str]) -> dict[str, str]:
    """Return what to add to the environment `given`, so that discovery stays on this computer.

    A sourced ROS exports `SUBNET` by itself, so that value is no choice of the user's. Humble reads
    another variable, about which later releases warn.
    """
    name = "ROS_AUTOMATIC_DISCOVERY_RANGE"
    if given.get(name) == "SYSTEM_DEFAULT":
        return {}
    added = {name: "OFF" if given.get(name) == "OFF" else "LOCALHOST"}
    return added | ({"ROS_LOCALHOST_ONLY": "1"} if given.get("ROS_DISTRO") == "humble" else {})


def discovery_environment(count: int, folder: Path, given: Mapping[str, str]) -> dict[str, str]:
    """Return what to add to the environment `given`, so that `count` nodes all meet.

    On localhost, Fast DDS calls only the ports of the first 32 processes, and later ones silently
    never find each other. A profile, written into `folder`, names the other ports. Where that is
    not possible, or not enough, the user is warned.
    """
    if implementation(given) in (CYCLONE, ZENOH) or not _is_local(given):
        return {}
    own = _has_profile(given)
    if count > (_SCANNED if own else _MOST) and not given.get("ROS_DISCOVERY_SERVER"):
        print(f"warning: {_too_many(count, own_profile=own)}", file=sys.stderr)
    if own or count + _SPARE <= _SCANNED:
        return {}
    domain = given.get("ROS_DOMAIN_ID", "")
    first_port = 7410 + 250 * (int(domain) if domain.isdecimal() else 0)  # As RTPS lays them out.
    ports = [first_port + 2 * number for number in range(_SCANNED, min(count + _SPARE, _MOST))]
    file = folder / "discovery.xml"
    usual = (config_directory() / "localhost.xml").read_text(encoding="utf-8")
    large = _LARGE.format(peers="\n".join(map(_PEER.format, ports)))
    write_text(file, usual.replace("</rtps>", large))
    return _naming(file, given)


def _too_many(count: int, *, own_profile: bool) -> str:
    remedy = "share the agents among fewer with --processes, or processes:="
    if own_profile:
        return (
            f"of these {count} processes, those past the first {_SCANNED} will not find each other "
            "under LOCALHOST discovery, unless your Fast DDS profile names their ports; "
            f"unset {' and '.join(_VARIABLES)}, or {remedy}"
        )
    return f"of these {count} processes, only {_MOST} can find each other on one computer; {remedy}"


def _is_local(given: Mapping[str, str]) -> bool:
    return given.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST"


def _has_profile(given: Mapping[str, str]) -> bool:
    return any(given.get(name) for name in _VARIABLES)


def _naming(file: Path, given: Mapping[str, str]) -> dict[str, str]:
    return dict.fromkeys(_VARIABLES[:1] if _has_fast_dds_3(given) else _VARIABLES, str(file))


def _has_fast_dds_3(given: Mapping[str, str]) -> bool:
    """Return whether it is the version under which each node warns about the older variable."""
    prefixes = [*given.get("AMENT_PREFIX_PATH", "").split(os.pathsep), sys.prefix]
    return any(any(Path(prefix, "lib").glob("libfastdds.so*")) for prefix in prefixes if prefix)
