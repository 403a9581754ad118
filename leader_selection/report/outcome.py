"""What happened in a run: whether the group arrived, and what went wrong."""

import math
from collections.abc import Hashable, Mapping, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from leader_selection.errors import OutcomeError
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.ending import Ending
from leader_selection.protocol.phase import Phase
from leader_selection.report.contacts import Contacts
from leader_selection.report.errors import Chunk
from leader_selection.report.goal import Goal
from leader_selection.report.incidents import IncidentLog, Trouble
from leader_selection.report.sample import Sample
from leader_selection.report.shape import ShapeError
from leader_selection.scenario.mission import Home
from leader_selection.scenario.model import Scenario

_DISCOVERY = 5.0
"""Seconds that a live monitor may need to find a node which it has never heard."""

_ORDERED = (Code.GROUNDED, Code.TAKING_OFF, Code.ARMED, Code.LANDING)
"""Holds that the operator asks for. They are incidents only while the group is meant to move."""

_ENDINGS: dict[int, Code] = {Ending.TAKEN_OVER: Code.MISSION_ENDED, Ending.LOST: Code.MISSION_LOST}

_PRINTED = 12
"""Incidents that a terminal is shown."""

_SIGNS = attrgetter(
    "alive",
    "held",
    "warned",
    "problem",
    "phase",
    "master_alive",
    "cut_off",
    "away",
    "progress.speed_cap",
    "progress.bookmark.ending",
)


class Outcome:
    """Gathers it from the samples. Those of a `live` run are what the nodes report."""

    def __init__(self, scenario: Scenario, *, live: bool) -> None:
        self.goal = Goal(scenario)
        self.shape = ShapeError()
        self.steered = scenario.steered
        """Whether the reference ever came from waypoints or an operator."""
        self._names = scenario.names
        self._live = live
        self._log = IncidentLog(scenario.names)
        self._contacts = Contacts(scenario, self._log)
        self._signs: tuple[object, ...] = ()
        self._heard: set[int | None] = set()
        self._all_found_at = math.inf if live else 0.0
        # After a leader's death several may claim its place, until they hear of each other.
        self._election = 2 * scenario.network.timeout
        self._apart: tuple[int, ...] = ()
        self._differs_since = math.inf
        self._time = 0.0

    def add(self, samples: Sequence[Sample], chunk: Chunk) -> None:
        """Take the next ticks, and the same as a chunk."""
        self._all_found_at = min(self._all_found_at, samples[0].time + _DISCOVERY)
        for sample in samples:
            signs = (_SIGNS(sample), sample.time < self._all_found_at)
            if signs != self._signs or sample.cut_off:
                self._signs = signs
                self._log.note("signs", sample.time, self._troubles(sample))
        self._time = samples[-1].time
        self.steered |= samples[-1].progress.steered
        self.goal.add(samples)
        true = all(len(sample.truth) for sample in samples)
        positions = chunk.positions
        if any(len(sample.truth) for sample in samples):
            positions = np.array([sample.judged for sample in samples], float)
        self.shape.add(positions, chunk.slots, chunk.alive & chunk.members)
        self._contacts.add(samples, positions, true=true or not self._live)

    def incidents(self) -> list[dict[str, Any]]:
        """Return those so far."""
        return self._log.entries()

    def close(self) -> dict[str, Any]:
        """Return the keys of the summary, now that the run is over."""
        if shortfall := self.goal.shortfall():
            self._log.note("goal", self._time, {None: shortfall})
        arrival = {"arrived": self.goal.arrived, "arrival_time": self.goal.arrived_at}
        return {**arrival, "incidents": self.incidents()}

    def _troubles(self, sample: Sample) -> dict[Hashable, Trouble]:
        names, found = self._names, list(self._silences(sample))
        if sample.phase is Phase.STOPPED:
            found.append(Trouble(Cause(Code.EMERGENCY_STOP)))
        if apart := self._cut_off(sample):
            told = ", ".join(names[i] for i in apart)
            found.append(Trouble(Cause(Code.PARTITION, (told,)), apart))
        if sample.problem:
            absent = {i for i, alive in enumerate(sample.alive) if not alive} | sample.held.keys()
            blocked = sample.problem.code is Code.BLOCKED
            found.append(Trouble(sample.problem, tuple(absent - sample.away) if blocked else ()))
        if sample.progress.speed_cap:
            found.append(Trouble(Cause(Code.SPEED_CAPPED, said=sample.progress.speed_cap)))
        if ending := _ENDINGS.get(sample.progress.bookmark.ending):
            found.append(Trouble(Cause(ending)))
        found += [Trouble(c, (i,)) for i, c in sample.warned.items() if c.code is Code.RULE_FAILED]
        troubles: dict[Hashable, Trouble] = {(t.cause.code, t.robots): t for t in found}
        for i, cause in sample.held.items():
            at_rest = sample.phase is not Phase.RUNNING or sample.progress.kind == Home.kind
            ordered = cause.code in _ORDERED and at_rest
            if not ordered and i not in sample.away:
                troubles[cause.code, i] = Trouble(Cause(Code.HELD, (names[i], cause)), (i,))
        return troubles

    def _cut_off(self, sample: Sample) -> tuple[int, ...]:
        """Return who follows another leader. A change, as in a cut that heals, must last first."""
        self._differs_since = min(self._differs_since, sample.time)
        lasted = sample.time - self._differs_since >= self._election
        if lasted or sample.cut_off in ((), self._apart):
            self._apart, self._differs_since = sample.cut_off, math.inf
        return self._apart

    def _silences(self, sample: Sample) -> list[Trouble]:
        alive: dict[int | None, bool] = {**dict(enumerate(sample.alive)), None: sample.master_alive}
        self._heard.update(node for node, heard in alive.items() if heard)
        return [
            Trouble(Cause(Code.MASTER_LOST))
            if node is None
            else Trouble(Cause(Code.AGENT_LOST, (self._names[node],)), (node,))
            for node, heard in alive.items()
            if not heard
            and node not in sample.away
            and (node in self._heard or sample.time >= self._all_found_at)
        ]


def headline(summary: Mapping[str, Any]) -> str:
    """Return a sentence on whether the group arrived; nothing if it had no goal."""
    if summary.get("arrived") is None:
        return ""
    if summary["arrived"]:
        time = summary.get("arrival_time")
        return "Arrived." if time is None else f"Arrived at {time:.1f} s."
    why = [x["text"] for x in summary.get("incidents", ()) if x["code"] == Code.NOT_ARRIVED]
    return f"Not arrived: {why[0]}." if why else "Not arrived."


def outcome_lines(summary: Mapping[str, Any]) -> list[str]:
    """Return the lines that open a printed summary; none for a run of a release without them."""
    if "incidents" not in summary:
        return []
    incidents = summary["incidents"]
    listed = [x for x in incidents if x["code"] != Code.NOT_ARRIVED]
    count = f"{len(listed)} incident{'s' * (len(listed) > 1)}:" if listed else ""
    # Of a long list, the first of each kind is shown in any case.
    firsts = {x["code"]: k for k, x in reversed(list(enumerate(listed)))}.values()
    shown = sorted({*firsts, *range(min(_PRINTED, len(listed)))})
    lines = [f"  {listed[k]['code']} {span(listed[k])}: {listed[k]['text']}" for k in shown]
    if len(shown) < len(listed):
        lines.append(f"  and {len(listed) - len(shown)} more, in summary.json")
    first = (headline(summary), count if incidents else "No incidents.")
    return [" ".join(filter(None, first)), *lines]


def span(entry: Mapping[str, Any]) -> str:
    """Return when an incident or a hold lasted, in words."""
    if entry.get("until") is None:
        return f"from {entry['time']:.1f} s"
    return f"between {entry['time']:.1f} and {entry['until']:.1f} s"


def enforce(summary: Mapping[str, Any]) -> None:
    """Raise OutcomeError after a contact, or if the group has not arrived."""
    faults = [x["text"] for x in summary.get("incidents", ()) if x["code"] == Code.CONTACT][:1]
    faults += ["the group did not arrive"] * (summary.get("arrived") is False)
    if faults:
        raise OutcomeError(", and ".join(faults))
