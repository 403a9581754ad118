"""The robot's own beacon."""

import math

from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.config import AgentConfig
from leader_selection.safety.tracker import Tracker
from leader_selection.vehicle.motion import MotionState


def compose(
    config: AgentConfig,
    motion: MotionState,
    tracker: Tracker,
    speed: float,
    turn: int,
    *,
    held: bool,
) -> Beacon:
    """Return the `turn`-th beacon. The silent robots take turns at being passed on in it."""
    swarm, index = config.swarm, config.index
    pose, _, ahead, spread, _, astray = motion
    beacon = Beacon(
        swarm.fingerprint,
        index,
        tracker.time,
        pose.position,
        speed,
        held,
        silent=index,
        ahead=ahead,
        spread=spread,
        astray=astray,
        members=tracker.members.record,
        abstains=tracker.abstains,
    )
    if not tracker.silent:
        return beacon
    last = list(tracker.silent.values())[turn % len(tracker.silent)]
    # Its lag counts as speed: those who hear this reckon with a timeout's travel.
    speed = last.speed + (math.hypot(*last.ahead) + last.spread) / swarm.timeout
    return beacon._replace(silent=last.sender, silent_position=last.position, silent_speed=speed)
