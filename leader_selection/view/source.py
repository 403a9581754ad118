"""What the page asks of a recorded run and of a live swarm alike."""

import math
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple, Protocol

import numpy as np

from leader_selection.theory.metric import Array
from leader_selection.view.snapshot import Incident, Setting, Snapshot

Command = Mapping[str, Any]
"""From a browser: `do` says what, and `value` may hold anything."""

TRAIL_STEP = 1.0 / 3.0
"""Seconds between two points of a trail. A large swarm's trails are shorter, and not coarser."""
GAP = 1.0
"""Seconds without data, across which no line is drawn. Snapshots come at least at 5 Hz."""
_TRAIL_POINTS = 800
_PLOTTED = 150


class Tone(str, Enum):
    """How a text is coloured."""

    PLAIN = "plain"
    GOOD = "good"
    WARNING = "warning"
    BAD = "bad"


class Banner(NamedTuple):
    """A text for the operator. An empty one does not show."""

    text: str = ""
    tone: Tone = Tone.PLAIN


class Source(Protocol):
    """A swarm to show."""

    setting: Setting | None
    snapshot: Snapshot | None
    goal: tuple[float, float] | None

    @property
    def banners(self) -> dict[str, Banner]:
        """What came of the commands, by the id of the element that shows it."""

    def advance(self, now: float, watched: bool) -> None:
        """Bring `snapshot` up to the time `now`. `watched` is whether a browser shows it."""

    def obey(self, command: Command) -> None:
        """Follow `command`, if it is one that this source knows."""

    def stop(self) -> None:
        """Stop at once. Any thread may call it."""

    def trails(self) -> Array:
        """Return the recent positions, of shape (instants, agents, 3), with NaN in gaps."""

    def panel(self) -> dict[str, Any]:
        """Return its part of the panel's state."""


def trail_length(size: int) -> int:
    """Return how many points each robot's trail has, in a swarm of `size`."""
    return max(3, min(60, _TRAIL_POINTS // size))


def number(value: object) -> float | None:
    """Return `value` if it is a finite number."""
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e12:
        return float(value)
    return None


def incident_rows(incidents: Sequence[Incident], time: float) -> list[dict[str, Any]]:
    """Return `incidents` for the panel, each with whether it goes on at `time`."""
    return [{**incident._asdict(), "open": incident.lasts_at(time)} for incident in incidents]


def curve(times: Array, errors: Array) -> list[list[float] | None]:
    """Return points to plot, with None where an error is not finite, and the line breaks.

    Of each short stretch the least and the greatest are kept, so no peak is lost.
    """
    finite = np.isfinite(times + errors)
    times, errors, breaks = times[finite], errors[finite], np.cumsum(~finite)[finite]
    step, kept = max(1, math.ceil(len(times) / _PLOTTED)), set[int]()
    for start in range(0, len(times), step):
        stretch = errors[start : start + step]
        kept |= {start + int(stretch.argmin()), start + int(stretch.argmax())}
    points: list[list[float] | None] = []
    last = None
    for i in sorted(kept):
        if last is not None and breaks[i] != breaks[last]:
            points.append(None)
        points.append([round(float(times[i]), 3), float(f"{errors[i]:.3g}")])
        last = i
    return points
