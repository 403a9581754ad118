"""`compare` for Python. Import it from `leader_selection`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from leader_selection.errors import InputError
from leader_selection.report.study.means import means, table
from leader_selection.report.study.results import Results
from leader_selection.report.widths import inches
from leader_selection.scenario.model import Scenario
from leader_selection.study.plan import Plan, Request
from leader_selection.study.session import check_options, opened
from leader_selection.study.variation import Variation, from_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Study:
    """The results of `compare`. Printed, it is the command's table."""

    def __init__(self, results: Results, variations: Sequence[Variation]) -> None:
        self._results = results
        self._given = {v.key: dict(zip(v.labels, v.given, strict=True)) for v in variations}

    def __str__(self) -> str:
        return table(self._results)

    @property
    def runs(self) -> list[dict[str, Any]]:
        """The rows of runs.csv, with None for an empty cell, and varied values as given."""
        return [self._as_given(self._results.row(index)) for index in self._results.indices()]

    @property
    def means(self) -> list[dict[str, Any]]:
        """The rows of compare.csv, in the same form."""
        return [self._as_given(row) for row in means(self._results)]

    def plot(self, key: str | None = None, *, width: str | None = None) -> "Figure":
        """Return the Matplotlib figure against a varied key, or else that of compare.png.

        `width` is as for `leader_selection.plot`.
        """
        from leader_selection.report.study.files import study_figure

        return study_figure(self._results, key, inches(width))

    def _as_given(self, row: dict[str, Any]) -> dict[str, Any]:
        return row | {key: values[row[key]] for key, values in self._given.items()}


def compare(
    scenario: Scenario | Mapping[str, Any] | str | PathLike[str] = "paper",
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    strategies: Iterable[str] | None = None,
    seeds: int = 20,
    seed: int | None = None,
    duration: float | None = None,
    model: Literal["distributed", "ideal"] = "ideal",
    baseline: str | Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    resume: bool = False,
    progress: bool = True,
) -> Study:
    """Run every strategy on every combination of the values in `vary`, over the same seeds.

    `scenario` is a file, a shipped name, or the keys of `build_scenario` as a dict. A `Scenario`
    is drawn already, so its seeds share one start. `vary` maps dotted keys to their values.
    `baseline` is a strategy, or maps "strategy" and varied keys to the values to divide by.
    The rest is as for the command, but nothing is written without `out`.

    Raises InputError before any run if a combination is bad, and RunError if the cluster is lost.
    A run that fails has its reason in `failure`, and gives a UserWarning.
    """
    folder = None if out is None else Path(out)
    check_options(folder, resume=resume, jobs=jobs, scheduler=scheduler)
    if not isinstance(vary, Mapping | None):
        raise InputError(f"vary is {vary!r}; give a dict, as in {{'gains.k_p': [1, 2.5]}}")
    variations = [from_values(key, values) for key, values in (vary or {}).items()]
    names = strategies.split(",") if isinstance(strategies, str) else strategies
    request = Request(
        scenario, variations, () if names is None else list(names), seeds, seed, duration, model
    )
    plan = Plan(request, progress=progress)
    results = plan.empty_results()
    wanted = {"strategy": baseline} if isinstance(baseline, str) else baseline or {}
    results.choose_baseline(
        {k: v if k == "strategy" else from_values(k, [v]).labels[0] for k, v in wanted.items()}
    )
    for warning in plan.warnings():
        warnings.warn(warning, stacklevel=2)
    with opened(
        plan,
        results,
        out=folder,
        write=folder is not None,
        resume=resume,
        jobs=jobs,
        scheduler=scheduler,
    ) as session:
        session.run(progress=progress)
    if failures := results.failure_report():
        warnings.warn(failures, stacklevel=2)
    return Study(results, variations)
