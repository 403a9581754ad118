"""The public functions. Import them from `leader_selection`."""

import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from leader_selection.errors import InputError
from leader_selection.report.errors import Chunk
from leader_selection.report.folder import create_folder
from leader_selection.report.run import Run, from_chunks, read_run
from leader_selection.report.widths import inches, require_suffix
from leader_selection.scenario.load import build_scenario, load_scenario
from leader_selection.scenario.model import Scenario
from leader_selection.sim import runner

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from leader_selection.study.api import Study

__all__ = ["Run", "Scenario", "build_scenario", "load_scenario", "open_run", "plot", "simulate"]


def simulate(
    scenario: Scenario | str | PathLike[str] = "paper",
    *,
    model: Literal["distributed", "ideal"] = "distributed",
    out: str | PathLike[str] | None = None,
) -> Run:
    """Run a scenario, a file or the name of a shipped one, and return every tick as arrays.

    With `out`, a new or empty folder, also write what `leader-selection simulate` writes.
    Raises InputError for bad input and RunError if the run fails. What the command prints as
    warnings comes as UserWarning.
    """
    known = scenario.doubts if isinstance(scenario, Scenario) else ()  # Its loader warned of those.
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    for warning in runner.warnings(scenario, model):
        if warning not in known:
            warnings.warn(warning, stacklevel=2)
    folder = None if out is None else create_folder(Path(out))
    chunks: list[Chunk] = []
    summary = runner.run(scenario, model, folder, listener=chunks.append)
    if folder is not None:
        from leader_selection.report.overview import draw_overview

        draw_overview(folder)
    return from_chunks(scenario, summary, chunks)


def open_run(folder: str | PathLike[str]) -> Run:
    """Read the output folder of a simulated or live run. Raises InputError if it is none."""
    return read_run(Path(folder))


def plot(
    run: "Run | Study | str | PathLike[str]",
    *,
    key: str | None = None,
    width: str | None = None,
    out: str | PathLike[str] | None = None,
) -> "Figure":
    """Return the Matplotlib figure of a run, a study, or the folder of either.

    `key` draws a study against that varied key. `width` lays the figure out for print: "column",
    "page", or a length such as "88mm". With `out`, it is also written, as PNG, PDF or SVG by that
    name's ending, with its fonts inside. Raises InputError for bad input.
    """
    from leader_selection.report.overview import DETAIL, overview
    from leader_selection.report.study.files import study_figure
    from leader_selection.report.style import save
    from leader_selection.study.api import Study
    from leader_selection.study.folder import is_study
    from leader_selection.study.stored import read_to_draw

    size = inches(width)
    if out is not None:
        require_suffix(Path(out))
    if isinstance(run, Study):
        figure = run.plot(key, width=width)
    elif not isinstance(run, Run) and is_study(Path(run)):
        figure = study_figure(read_to_draw(Path(run)), key, size)
    elif key is not None:
        raise InputError(f"--key is {key}, but only a study varies keys; leave it out for a run")
    else:
        figure = overview(run if isinstance(run, Run) else read_run(Path(run), DETAIL), size)
    if out is not None:
        save(figure, Path(out))
    return figure
