"""The keys for GPS and for PX4's links, and what is said of them."""

import pytest

from leader_selection import InputError, load_scenario
from leader_selection.scenario.advice.gps import explain_wander, wander_warnings
from leader_selection.scenario.advice.speed import allowed_spacing
from leader_selection.scenario.dump import dump_scenario
from leader_selection.vehicle.robot import Wander
from testbed.trials.gps import square, survey

pytestmark = pytest.mark.filterwarnings("ignore::leader_selection.InputWarning")

OUT = "udpout:127.0.0.1:14580"


def pair(first, second):
    return {"each": {0: first, 1: second}}


def test_wander_survives_a_dump_and_is_left_out_where_nothing_wanders(tmp_path):
    own = {1: {"pose_wander": 1.5, "actual": {"wander": {"time": 10}}}}
    scenario = square(24, robots={"actual": {"wander": {"size": 0.8}}, "each": own})
    assert [r.actual.wander for r in scenario.robots[:2]] == [Wander(0.8, 60), Wander(0.8, 10)]
    (file := tmp_path / "dump.yaml").write_text(dump_scenario(scenario), encoding="utf-8")
    assert load_scenario(file).robots == scenario.robots
    assert "wander" not in dump_scenario(load_scenario("drones"))


@pytest.mark.parametrize(
    ("robots", "words"),
    [
        ({"connection": "udpin:127.0.0.1:14540"}, "only one can have a port"),
        (
            pair(*({"connection": "udpin:127.0.0.1:14540", "system_id": k} for k in (1, 2))),
            "only one can have a port",
        ),
        ({"connection": OUT}, "both may fly one drone"),
        ({"connection": OUT, "system_id": 2}, "both may fly one drone"),
        (pair({"connection": OUT, "system_id": 2}, {"connection": OUT}), "both may fly one drone"),
        (pair({"connection": "udpin:127.0.0.1:65536"}, {}), "has the port 65536"),
        ({"preset": ["px4", "mocap"]}, "gives the pose as PoseStamped"),
        ({"preset": "px4-dds", "pose": {"type": "Odometry"}}, "gives the pose as Odometry"),
        ({"command": {"type": "Twist"}}, "only an autopilot gives"),
        ({"command": {"frame": "body"}}, "in the body frame"),
    ],
)
def test_links_that_cannot_work_are_refused(robots, words):
    with pytest.raises(InputError, match=f"robots.*{words}"):
        square(15, robots=robots)


def test_drones_with_their_own_system_ids_may_share_a_link_and_none_needs_one():
    robots = square(15, robots=pair(*({"connection": OUT, "system_id": k} for k in (1, 2)))).robots
    assert [robot.connection for robot in robots] == [OUT, OUT, None, None]


def test_the_spacing_that_is_named_for_a_speed_allows_just_that_speed():
    needed = allowed_spacing(square(10), 3.0).needed
    assert allowed_spacing(square(needed), 0.0).speed == pytest.approx(3.0, rel=1e-4)
    text = " ".join(explain_wander(square(10, mission=survey(1))))
    assert "margin of 2.4 m" in text
    assert "The nearest are 10.0 m apart, which allows" in text
    assert "The 3 m/s that is asked needs 14." in text
    assert "will be widened" in " ".join(explain_wander(square(5)))
    assert not list(explain_wander(load_scenario("drones")))


@pytest.mark.parametrize(("size", "count"), [(0.8, 0), (0.9, 1)])
def test_more_wander_than_is_declared_gets_a_warning(size, count):
    found = list(wander_warnings(square(24, robots={"actual": {"wander": {"size": size}}})))
    assert [text.endswith("set robots.pose_wander to 0.9") for text in found] == [True] * count
