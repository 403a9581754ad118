"""Warnings about settings that a known driver takes badly."""

import pytest

from leader_selection import build_scenario
from leader_selection.scenario.advice.warnings import warnings

DRONES = {"preset": "crazyswarm2"}
AMCL = {"type": "PoseWithCovarianceStamped", "topic": "amcl_pose"}
CASES = {
    "type: TF": {"robots": {"preset": "turtlebot3", "pose": AMCL}},
    "Mellinger": {"robots": {**DRONES, "command": {"type": "VelocityWorld"}}},
    "too few setpoints": {"robots": DRONES, "rate": 2},
    "land straight down": {"robots": DRONES, "formation": {"offsets": [[0, 0, 0], [0.1, 0, 1]]}},
}


@pytest.mark.parametrize("words", CASES)
def test_each_is_said_only_where_it_applies(words):
    said = " ".join(warnings(build_scenario(agents=2, **CASES[words])))
    assert [other for other in CASES if other in said] == [words]
