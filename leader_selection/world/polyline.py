"""Lines through points in space."""

from collections.abc import Sequence

import numpy as np

from leader_selection.theory.metric import Array
from leader_selection.theory.vectors import Vector


def telling(points: Sequence[Vector] | Array, tolerance: float) -> list[int]:
    """Return the indices of enough points for a line that is off by `tolerance` m at most.

    This is Douglas and Peucker's method, which here also keeps where a line turns back on itself.
    """
    places = np.asarray(points, float)
    kept, spans = {0, len(places) - 1}, [(0, len(places) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        between, chord = places[first + 1 : last] - places[first], places[last] - places[first]
        length = float(np.linalg.norm(chord))
        unit = chord / (length or 1.0)
        along = np.clip(between @ unit, 0.0, length)
        errors = np.linalg.norm(between - along[:, None] * unit, axis=1)
        errors = np.maximum(errors, np.maximum.accumulate(along) - along)
        if errors.max() > tolerance:
            kept.add(worst := first + 1 + int(errors.argmax()))
            spans += [(first, worst), (worst, last)]
    return sorted(kept)
