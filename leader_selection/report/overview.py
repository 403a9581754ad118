"""overview.png: a whole run at a glance."""

from pathlib import Path
from typing import NamedTuple, cast

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from leader_selection.protocol.causes import Code
from leader_selection.report import panels
from leader_selection.report.incident_panel import (
    GRAVEST,
    draw_incidents,
    incident_rows,
    mark_incidents,
)
from leader_selection.report.outcome import outcome_lines, span
from leader_selection.report.run import Run, read_run
from leader_selection.report.scene import Scene, floor_of_run
from leader_selection.report.style import (
    LINE,
    RED,
    font_size,
    new_figure,
    plain,
    save,
    styled,
    wrapped,
)
from leader_selection.report.summary import remarks, settling_text
from leader_selection.report.tracks import write_tracks
from leader_selection.report.widths import NARROW
from leader_selection.scenario.dump import graph_type
from leader_selection.theory.metric import Array

DETAIL = 1500
"""Instants that are read for a figure: about two per pixel."""

_MOST_REMARKS = 5
"""Of incidents, and of other remarks."""
_MOST_LINES = 4
"""Of one remark or title."""
_NAMED_IN_PRINT = 6
_MOST_SNAPSHOTS = 12
_WIDE = 1.35
"""A floor that is so many times as wide as deep goes above the panels, not beside them."""
_MOST_LAYOUTS = 5
_SCREEN = 12.0
"""Inches."""


def draw_overview(folder: Path) -> None:
    """Draw an output folder into its overview.png and, outdoors, its tracks.geojson."""
    run = read_run(folder, DETAIL)
    write_tracks(folder, run.scenario)
    save(overview(run), folder / "overview.png")


def overview(run: Run, width: float | None = None) -> Figure:
    """Return the figure: the paths, and errors, leader, reference and incidents against time.

    With a `width` in inches, it is laid out for print.
    """
    with styled(printed=width is not None):
        figure = new_figure(width or _SCREEN, 2.0, printed=width is not None)
        corners = None
        if not len(run.trace["time"]) or not len(run.positions):
            figure.text(0.5, 0.5, "The run ended before its first tick.", ha="center")
        else:
            corners = floor_of_run(run)
            _draw(figure, run, corners, printed=width is not None)
        _caption(figure, run, printed=width is not None)
        if corners is not None:
            _settle(figure)
    return figure


def _settle(figure: Figure) -> None:
    """Repeat the layout until no label is cut off. Round a floor that is to scale, it creeps."""
    canvas = cast("FigureCanvasAgg", figure.canvas)
    for _ in range(_MOST_LAYOUTS):
        figure.draw_without_rendering()
        renderer = canvas.get_renderer()  # Matplotlib 3.5 does not find it itself.
        if min(figure.get_tightbbox(renderer).min) >= 0.0:
            return


class _Places(NamedTuple):
    """Where the parts go. `apart` says that the panels stand side by side."""

    scene: SubplotSpec
    panels: list[SubplotSpec]
    incidents: SubplotSpec | None
    apart: bool


def _places(figure: Figure, run: Run, floor: Array | None, *, printed: bool) -> _Places:
    """Divide the figure, and give it the height that its parts need."""
    graphs = len(run.scenario.graph.cycle)
    heights = [2.6, 1.5, 2.0, 1.5] + [1.1] * (graphs > 1)
    count, rows = len(heights), len(incident_rows(run))
    strip = LINE * font_size() * (0.6 + 1.5 * rows) if rows else 0.0
    width, shape = figure.get_figwidth(), 1.0 if floor is None else float(floor[1] / floor[0])
    if not printed and shape < 1.0 / _WIDE:
        tall = float(np.clip(11.0 * shape, 3.0, 6.0))
        figure.set_figheight(tall + 3.3 + (strip + 0.5) * bool(rows))
        parts = [tall, 1.8] + [strip] * bool(rows)
        whole = figure.add_gridspec(len(parts), 1, height_ratios=parts)
        grid = whole[1].subgridspec(1, count, width_ratios=[3] + [2] * (count - 1))
        return _Places(whole[0], [grid[i] for i in range(count)], whole[2] if rows else None, True)
    if printed:  # In inches, with a line for each label.
        heights = [0.7, 0.45, 0.65, 0.4, 0.15 + 0.09 * min(graphs, 8)][:count]
    else:
        heights = [5.4 * height / sum(heights) for height in heights]
    heights += [strip] * bool(rows)
    tall = sum(heights) + (0.17 if printed else 0.25) * len(heights) + 0.45
    if width < NARROW:
        above = (width - 0.6) * float(np.clip(shape, 0.4, 0.85)) + 0.8
        whole = figure.add_gridspec(2, 1, height_ratios=[above - 0.6, sum(heights)])
        tall += above
    else:
        whole = figure.add_gridspec(1, 2, width_ratios=[5, 6] if floor is None else [6, 5])
    figure.set_figheight(tall)
    grid = whole[1].subgridspec(len(heights), 1, height_ratios=heights)
    return _Places(whole[0], [grid[i] for i in range(count)], grid[count] if rows else None, False)


def _draw(figure: Figure, run: Run, corners: tuple[Array, Array] | None, *, printed: bool) -> None:
    floor = None if corners is None else corners[1] - corners[0]
    places = _places(figure, run, floor, printed=printed)
    scene = Scene(figure, places.scene, run)
    if floor is not None:
        _show_journey(scene, float(floor.max()))
    if printed:
        scene.tighten()
    scene.frame_all()
    scene.show(len(run.positions) - 1)
    scene.add_legend(10 if places.apart else 4 if printed else 5 if floor is not None else 7)
    rows = [figure.add_subplot(place) for place in places.panels]
    panels.draw_error(rows[0], run, parts=True)
    rows[0].tick_params(which="minor", labelleft=not printed)
    panels.draw_formation_error(rows[1], run)
    panels.draw_leader(rows[2], run, _NAMED_IN_PRINT if printed else panels.NAMED_UP_TO)
    panels.draw_reference(rows[3], run)
    if len(rows) > 4:
        panels.draw_graphs(rows[4], run)
    mark_incidents(rows[1], run)
    figure.align_ylabels(rows)
    if places.incidents is not None:
        rows.append(figure.add_subplot(places.incidents))
        draw_incidents(rows[-1], run)
    for axes in rows:
        if places.apart or axes is rows[-1]:
            axes.set_xlabel("time (s)")
        else:
            axes.tick_params(labelbottom=False)


def _caption(figure: Figure, run: Run, *, printed: bool) -> None:
    """Put the title on top and the remarks at the foot. The figure grows by their room."""
    width, large, small = figure.get_figwidth(), font_size("figure.titlesize"), font_size()
    outcome = [f"{text.rstrip(':.')}." for text in outcome_lines(run.summary)[:1]]
    titles = [*outcome, _setup(run), *([] if printed else _figures(run))]
    top = [line for text in titles for line in wrapped(text, width, large, _MOST_LINES)]
    foot = [line for text in _remarks(run) for line in wrapped(text, width, small, _MOST_LINES)]
    grave = any(entry["code"] in GRAVEST for entry in run.summary.get("incidents", ()))
    figure.suptitle(plain("\n".join(top)), color=RED if grave else "black")
    if foot:
        figure.supxlabel(plain("\n".join(["", *foot])), x=0.01, ha="left", size=small, color=RED)
    figure.set_figheight(figure.get_figheight() + LINE * (large * len(top) + small * len(foot)))


def _show_journey(scene: Scene, floor_width: float) -> None:
    """Show the group's shape along its way, as often as there is room for it."""
    group = max(float(np.ptp(scene.positions[0], axis=0).max()), 0.02 * floor_width)
    centres = scene.positions.mean(axis=1)[:: 1 + len(scene.positions) // 100]
    gone = float(np.linalg.norm(np.diff(centres, axis=0), axis=1).sum())
    scene.add_snapshots(int(np.clip(gone / (1.7 * group) - 1, 0, _MOST_SNAPSHOTS)))
    if group < 0.08 * floor_width:
        scene.hide_names()


def _remarks(run: Run) -> list[str]:
    """Return the damage, the incidents and the notes. Of many, the gravest and one of each kind."""
    incidents = [x for x in run.summary.get("incidents", ()) if x["code"] != Code.NOT_ARRIVED]
    firsts = {x["code"]: k for k, x in reversed(list(enumerate(incidents)))}.values()
    ranked = sorted(
        range(len(incidents)), key=lambda k: (k not in firsts, incidents[k]["code"] not in GRAVEST)
    )
    told = [incidents[k] for k in sorted(ranked[:_MOST_REMARKS])]
    others = [*run.damage, *remarks(run.summary)]
    lines = [f"{x['code'].replace('_', ' ')} {span(x)}: {x['text']}" for x in told]
    lines += others if len(others) <= _MOST_REMARKS else [*others[: _MOST_REMARKS - 1], others[-1]]
    if cut := len(incidents) + len(others) - len(lines):
        lines.append(f"… and {cut} more in summary.json")
    return lines


def _setup(run: Run) -> str:
    scenario, summary, schedule = run.scenario, run.summary, run.scenario.graph
    if schedule.range is not None:
        graph = f"links within {schedule.range:g} m"
    elif len(schedule.cycle) > 1:
        graph = f"{len(schedule.cycle)} graphs in turn"
    else:
        graph = f"{graph_type(scenario.size, schedule.cycle[0]) or 'fixed'} graph"
    setup = [f"{scenario.size} agents", graph, f"strategy {scenario.selection.strategy}"]
    setup += ["relayed reference"] if scenario.propagation == "relay" else []
    if summary.get("model") in ("ideal", "distributed"):
        setup.append(f"{summary['model']} model")
    setup += [] if summary.get("complete") else ["incomplete run"]
    return ", ".join(setup)


def _figures(run: Run) -> list[str]:
    summary = run.summary

    def figure(key: str, text: str) -> str:
        return text.format(summary[key]) if isinstance(summary.get(key), int | float) else ""

    settling, formation = settling_text(summary), run.trace["formation_error"]
    errors = [
        figure("error_integral", "error integral {:.3g}"),
        f"formation error {formation[-1]:.3g} m at the end" if len(formation) else "",
        f"settling time {settling}" if settling else "",
    ]
    others = [
        figure("handovers", "hand-overs {}"),
        figure("min_distance", "least distance {:.3g} m"),
        figure("min_clearance", "least clearance {:.3g} m"),
    ]
    return [" · ".join(filter(None, row)) for row in (errors, others)]
