"""Places in degrees, the fence, and the step home, as a scenario gives them."""

import math

import pymap3d
import pytest

from leader_selection import InputError, build_scenario, load_scenario
from leader_selection.scenario.advice.drivers import live_problem
from leader_selection.scenario.advice.warnings import warnings
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.mission import Home
from testbed.trials.fences import drones

pytestmark = pytest.mark.filterwarnings("ignore::leader_selection.InputWarning")

ZERO = (47.397742, 8.545594, 488)
WORLD = {"origin": dict(zip(("latitude", "longitude", "altitude"), ZERO, strict=True))}
HERE = {"latitude": 47.3981, "longitude": 8.5461}
FIELD = [[-20, -20], [60, -20], [60, 60], [-20, 60]]


def outdoors(*steps, fence=None, **keys):
    mission = {"mission": {"steps": list(steps)}} if steps else {}
    return drones(fence, 600, **{"world": WORLD, **mission, **keys})


def degrees(x, y):
    latitude, longitude, _ = pymap3d.enu2geodetic(x, y, 0, *ZERO)
    return {"latitude": float(latitude), "longitude": float(longitude)}


def test_degrees_become_metres_wherever_a_place_is_due(tmp_path):
    above, east = HERE | {"height": 15}, pymap3d.geodetic2enu(*HERE.values(), 503, *ZERO)
    starts = [[0, 0, 0], [15, 0, 0], [15, 15, 0], [0, 15, 0]]
    scenario = outdoors(
        {"go": above},
        {"through": [above]},
        {"leave": 0, "park": above},
        {"home": True},
        fence=[degrees(*corner) for corner in FIELD],
        start={"positions": [degrees(x, y) for x, y, _ in starts]},
    )
    go, through, leave, home = scenario.mission.steps
    waypoint = outdoors(reference={"waypoints": [above]}).reference.waypoints[0]
    assert go.place == through.places[0] == leave.park == waypoint
    assert math.dist(go.place, (*east[:2], 15)) < 0.001
    assert max(map(math.dist, scenario.start.positions, starts)) < 0.001
    assert max(map(math.dist, scenario.safety.fence.inside[0], FIELD)) < 0.001
    assert home == Home()
    (file := tmp_path / "again.yaml").write_text(dump_scenario(scenario))
    assert load_scenario(file) == scenario


def test_an_origin_alone_is_no_room_with_walls():
    assert not outdoors().world


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ({"latitude": 8.5461, "longitude": 47.3981}, "5,6.. km from world.origin.*swapped"),
        ({"latitude": -47.3981, "longitude": 8.5461}, "sign of the latitude"),
        ({"latitude": -47.3981, "longitude": -171.4544}, "20,015 km from world.origin"),
        ({"latitude": 122.1, "longitude": 37.4}, "latitude is 122.1.*swapped"),
        ({"latitude": 473981000, "longitude": 8.5}, "MAVLink's units, write 47.3981"),
        ({"latitude": 47.4, "longitude": 237.9}, "write -122.1"),
        ({"latitude": "47°23'53\"N", "longitude": 8.5}, "decimal degrees"),
        ({"latitude": "47,3981", "longitude": 8.5}, "decimal point"),
        ({"latitude": 47.4}, "lacks the key 'longitude'"),
    ],
)
def test_wrong_degrees_are_named(place, words):
    with pytest.raises(InputError, match=rf"steps\[0\].go.*{words}"):
        outdoors({"go": place | {"height": 9}})


def test_degrees_need_an_origin_and_in_space_a_height():
    with pytest.raises(InputError, match=r"go is in degrees.*origin: \{latitude: 47.3981,"):
        outdoors({"go": HERE | {"height": 9}}, world={})
    with pytest.raises(InputError, match="go lacks the key 'height'"):
        outdoors({"go": HERE})


@pytest.mark.parametrize("world", [WORLD, {}])
def test_metres_that_look_like_degrees_get_a_warning(world):
    (doubt,) = outdoors({"go": [47.3981, 8.5461, 15]}, world=world).doubts
    assert "write {latitude: 47.3981, longitude: 8.5461}" in doubt
    assert not outdoors({"go": [47, 8.5, 15]}, {"go": [20.1234, 3.4567, 9]}, world=world).doubts


def test_an_error_that_comes_from_such_metres_names_them():
    with pytest.raises(InputError, match=r"Also, safety.fence\[0\] looks like degrees"):
        outdoors(fence=[[47.3971, 8.5451], [47.3991, 8.5451], [47.3991, 8.5471]])


@pytest.mark.parametrize(
    ("fence", "words"),
    [
        (
            [[-20, -20], [60, 60], [60, -20], [-20, 60]],
            "from corner 0 to 1 meets that from corner 2",
        ),
        ([[0, 0], [1, 1], [2, 2]], "encloses nothing"),
        ([[1, 1], [1, 1], [1, 1]], "encloses nothing"),
        ([[0, 0], [9, 9]], "has 2 items"),
        ({"outside": [[[0, 0], [9, 9], [9, 0], [0, 9]]]}, r"outside\[0\] crosses"),
    ],
)
def test_a_fence_that_is_no_polygon_is_refused(fence, words):
    with pytest.raises(InputError, match=f"safety.fence.*{words}"):
        outdoors(fence=fence)


def test_a_fence_may_repeat_its_first_corner():
    assert outdoors(fence=[*FIELD, FIELD[0]]) == outdoors(fence=FIELD)


def test_starts_are_inside_the_fence():
    aside = [[x + 20, y] for x, y in FIELD]
    with pytest.raises(InputError, match=r"positions\[0\] is outside safety.fence"):
        outdoors(fence=aside)
    with pytest.raises(InputError, match=r"give start.positions inside it"):
        outdoors(fence=aside, start={})
    drawn = outdoors(fence=FIELD, start={"spread": 40})
    assert drawn.safety.fence.clearances(drawn.start.positions).min() > 0.5


def test_a_step_that_leaves_the_fence_is_named():
    with pytest.raises(InputError, match=r"steps\[1\].*takes a robot 3 m over safety.fence"):
        outdoors({"wait": 1}, {"go": [55, 0, 10]}, fence=FIELD)
    for step, words in (
        ({"formation": {"shape": "line", "spacing": 20}}, "the new formation leaves safety.fence"),
        ({"go": [51.9, 0, 10]}, "no way to (51.9, 0) keeps every robot"),
    ):
        assert any(f"steps[0]: {words}" in text for text in warnings(outdoors(step, fence=FIELD)))
    assert not any("fence" in text for text in warnings(outdoors({"go": [48, 0, 9]}, fence=FIELD)))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"mission": {"steps": [{"home": True}, {"wait": 1}]}}, "put it last"),
        ({"mission": {"steps": [{"home": True}], "repeat": 2}}, "remove `repeat`"),
        ({"mission": {"steps": [{"home": False}]}}, "write true"),
        ({"mission": {"steps": [{"home": True}]}, "dimension": 2}, "the dimension is 2"),
    ],
)
def test_home_ends_a_mission_in_space(keys, words):
    with pytest.raises(InputError, match=words):
        build_scenario(agents=2, **keys)


def test_only_a_live_run_needs_the_origin():
    assert "a live run needs `world: {origin" in live_problem(outdoors(world={}))
    assert live_problem(outdoors()) is None
