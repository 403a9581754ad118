"""What a study runs: every combination, checked before the first run, and drawn for each seed."""

import hashlib
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from leader_selection.errors import InputError, RunError
from leader_selection.report.study.results import Index, Results
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.load import with_values
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.reading.located_value import Node
from leader_selection.scenario.reading.python_values import to_node, without_networkx
from leader_selection.scenario.reading.text import read_text
from leader_selection.scenario.reading.yaml_nodes import parse
from leader_selection.scenario.sections.strategies import BUILT_IN
from leader_selection.sim import runner
from leader_selection.sim.compare import Job
from leader_selection.study.progress import Progress
from leader_selection.study.rules import part_names, source_files
from leader_selection.study.variation import Variation, as_text

MOST_SEEDS = 100_000
UNNAMED = "the scenario"
_MOST_CASES = 10_000
_MOST_RUNS = 5_000_000
_MOST_WARNINGS = 12


class Request(NamedTuple):
    """A study as the user asked for it."""

    source: Scenario | Mapping[str, Any] | str | os.PathLike[str] = "paper"
    variations: Sequence[Variation] = ()
    strategies: Sequence[str] = ()
    """If empty, all that are built in and the scenario's own."""
    seeds: int = 20
    seed: int | None = None
    duration: float | None = None
    model: runner.Model = "ideal"


class Plan:
    """A request that has been checked. A *case* is one combination of the varied values."""

    def __init__(self, request: Request, *, progress: bool = False) -> None:
        """Raises InputError, which names the first case that cannot run."""
        self.request = request
        self._cases = _cases(request)
        self.name, self._document = _read(request.source)
        first = self._load(0, seed=request.seed)
        self.seeds = range(first.seed, first.seed + request.seeds)
        names = request.strategies or [*BUILT_IN, first.selection.strategy]
        self.strategies = tuple(
            dict.fromkeys(self._load(0, first.seed, name).selection.strategy for name in names)
        )
        if (runs := len(self._cases) * len(self.strategies) * len(self.seeds)) > _MOST_RUNS:
            raise InputError(f"the study has {runs:,} runs; split it into parts of {_MOST_RUNS:,}")
        self._parts = set(self.strategies)
        self._warnings: dict[str, list[int]] = {}
        self._digests: list[str] = []
        self._worlds: list[int] = []
        self.weights: list[float] = []
        """The k_n of each case."""
        with Progress(len(self._cases), 0, "checked", shown=progress) as bar:
            for case in range(len(self._cases)):
                self._check(case)
                bar.advance()
        self.files = source_files(sorted(self._parts))
        """The source of the user's own rules and parts, by relative path."""

    def warnings(self) -> list[str]:
        """Return what the user should know first, each with the cases that it is about."""
        texts = []
        for text, cases in self._warnings.items():
            more = f" and {len(cases) - 1} more" * (len(cases) > 1)
            some = len(cases) < len(self._cases)
            texts.append(f"with {self._label(cases[0])}{more}: {text}" if some else text)
        if len(texts) > _MOST_WARNINGS + 1:
            texts[_MOST_WARNINGS:] = [f"{len(texts) - _MOST_WARNINGS} more warnings are left out"]
        seen: dict[str, int] = {}
        for case, digest in enumerate(self._digests):
            if (twin := seen.setdefault(digest, case)) != case:
                same = f"{self._label(twin)} and {self._label(case)} give the same scenario"
                return [*texts, f"{same}; vary a key that matters here, or leave one out"]
        return texts

    def digest(self) -> str:
        """Return what changes with the scenario or a file that it reads, but not with comments."""
        return _digest(as_text(self._document) + "".join(self._digests))

    def empty_results(self) -> Results:
        """Return the table that the runs will fill."""
        variations = self.request.variations
        return Results(
            title(self.name, self.request.model),
            {variation.key: variation.labels for variation in variations},
            self.strategies,
            self.seeds,
            self.weights,
        )

    def jobs(self, results: Results) -> Iterator[tuple[Index, Job | str]]:
        """Yield each run that `results` lacks, seed by seed; or why it cannot be drawn."""
        for place, seed in enumerate(self.seeds):
            for case in range(len(self._cases)):
                indices = [Index(place, case, rank) for rank in range(len(self.strategies))]
                if missing := [index for index in indices if not results.done[index]]:
                    yield from self._draw(case, seed, missing)

    def _draw(self, case: int, seed: int, runs: list[Index]) -> Iterator[tuple[Index, Job | str]]:
        try:
            draw = self._load(case, seed)
        except InputError as error:
            yield from ((index, str(error)) for index in runs)
            return
        if hash(draw.world) != self._worlds[case]:
            raise RunError(f"the map of {self.name} changed during the study; put it back")
        for index in runs:
            selection = replace(draw.selection, strategy=self.strategies[index.strategy])
            yield index, Job(replace(draw, selection=selection), self.request.model)

    def _check(self, case: int) -> None:
        seed = self.seeds[0]
        scenario = self._load(case, self.request.seed)
        try:
            texts = runner.warnings(scenario, self.request.model)
        except InputError as error:
            raise self._within(case, error) from error
        for strategy in self.strategies if case else ():
            self._load(case, seed, strategy)
        if len(self.seeds) > 1 and self._repeats(case, scenario):
            texts.append(
                f"{self.name} leaves nothing to draw, so all seeds share one start and one "
                "reference; remove start.positions or reference.velocities to vary them"
            )
        for text in dict.fromkeys(texts):
            self._warnings.setdefault(text, []).append(case)
        self._digests.append(_digest(dump_scenario(scenario)))
        self._parts |= part_names(scenario)
        self._worlds.append(hash(scenario.world))
        self.weights.append(scenario.gains.k_n)

    def _repeats(self, case: int, scenario: Scenario) -> bool:
        try:
            return replace(self._load(case, self.seeds[1]), seed=scenario.seed) == scenario
        except InputError:  # That seed's runs will be recorded as failed.
            return False

    def _load(self, case: int, seed: int | None, strategy: str | None = None) -> Scenario:
        pairs = zip(self.request.variations, self._cases[case], strict=True)
        # A section comes before its keys, so that both may be varied.
        values = {v.key: v.nodes[i] for v, i in sorted(pairs, key=lambda x: x[0].key.count("."))}
        for key, option, value in (
            ("selection.strategy", "--strategies", strategy),
            ("duration", "--duration", self.request.duration),
            ("seed", "--seed", seed),
        ):
            if value is not None:
                values[key] = to_node(value, option)
        try:
            return with_values(self._document, values)
        except InputError as error:
            raise self._within(case, error) from error

    def _within(self, case: int, error: InputError) -> InputError:
        label = self._label(case)
        return InputError(f"with {label}: {error}" if label else str(error))

    def _label(self, case: int) -> str:
        pairs = zip(self.request.variations, self._cases[case], strict=True)
        return ", ".join(f"{variation.key}={variation.labels[i]}" for variation, i in pairs)


def title(name: str, model: str) -> str:
    """Return what a study's tables and figures call it."""
    return f"{name}, {model} model"


def _cases(request: Request) -> list[tuple[int, ...]]:
    if not isinstance(request.seeds, int) or not 1 <= request.seeds <= MOST_SEEDS:
        raise InputError(f"--seeds is {request.seeds}; give a count from 1 to {MOST_SEEDS}")
    keys = [variation.key for variation in request.variations]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"--vary names {key} twice; give all its values in one")
    if "duration" in keys and request.duration is not None:
        raise InputError("--vary duration cannot go with --duration; keep one of the two")
    counts = [len(variation.nodes) for variation in request.variations]
    if math.prod(counts) > _MOST_CASES:
        raise InputError(
            f"--vary gives {math.prod(counts):,} combinations, and the limit is {_MOST_CASES:,}; "
            "vary fewer keys at once"
        )
    return list(product(*map(range, counts)))


def _read(source: Scenario | Mapping[str, Any] | str | os.PathLike[str]) -> tuple[str, Node]:
    """Return a name for the scenario, and its document."""
    if isinstance(source, Scenario):
        return UNNAMED, parse(dump_scenario(source), "scenario")
    if isinstance(source, Mapping):
        return UNNAMED, to_node(without_networkx(source), "scenario")
    path, text = read_text(source)
    return os.path.basename(source), parse(text, path)  # noqa: PTH119 (any path-like)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
