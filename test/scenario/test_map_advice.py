"""Maps that are valid, but would send robots astray."""

import math

import numpy as np
import pytest

from leader_selection.scenario.advice.warnings import warnings
from leader_selection.scenario.load import load_scenario
from testbed.worlds import write_map

SAVED = np.full((40, 40), 254, np.uint8)
SAVED[:10] = 205
"""Two metres square, of which a quarter was never seen."""
SHADED = np.tile(np.arange(190, 230, dtype=np.uint8), (40, 1))


def said(folder, picture, word, **keys):
    write_map(folder, picture, **keys)
    file = folder / "lab.yaml"
    file.write_text(
        "{agents: 2, world: {map: map.yaml}, start: {positions: [[1, 1], [1.5, 1]]},"
        " safety: {avoid_obstacles: true}}"
    )
    return [warning for warning in warnings(load_scenario(file)) if word in warning]


@pytest.mark.parametrize("mode", ["trinary", "scale"])
def test_grey_that_counts_as_floor_is_named_with_its_line_its_area_and_a_remedy(tmp_path, mode):
    (warning,) = said(tmp_path, SAVED, "grey", free_thresh=0.25, mode=mode)
    assert "map.yaml:6: free_thresh is 0.25" in warning
    assert " 1 m² " in warning
    assert not said(tmp_path, SAVED, "grey", free_thresh=warning.split()[-1], mode=mode)


@pytest.mark.parametrize(
    ("picture", "keys"),
    [
        (np.maximum(SAVED, 254), {}),
        (SHADED, {}),
        (SAVED, {"negate": 1}),
        (SAVED, {"mode": "raw"}),
        (np.dstack([SAVED, np.where(SAVED == 205, 0, 255).astype(np.uint8)]), {}),
    ],
    ids=["all seen", "a drawing", "negated", "raw", "transparent"],
)
def test_the_same_threshold_is_fine_where_no_unseen_cell_is_free(tmp_path, picture, keys):
    assert not said(tmp_path, picture, "grey", free_thresh=0.25, **keys)


@pytest.mark.parametrize(("yaw", "count"), [(0, 0), (math.tau, 0), (0.1, 1), (-0.1, 1)])
def test_a_turned_origin_is_warned_of(tmp_path, yaw, count):
    assert len(said(tmp_path, SAVED, "AMCL", origin=[0, 0, yaw])) == count
