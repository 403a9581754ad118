"""What an agent's node and its watchdog ask of a robot's driver. Each opens one of its own."""

import importlib
from typing import Protocol

from leader_selection.agent.inbox import Knowledge
from leader_selection.protocol.causes import Cause
from leader_selection.protocol.flight import FlightOrder
from leader_selection.protocol.messages import Telemetry
from leader_selection.protocol.sightings import Detections
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.world.scan import Scan

_NO_TELEMETRY = Telemetry()


class Platform(Protocol):
    """One robot's driver, built from a node, the scenario and an index. Only `stop` may wait."""

    def open_sensors(self, known: Knowledge) -> None:
        """Begin to read poses and scans. A watchdog does not."""

    def watch(self, now: float) -> None:
        """Follow the robot's own state. Each tick begins with this."""

    def pose(self, now: float) -> Pose | None:
        """Return the pose that has come since the last tick, if any, in the world frame."""

    def scan(self, now: float, time: float) -> Scan | None:
        """Return the scan that has come since the last tick, if any. `time` is the run's."""

    def detections(self, now: float, time: float) -> Detections | None:
        """Return what a detector of robots has seen since the last tick, likewise."""

    def send(self, now: float, command: Command) -> None:
        """Have the robot obey `command` until the next."""

    def make_safe(self, now: float, *, abandoned: bool = False) -> str:
        """Keep still a robot that no agent commands. It is `abandoned` until this names a deed."""
        self.send(now, Command())
        return ""

    def stop(self, *, ours: bool = True) -> None:
        """Give the last command. A flight that is not `ours` is left alone."""

    def obey(self, order: FlightOrder) -> None:
        """Take off or land, where the traits say that it does."""

    def telemetry(self) -> Telemetry:
        """Return what its autopilot says of itself."""
        return _NO_TELEMETRY

    def charge(self) -> float | None:
        """Return the share of a full charge, negative if unknown; None to read a BatteryState."""

    def coasting(self) -> Vector:
        """Return its velocity, while it moves by another's commands."""
        return ZERO

    def hindrance(self) -> Cause | None:
        """Return why the robot must be held, as far as only its driver knows."""

    def pose_advice(self) -> str:
        """Return what keeps poses or scans from coming, with the remedy, or nothing."""
        return ""

    def warning(self) -> str:
        """Return what is amiss without holding the robot, or nothing."""
        return ""


class Source(Protocol):
    """A topic of a robot's sensor."""

    def advice(self) -> str:
        """Return what keeps its messages from coming, with the remedy, or nothing."""


def first_advice(*sources: Source | None) -> str:
    """Return that of the first of `sources` that has any."""
    return next(filter(None, (source.advice() for source in sources if source)), "")


def open_platform(node: TickingNode, scenario: Scenario, index: int) -> Platform:
    """Return the platform of robot `index`. No other is imported."""
    module, name = traits(scenario.robots[index]).platform.split(":")
    kind = getattr(importlib.import_module(f"{__package__}.{module}"), name)
    platform: Platform = kind(node, scenario, index)
    return platform
