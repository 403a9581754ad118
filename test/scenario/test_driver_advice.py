"""Warnings about settings that a known driver takes badly."""

import re

import pytest
import yaml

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


def test_the_advice_for_amcl_finds_a_namespaced_turtlebot3():
    said = " ".join(warnings(build_scenario(agents=2, **CASES["type: TF"])))
    advised = yaml.safe_load(re.search(r"pose: (\{.*?\})", said)[1])
    robots = {"preset": "turtlebot3", "pose": advised}
    link = build_scenario(agents=["tb0", "tb1"], robots=robots).robots[0].pose
    assert (link.topic, link.frame_id, link.child_frame_id) == ("/tf", "map", "tb0/base_link")
