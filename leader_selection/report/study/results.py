"""The figures of every run of a study, in arrays, at about a hundred bytes a run."""

import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.errors import InputError
from leader_selection.scenario.reading.located_value import listed, shown
from leader_selection.theory.metric import Array

OUTCOMES = ("arrived", "incidents", "contacts")
"""Whether the group arrived, its incidents, and the contacts among them. 0.2.0 had none."""
FIGURES = (
    *("error_integral", "settling_time", "handovers", "unsettled", "reference_changes"),
    *("mean_formation_error", "final_formation_error", "max_formation_error"),
    *("min_distance", "min_clearance", "held"),
    *OUTCOMES,
)
"""Keys of a run's summary. `held` counts the robots."""
_COUNTS = ("handovers", "unsettled", "reference_changes", "held", "incidents", "contacts")
_TYPES = {**dict.fromkeys(_COUNTS, int), "arrived": bool}

Outcome = tuple[float | None, ...] | str
"""A run's `FIGURES`, or why it failed."""

_LONGEST_REASON = 500
_LONGEST_LABEL = 32


class Index(NamedTuple):
    """A run's place among the seeds, the combinations of varied values, and the strategies."""

    seed: int
    case: int
    strategy: int


class Results:
    """Arrays have the axes of `Index`. A figure that is unknown is not a number."""

    def __init__(
        self,
        name: str,
        vary: Mapping[str, Sequence[str]],
        strategies: Sequence[str],
        seeds: range,
        weights: Sequence[float],
    ) -> None:
        """`vary` has the labels of each key's values, and `weights` each case's k_n, if known."""
        self.name, self.vary, self.strategies, self.seeds = name, vary, strategies, seeds
        self.weights = weights
        self.cases = list(product(*vary.values()))
        self.done = np.zeros((len(seeds), len(self.cases), len(strategies)), bool)
        self.failures: dict[Index, str] = {}
        self._values = np.full((*self.done.shape, len(FIGURES)), math.nan)
        self.baseline: dict[str, str] = {}
        """The strategy, and the values of some keys, of the run that each is divided by."""
        self.choose_baseline({})

    def choose_baseline(self, wanted: Mapping[str, str]) -> None:
        """Divide by `constant`, or else the first strategy; if it is alone, by the first case."""
        choices = {"strategy": self.strategies, **self.vary}
        for key, value in wanted.items():
            if key not in choices:
                raise InputError(
                    f"--baseline names {shown(key)}, which the study does not vary; "
                    f"choose from {listed(choices, 'or')}"
                )
            if value not in choices[key]:
                raise InputError(
                    f"--baseline: the study has no {key} {shown(value)}; "
                    f"choose from {listed(choices[key], 'or')}"
                )
        first = "constant" if "constant" in self.strategies else self.strategies[0]
        if len(self.strategies) == 1 and not set(wanted) - {"strategy"}:
            wanted = {key: labels[0] for key, labels in self.vary.items()}
        self.baseline = {"strategy": first, **wanted}

    def record(self, index: Index, outcome: Outcome) -> None:
        """Take a run's outcome. A reason becomes one line."""
        if isinstance(outcome, str):
            line = "".join(c if c.isprintable() else " " for c in outcome[:_LONGEST_REASON])
            self.failures[index] = sys.intern(" ".join(line.split()) or "it failed")
        else:
            self._values[index] = np.array(outcome, float)
        self.done[index] = True

    def row(self, index: Index) -> dict[str, Any]:
        """Return a run as runs.csv has it."""
        figures = {
            key: None if math.isnan(value) else _TYPES.get(key, float)(value)
            for key, value in zip(FIGURES, self._values[index].tolist(), strict=True)
        }
        return {
            "strategy": self.strategies[index.strategy],
            "seed": self.seeds[index.seed],
            **figures,
            **dict(zip(self.vary, self.cases[index.case], strict=True)),
            "failure": self.failures.get(index),
        }

    def indices(self) -> Iterator[Index]:
        """Yield the runs that have ended, in order."""
        return (Index(*place) for place in np.ndindex(self.done.shape) if self.done[place])

    def counted(self) -> NDArray[np.bool_]:
        """Return, by seed and case, whether every strategy has ended. Only those are compared."""
        return np.asarray(self.done.all(axis=2))

    def figure(self, key: str) -> Array:
        """Return one figure of every run that is `counted`."""
        values = self._values[..., FIGURES.index(key)]
        return np.where(self.counted()[..., None], values, math.nan)

    def ratios(self, key: str) -> Array:
        """Return each run's figure over that of the baseline's run on the same seed.

        There is none where either failed, or just one of them is zero.
        """
        values = self.figure(key)
        base = values[:, self.baseline_cases(), self.strategies.index(self.baseline["strategy"])]
        with np.errstate(all="ignore"):
            ratios = np.where(values == base[..., None], 1.0, values / base[..., None])
            return np.where(np.isfinite(ratios) & (ratios > 0.0), ratios, math.nan)

    def baseline_cases(self) -> list[int]:
        """Return, for each case, the one that it is divided by."""
        places = {case: place for place, case in enumerate(self.cases)}
        return [places[tuple(map(self.baseline.get, self.vary, case))] for case in self.cases]

    def baseline_name(self) -> str:
        """Return the baseline in words, or nothing if each run would be divided by itself."""
        if len(self.strategies) == 1 and self.baseline_cases() == list(range(len(self.cases))):
            return ""
        values = [f"{k}={self.short(k, v)}" for k, v in self.baseline.items() if k != "strategy"]
        return self.baseline["strategy"] + f" with {', '.join(values)}" * bool(values)

    def short(self, key: str, label: str) -> str:
        """Return a value's label for a table or a figure. One that is cut gets its number."""
        if len(label) <= _LONGEST_LABEL:
            return label
        return f"#{self.vary[key].index(label) + 1} {label[: _LONGEST_LABEL - 6]}..."

    def title(self) -> str:
        """Return what the means are of."""
        counts = self.counted().sum(axis=0)
        least, most = int(counts.min()), int(counts.max())
        if most <= 1:
            return f"{self.name}: one seed"
        seeds = f"{least} to {most}" if least < most else most
        return f"{self.name}: mean of {seeds} seeds with its 95% confidence interval"

    def failure_report(self) -> str:
        """Return how many runs failed and why the first did, or nothing."""
        if not self.failures:
            return ""
        row = self.row(min(self.failures))
        run = ", ".join(f"{key}={row[key]}" for key in ("strategy", "seed", *self.vary))
        return (
            f"{len(self.failures)} of {self.done.size} runs failed, each with its reason in the "
            f"column failure. The first was {run}: {row['failure']}"
        )
