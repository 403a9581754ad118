"""A run as a GIF: the swarm, followed by the camera, beside its error and its leader."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from leader_selection.report import panels
from leader_selection.report.run import Run
from leader_selection.report.scene import Scene
from leader_selection.report.style import ORANGE, plain, styled

FRAME_SECONDS = 0.08
MOST_FRAMES = 250
"""A run that needs more to play in real time is sped up."""

_TRAIL_FRAMES = 20
_COLOURS = 64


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
    return picture.quantize(_COLOURS, method=1)  # Most coverage, so that rare colours stay.


def _caption(run: Run, instant: int, leader: int | None) -> str:
    names = run.scenario.names
    text = f"{run.position_times[instant]:.1f} s, "
    text += "no leader" if leader is None else f"led by {names[leader]}"
    if held := [names[i] for i in np.flatnonzero(run.held[instant])]:
        text += "; held: " + (", ".join(held) if len(held) <= 3 else f"{len(held)} robots")
    return plain(text)


def _pictures(run: Run) -> Iterator[Image.Image]:
    figure = Figure((8.0, 3.7), dpi=95)
    canvas = FigureCanvasAgg(figure)
    margins = (0.0, 0.44, 0.05, 0.97) if run.scenario.dimension == 3 else (0.08, 0.46, 0.13, 0.9)
    left, right, bottom, top = margins
    place = figure.add_gridspec(1, 1, left=left, right=right, bottom=bottom, top=top)[0]
    scene = Scene(figure, place, run)
    grid = figure.add_gridspec(2, 1, left=0.61, right=0.98, bottom=0.13, top=0.94, hspace=0.22)
    error, leader = figure.add_subplot(grid[0]), figure.add_subplot(grid[1])
    panels.draw_error(error, run)
    panels.draw_leader(leader, run)
    error.tick_params(labelbottom=False)
    leader.set_xlabel("time (s)")
    cursors = [axes.axvline(0.0, color=ORANGE) for axes in (error, leader)]
    caption = figure.text(0.02, 0.94, "", fontsize=10)
    moving = [scene.axes, *cursors, caption]
    for artist in moving:
        artist.set_visible(False)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for artist in moving:
        artist.set_visible(True)

    low, high = scene.positions.min(axis=1), scene.positions.max(axis=1)
    reach = 0.55 * (high - low).max(axis=0)
    instants = frame_instants(run)
    for frame, instant in enumerate(instants):
        time, centre = run.position_times[instant], (low[instant] + high[instant]) / 2.0
        scene.frame(centre - reach, centre + reach)
        scene.show(instant, since=instants[max(0, frame - _TRAIL_FRAMES)])
        caption.set_text(_caption(run, instant, scene.leader(instant)))
        for cursor in cursors:
            cursor.set_xdata([time, time])
        canvas.restore_region(background)
        for artist in moving:
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
