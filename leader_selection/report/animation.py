"""A run as a GIF: the swarm, followed by the camera, beside its error and its leader or floor."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from PIL import Image

from leader_selection.report import panels
from leader_selection.report.run import Run
from leader_selection.report.scene import Scene, floor_of_run
from leader_selection.report.style import GREEN, ORANGE, PINK, RED, plain, styled

FRAME_SECONDS = 0.08
MOST_FRAMES = 250
"""A run that needs more to play in real time is sped up."""

_TRAIL_FRAMES = 20
_COLOURS = 64
_BESIDE = 0.3
"""Metres of floor that the close view shows around the group."""


def frame_instants(run: Run) -> list[int]:
    """Return, for each frame, an index into the run's positions."""
    times = run.position_times
    count = int(np.clip((times[-1] - times[0]) / FRAME_SECONDS + 1, 2, MOST_FRAMES))
    return [round(index) for index in np.linspace(0, len(times) - 1, count).tolist()]


@styled()
def write_gif(run: Run, path: Path, advance: Callable[[], object] = lambda: None) -> None:
    """Write the GIF of a run that has at least one tick. `advance` is called after each frame."""
    frames: list[Image.Image] = []
    for picture in _pictures(run):
        # With one palette and no dithering, a frame stores only the pixels that changed.
        palette = frames[0] if frames else _palette(picture)
        frames.append(picture.quantize(palette=palette, dither=0))  # type: ignore[arg-type]
        advance()
    frames[0].save(
        path, "GIF", save_all=True, append_images=frames[1:], duration=1000 * FRAME_SECONDS, loop=0
    )


def _palette(picture: Image.Image) -> Image.Image:
    """Return the colours of the first picture, and of the marks that may come only later."""
    sample = picture.copy()
    for place, colour in enumerate((RED, GREEN, PINK, ORANGE, "black")):
        sample.paste(colour, (20 * place, 0, 20 * place + 20, 20))
    return sample.quantize(_COLOURS, method=1)  # Most coverage, so that rare colours stay.


def _caption(run: Run, instant: int, leader: int | None) -> str:
    names = run.scenario.names
    text = f"{run.position_times[instant]:.1f} s, "
    text += "no leader" if leader is None else f"led by {names[leader]}"
    if held := [names[i] for i in np.flatnonzero(run.held[instant])]:
        text += "; held: " + (", ".join(held) if len(held) <= 3 else f"{len(held)} robots")
    return plain(text)


class _Layout(NamedTuple):
    figure: Figure
    follower: Scene
    """Its camera follows the group."""
    floor: Scene | None
    timelines: list[Axes]


def _open_space(run: Run) -> _Layout:
    """Return the group beside its error and its leader."""
    figure = Figure((8.0, 3.7), dpi=95)
    margins = (0.0, 0.44, 0.05, 0.97) if run.scenario.dimension == 3 else (0.08, 0.46, 0.13, 0.9)
    scene = Scene(figure, _place(figure, *margins), run)
    grid = figure.add_gridspec(2, 1, left=0.61, right=0.98, bottom=0.13, top=0.94, hspace=0.22)
    error, leader = figure.add_subplot(grid[0]), figure.add_subplot(grid[1])
    panels.draw_error(error, run)
    panels.draw_leader(leader, run)
    error.tick_params(labelbottom=False)
    return _Layout(figure, scene, None, [error, leader])


def _among_walls(run: Run) -> _Layout:
    """Return the whole floor, beside a close view of the group and its error."""
    figure = Figure((9.4, 4.6), dpi=95)
    floor = Scene(figure, _place(figure, 0.065, 0.69, 0.11, 0.91), run)
    floor.frame_all()
    floor.hide_names()
    close = Scene(figure, _place(figure, 0.71, 0.99, 0.41, 0.97), run)
    close.axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
    for spine in close.axes.spines.values():
        spine.set_visible(True)
    error = figure.add_subplot(_place(figure, 0.77, 0.98, 0.11, 0.36))
    panels.draw_error(error, run)
    error.tick_params(which="minor", labelleft=False)
    return _Layout(figure, close, floor, [error])


def _place(figure: Figure, left: float, right: float, bottom: float, top: float) -> SubplotSpec:
    return figure.add_gridspec(1, 1, left=left, right=right, bottom=bottom, top=top)[0]


def _pictures(run: Run) -> Iterator[Image.Image]:
    figure, scene, floor, timelines = (_among_walls if floor_of_run(run) else _open_space)(run)
    canvas = FigureCanvasAgg(figure)
    timelines[-1].set_xlabel("time (s)")
    cursors = [axes.axvline(0.0, color=ORANGE) for axes in timelines]
    caption = figure.text(0.02, 0.94, "", fontsize=10)
    moving = [scene.axes, *([floor.axes] if floor else []), *cursors, caption]
    for artist in moving:
        artist.set_visible(False)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for artist in moving:
        artist.set_visible(True)

    low, high = scene.positions.min(axis=1), scene.positions.max(axis=1)
    reach = 0.55 * (high - low).max(axis=0)
    if floor:  # A robot that is left behind must not make specks of the others.
        reach = np.minimum(reach, 0.8 * np.median((high - low).max(axis=1))) + _BESIDE
    instants = frame_instants(run)
    for frame, instant in enumerate(instants):
        time, centre = run.position_times[instant], (low[instant] + high[instant]) / 2.0
        scene.frame(centre - reach, centre + reach)
        scene.show(instant, since=instants[max(0, frame - _TRAIL_FRAMES)])
        if floor:
            floor.show(instant, since=0)
        caption.set_text(_caption(run, instant, scene.leader(instant)))
        for cursor in cursors:
            cursor.set_xdata([time, time])
        canvas.restore_region(background)
        for artist in moving:
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
