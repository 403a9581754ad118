"""Where a lidar's mount and a leader's dwell come from, and that a dump keeps their meaning."""

import math

import pytest

from leader_selection import build_scenario, load_scenario
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.sections.timing import REAL_DWELL
from leader_selection.world.scan import Mount

BOTH = ("pose", "upside_down")


def reloaded(scenario, folder):
    (folder / "dump.yaml").write_text(dump_scenario(scenario))
    return load_scenario(folder / "dump.yaml")


@pytest.mark.parametrize(
    ("preset", "keys", "mount", "blind", "from_tf"),
    [
        ("turtlebot4", {}, Mount(-0.04, 0, math.pi / 2), 0, BOTH),
        ("turtlebot3", {}, Mount(-0.032), 0.16, BOTH),
        ("diff_drive_controller", {}, Mount(), 0, BOTH),
        ("turtlebot4", {"pose": [0, 0, 0]}, Mount(), 0, ("upside_down",)),
        ("turtlebot3", {"upside_down": True, "blind": 0}, Mount(-0.032, 0, 0, True), 0, ("pose",)),
        ("turtlebot4", {"pose": [0.1, 0, 1], "upside_down": False}, Mount(0.1, 0, 1), 0, ()),
    ],
)
def test_a_written_key_beats_tf_which_beats_the_preset(
    tmp_path, preset, keys, mount, blind, from_tf
):
    scenario = build_scenario(agents=2, robots={"preset": preset, "scan": keys})
    for link in (scenario.robots[0].scan, reloaded(scenario, tmp_path).robots[0].scan):
        assert (link.mount, link.blind, link.from_tf) == (mount, blind, from_tf)


def test_a_dump_keeps_unlike_lidars_apart(tmp_path):
    each = {1: {"preset": "turtlebot3"}, 2: {"scan": {"pose": [-0.04, 0, math.pi / 2]}}}
    for more in ({}, {3: {"scan": None}}):
        robots = {"preset": "turtlebot4", "scan": {}, "each": each | more}
        scenario = build_scenario(agents=4, robots=robots)
        assert reloaded(scenario, tmp_path) == scenario
        assert scenario.robots[0].scan != scenario.robots[2].scan


def test_a_preset_brings_no_lidar():
    assert build_scenario(agents=2, robots={"preset": "turtlebot4"}).robots[0].scan is None


def test_the_mount_is_sought_on_the_robots_own_tf_and_on_the_common_one():
    def topics(**robots):
        return build_scenario(agents=2, robots=robots).robots[1].mount_topics

    assert topics(scan={}) == ("tf_static", "/tf_static")
    assert topics(scan={}, pose={"type": "TF", "topic": "base/tf"})[0] == "base/tf_static"
    assert topics() == topics(scan={"pose": [0, 0, 0], "upside_down": False}) == ()


@pytest.mark.parametrize(
    ("robots", "dwell"),
    [
        ({}, 0),
        ({"model": "differential"}, 0),
        ({"preset": "turtlebot3"}, REAL_DWELL),
        ({"driver": "gazebo"}, REAL_DWELL),
        ({"each": {1: {"driver": "hardware"}}}, REAL_DWELL),
    ],
)
def test_real_robots_dwell_unless_the_file_says_otherwise(tmp_path, robots, dwell):
    assert build_scenario(agents=2, robots=robots).selection.dwell == dwell
    written = build_scenario(agents=2, robots=robots, selection={"dwell": 0})
    assert written.selection.dwell == reloaded(written, tmp_path).selection.dwell == 0


@pytest.mark.parametrize("name", ["paper", "relay", "lossy"])
def test_the_papers_leaders_dwell_under_no_driver(name):
    scenario = load_scenario(name)
    assert (scenario.selection.dwell, scenario.default_dwell) == (0, False)
