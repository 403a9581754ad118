"""One simulated run: a model's samples, into a recorder."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, get_args

from leader_selection.errors import InputError
from leader_selection.report.errors import Chunk
from leader_selection.report.recorder import Recorder
from leader_selection.scenario.advice import warnings as advice
from leader_selection.scenario.model import Scenario
from leader_selection.sim.plain_values import with_plain_values

Model = Literal["distributed", "ideal"]

_YOUNG = 1_000_000
"""New objects before the garbage is collected: more than some hundred agents remember."""


def warnings(scenario: Scenario, model: Model) -> list[str]:
    """Raise InputError unless the model can run the scenario. Return what to know first."""
    return [*_check(scenario, model), *advice.warnings(with_plain_values(scenario))]


def _check(scenario: Scenario, model: Model) -> list[str]:
    if model not in get_args(Model):
        raise InputError(f"there is no model {model!r}; choose {' or '.join(get_args(Model))}")
    if scenario.duration is None:
        raise InputError(
            "duration is null, and a simulation needs an end; set it, or give --duration SECONDS"
        )
    if model == "ideal":
        from leader_selection.sim import ideal

        return ideal.check(scenario)
    return []


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """Messages hold no cycles, and searching them for any takes a sixth of a large swarm's time."""
    usual = gc.get_threshold()
    if 0 < usual[0] < _YOUNG:
        gc.set_threshold(_YOUNG, *usual[1:])
    try:
        yield
    finally:
        if usual[0] != _YOUNG:  # Or a run in another thread has set it, and will put it back.
            gc.set_threshold(*usual)


@_fewer_collections()
def run(
    scenario: Scenario,
    model: Model,
    folder: Path | None = None,
    *,
    stopped: Callable[[], bool] = lambda: False,
    listener: Callable[[Chunk], None] | None = None,
) -> dict[str, Any]:
    """Simulate, and return the summary. Without a folder nothing is written.

    The run ends early once `stopped()` is true. Then, and also after an exception, the folder
    keeps its rows and gets a summary that is marked incomplete.
    """
    _check(scenario, model)
    if model == "ideal":
        from leader_selection.sim.ideal import samples
    else:
        from leader_selection.sim.distributed import samples

        scenario = with_plain_values(scenario)
    recorder = Recorder(scenario, folder, listener)
    complete = False
    try:
        for sample in samples(scenario):
            recorder.add(sample)
            if stopped():
                break
        else:
            complete = True
    finally:
        summary = recorder.close(scenario.rate, {"complete": complete, "model": model})
    return summary
