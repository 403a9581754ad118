"""QGroundControl's plans, written here after its documented format, and how they are flown."""

import json
import math
import re

import numpy as np
import pymap3d
import pytest

from leader_selection import InputError, InputWarning, load_scenario, open_run, simulate
from leader_selection.scenario.advice.mission import duration
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.mission import Home, Through, Wait
from leader_selection.scenario.sections.mission import pack_mission, unpack_mission
from testbed.trials.fences import drones

ZERO = (-33.45, -70.67, 500)
WORLD = {"origin": dict(zip(("latitude", "longitude", "altitude"), ZERO, strict=True))}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def degrees(x, y):
    return [float(angle) for angle in pymap3d.enu2geodetic(x, y, 0, *ZERO)[:2]]


def item(command, *params, frame=2):
    params = [*params, *[0] * (7 - len(params))]
    return {"type": "SimpleItem", "command": command, "frame": frame, "params": params}


def waypoint(x, y, height=20, *, command=16, hold=0, frame=3):
    return item(command, hold, 0, 0, None, *degrees(x, y), height, frame=frame)


def pattern(items, kind="survey", version=5):
    head = {"type": "ComplexItem", "complexItemType": kind, "version": version}
    return head | {"TransectStyleComplexItem": {"Items": items}}


def document(*items, **keys):
    mission = {"version": 2, "cruiseSpeed": 15, "hoverSpeed": 3, "items": list(items)}
    mission["plannedHomePosition"] = ZERO
    return {"fileType": "Plan", "version": 1, "mission": mission, **keys}


FENCE = {
    "version": 2,
    "polygons": [
        {"inclusion": True, "polygon": [degrees(*p) for p in ((-50, -50), (200, -50), (0, 200))]},
        {"inclusion": False, "polygon": [degrees(*p) for p in ((90, 0), (99, 0), (90, 9))]},
    ],
    "circles": [
        {"inclusion": True, "circle": {"center": degrees(0, 0), "radius": 120}},
        {"inclusion": False, "circle": {"center": degrees(0, 60), "radius": 10}},
    ],
}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "field.plan"


@pytest.fixture
def read(file):
    def read(plan, *more, seconds=600, step=(), **keys):
        file.write_text(plan if isinstance(plan, str) else json.dumps(plan, indent=4))
        steps = [{"plan": str(file), **dict(step)}, *more]
        return drones(None, seconds, **{"world": WORLD, "mission": {"steps": steps}, **keys})

    return read


def rounded(scenario):
    return [
        Through(tuple(tuple(round(x, 2) for x in p) for p in step.places), step.speed)
        if isinstance(step, Through)
        else step
        for step in scenario.mission.steps
    ]


def test_waypoints_speeds_and_holds_become_steps(read):
    plan = document(
        waypoint(0, 0, command=22, hold=15),
        waypoint(30, 0, hold=4),
        item(93, 2),
        item(178, 1, 2, -1),
        pattern([waypoint(30, 10), waypoint(30, 20), waypoint(30, 40)]),
        item(178, 1, -2, -1),
        pattern([waypoint(0, 40, 25)], "CorridorScan", 2),
        item(20),
    )
    assert rounded(scenario := read(plan, {"home": True})) == [
        Through(((0, 0, 20), (30, 0, 20)), 3),
        Wait(6),
        Through(((30, 0, 20), (30, 40, 20)), 2),
        Through(((30, 40, 20), (0, 40, 25)), 3),
        Home(),
    ]
    assert not scenario.doubts
    kinds = [(s.kind, getattr(s, "speed", 0)) for s in read(plan, step={"speed": 1}).mission.steps]
    assert kinds == [("through", 1), ("wait", 0), ("through", 1), ("home", 0)]


def test_each_frame_of_altitude_is_handled_or_named(read):
    unmapped = waypoint(9, 30, None, frame=0) | {"AltitudeMode": 3, "Altitude": 14}
    old = item(16, frame=3) | {"params": [0, 0, 0, None], "coordinate": [*degrees(0, 0), 11]}
    scenario = read(
        document(old, waypoint(9, 0, 512, frame=0), waypoint(0, 20, 13, frame=10), unmapped)
    )
    assert [z for *_, z in scenario.goals] == [11, 12, 13, 14]
    assert "above the terrain (items[2] and items[3])" in scenario.doubts[0]
    with pytest.raises(InputError, match=r"items\[0\] is 20 m above the sea, and so under"):
        read(document(waypoint(0, 0, frame=0)))


def test_what_a_formation_cannot_do_is_named(read):
    others = [item(206, 25), item(177, 1, 2), pattern([], "StructureScan"), item(31010)]
    landing = [waypoint(50, 50, 0, command=21), waypoint(9, 9)]
    scenario = read(document(waypoint(30, 0), *others, *landing))
    assert rounded(scenario) == [Through(((30, 0, 20), (50, 50, 20)), 3), Home()]
    names = ["camera", "jump", "StructureScan", "31010", "landing away", "follows the end"]
    for k, name in enumerate(names, 1):
        assert re.search(rf"{name}[^;]*\(items\[{k}\]\)", scenario.doubts[0])
    assert not read(document(waypoint(30, 0), waypoint(1, 1, 0, command=21))).doubts


def test_all_of_its_fences_are_kept_and_a_dump_needs_no_plan(read, file):
    scenario = read(document(waypoint(30, 0), geoFence=FENCE))
    places = [(30, 0), (-45, 0), (-45, 100), (125, -20), (92, 2), (0, 69.9)]
    assert (scenario.safety.fence.clearances(places) > 0).tolist() == [True] + [False] * 5
    file.unlink()
    (stored := file.with_name("scenario.yaml")).write_text(dump_scenario(scenario))
    assert load_scenario(stored) == scenario


def test_a_live_swarm_takes_a_plan_only_if_it_keeps_its_fence(read, file):
    scenario = read(document(waypoint(30, 0), item(206, 25), geoFence=FENCE))
    with pytest.warns(InputWarning, match="a camera command"):
        sent = pack_mission(file)
    fenced = drones(str(file), 9, world=WORLD)
    file.unlink()
    assert unpack_mission(*sent, "field.plan", fenced, None) == scenario.mission
    with pytest.raises(InputError, match=r"cannot gain one.*fence: field\.plan"):
        unpack_mission(*sent, "field.plan", drones(None, 9, world=WORLD), None)
    with pytest.raises(InputError, match="was not sent along"):
        unpack_mission(sent[0], "", "", fenced, None)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (json.dumps(document(waypoint(0, 0)), indent=4)[:-30], r"field.plan:\d\d: ends too early"),
        ('{\n"fileType": "Plan",\n}', "field.plan:[23]: has no valid JSON"),
        ("", "field.plan:1: ends too early"),
        ("QGC WPL 110\n", "is a list of waypoints"),
        ("[" * 100_000, "nested too deeply"),
        ({"fileType": "GeoFence"}, 'fileType is "GeoFence"'),
        (document(waypoint(0, 0), version=2), "version is 2, where 1 is due"),
        (document(), "has no waypoint"),
        (
            document(pattern([])),
            r"mission.items\[0\].TransectStyleComplexItem.Items is a list of 0",
        ),
        (document(waypoint(0, 0, "high")), r'mission.items\[0\].params\[6\] is "high"'),
        (document(waypoint(0, 0, frame=1)), r"mission.items\[0\].frame is 1"),
        (document(item(16, 0, 0, 0, 0, 95, 8, 9, frame=3)), r"params\[4\] is 95"),
        (document(item(16, 0, 0, 0, 0, 47, 8, 9, frame=3)), r"items\[0\] is at .* km from world"),
    ],
    ids=range(13),
)
def test_a_damaged_plan_is_refused_with_the_place(read, plan, words):
    with pytest.raises(InputError, match=words):
        read(plan)


def test_no_value_of_the_wrong_kind_escapes_as_another_error(read):
    plan = document(pattern([waypoint(30, 0)]), item(178, 1, 2), item(21), geoFence=FENCE)
    plan = json.loads(json.dumps(plan | {"rallyPoints": {"points": []}}))
    holders, refused = [plan], 0
    for holder in holders:
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            kept = holder[key]
            holders += [kept] * isinstance(kept, dict | list)
            for holder[key] in (None, "x", [], {"a": 1}, math.inf):
                try:
                    read(plan, gains={"k_p": 0.5, "k_u": 3, "k_n": 30})
                except InputError:
                    refused += 1
            holder[key] = kept
    assert refused > 300


LAWN = [(10, 0), (20, 0), (40, 0), (50, 0), (50, 20), (40, 20), (20, 20), (10, 20)]


@pytest.mark.slow
def test_a_survey_is_flown_at_its_speed_and_stored_as_geojson(read, file, tmp_path):
    plan = document(pattern([waypoint(*p, 14) for p in LAWN]), geoFence=FENCE)
    scenario = read(plan, seconds=62)
    run = simulate(scenario, model="distributed", out=tmp_path / "run")
    assert (run.summary["arrived"], run.summary["incidents"]) == (True, [])
    assert run.summary["arrival_time"] == pytest.approx(duration(scenario), rel=0.1)
    centres = run.positions.mean(axis=1)
    speeds = np.linalg.norm(np.diff(centres, axis=0), axis=1) * 20
    nearest = [np.hypot(*(centres[:, :2] - p).T).argmin() for p in LAWN]
    assert max(map(math.dist, centres[nearest], [(*p, 14) for p in LAWN])) < 1.3
    assert speeds[nearest[0] : nearest[-2]].min() > 1.1
    assert speeds[[nearest[k] for k in (1, 2, 5, 6)]] == pytest.approx(3, abs=0.15)
    assert run.trace["formation_error"].max() < 0.2

    file.unlink()
    assert open_run(tmp_path / "run").scenario == scenario
    features = json.loads((tmp_path / "run" / "tracks.geojson").read_text())["features"]
    names = [feature["properties"]["name"] for feature in features]
    assert names == [*scenario.names, "fence", "fence", "keep out", "keep out"]
    track = features[2]["geometry"]["coordinates"]
    longitude, latitude, altitude = track[-1]
    end = pymap3d.geodetic2enu(latitude, longitude, altitude, *ZERO)
    assert math.dist(end, run.positions[-1, 2]) < 0.01
    assert len(track) < 60


@pytest.mark.slow
def test_a_master_that_restarts_goes_on_with_the_waypoints_that_are_left(read):
    faults = [{"at": 22, "until": 24, "crash": "master"}]
    plan = document(*(waypoint(*p, 10) for p in LAWN))
    run = simulate(read(plan, seconds=55, faults=faults), model="distributed")
    later = run.positions.mean(axis=1)[run.position_times > 24]
    assert run.summary["arrived"]
    assert later[later[:, 1] < 10, 0].min(initial=50) > 45
