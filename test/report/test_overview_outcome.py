"""The overview says whether the group arrived, and shows each incident at its time."""

from dataclasses import replace
from pathlib import Path

import pytest

from leader_selection import open_run, plot

STORED = Path(__file__).parents[1] / "runs" / "0.2.0-map"


def incident(code, robots, time, until):
    return {"code": code, "robots": robots, "time": time, "until": until, "text": f"a {code} here"}


def drawn(arrived, incidents, width=None):
    run = open_run(STORED)
    summary = {**run.summary, "arrived": arrived, "incidents": incidents}
    figure = plot(replace(run, summary=summary), width=width)
    figure.canvas.draw()
    return figure, [" ".join(text.get_text().split()) for text in figure.texts]


def test_a_good_run_says_so_and_has_no_row_of_incidents():
    figure, (title,) = drawn(True, [])
    assert title.startswith("Arrived. No incidents.")
    assert len(figure.axes) == 5


def test_each_incident_spans_its_time_and_names_its_robots():
    odd = "$x_{$ and a great deal more"
    incidents = [incident("held", ["ada"], 2.0, 4.0), incident("contact", [odd], 5.0, None)]
    figure, (title, foot) = drawn(False, incidents)
    axes = figure.axes[-1]
    assert title.startswith("Not arrived. 2 incidents.")
    assert figure.texts[0].get_color() != "black"
    assert "held between 2.0 and 4.0 s: a held here" in foot
    assert [label.get_text() for label in axes.get_yticklabels()] == ["contact", "held"]
    spans = [bars.get_paths()[0].get_extents().intervalx.tolist() for bars in axes.collections[::2]]
    assert spans == [[5.0, pytest.approx(10.0)], [2.0, 4.0]]
    assert [text.get_text().strip() for text in axes.texts] == [r"\$x_{\$ a…eal more", "ada"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("width", [None, "column"])
@pytest.mark.slow
def test_among_many_a_late_contact_still_shows_and_no_names_overlap(width):
    many = [incident(f"kind_{k % 9}", ["ada", "bo"], k / 30, k / 30 + 0.1) for k in range(200)]
    figure, (_, foot) = drawn(True, [*many, incident("contact", ["cy"], 9.0, 9.1)], width)
    axes = figure.axes[-1]
    labels = [label.get_text() for label in axes.get_yticklabels()]
    assert (labels[0], labels[-1], len(labels)) == ("contact", "others ×110", 6)
    assert "a contact here … and 196 more" in foot
    boxes = [text.get_window_extent() for text in axes.texts]
    assert boxes
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
