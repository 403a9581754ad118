"""The keys for rooms: how they load, dump, warn, and reach the agents."""

import pickle
import shutil

import numpy as np
import pytest

from leader_selection import build_scenario, load_scenario, simulate
from leader_selection.errors import InputError
from leader_selection.protocol.config import configure
from leader_selection.scenario.advice.world import world_warnings
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.floors import known_floor, true_floor
from leader_selection.vehicle.robot import ScanLink
from testbed.worlds import brute_clearance, two_rooms, write_map

PILLAR = {"circle": [2, 1], "radius": 0.3}
PERSON = {**PILLAR, "circle": [3, 5], "known": False, "velocity": [0, -0.5], "at": 2, "until": 6}
MIXED = {
    "agents": ["ugv", "cf1", "cf2"],
    "formation": {"offsets": [[0, 0, -1], [0.5, 0, 0], [-0.5, 0, 0]]},
    "robots": {"preset": "crazyswarm2", "each": {"ugv": {"preset": "turtlebot3"}}},
}


def saved(folder, *doors):
    return write_map(folder, np.where(two_rooms(*doors).cells[::-1], 0, 254).astype(np.uint8))


def build(**keys):
    return build_scenario(**{"agents": 2, "dimension": 2, **keys})


def advice(**keys):
    return "\n".join(world_warnings(build_scenario(**keys)))


def test_a_dump_and_a_run_folder_need_no_other_file(tmp_path):
    (lab := tmp_path / "lab").mkdir()
    saved(lab, (2, 3))
    (lab / "swarm.yaml").write_text(
        "agents: 3\nduration: 0.1\nformation: {turn: true, assign: nearest}\n"
        "robots: {scan: {pose: [0.1, 0, 3]}, each: {1: {scan: null}, 2: {scan: {topic: front}}}}\n"
        f"world: {{map: map.yaml, obstacles: [{PERSON}, {{box: [[6, 7], [1, 2], [0, 1]]}}]}}"
    )
    scenario = load_scenario(lab / "swarm.yaml")
    scans = [
        x and ScanLink(x, (0.1, 0, 3), from_tf=("upside_down",)) for x in ("scan", None, "front")
    ]
    assert [(r.scan, r.driver) for r in scenario.robots] == [(s, "built-in") for s in scans]
    assert (scenario.world.map, scenario.turn) == (two_rooms((2, 3)), True)
    with pytest.warns(UserWarning, match="avoid_obstacles|only through scans"):
        simulate(scenario, out=tmp_path / "run")
    shutil.rmtree(lab)
    assert load_scenario(tmp_path / "run/scenario.yaml") == scenario
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    (tmp_path / "cut.yaml").write_text(dump_scenario(scenario)[:-12])
    with pytest.raises(InputError, match=r"world\.map\.cells is damaged"):
        load_scenario(tmp_path / "cut.yaml")


def test_agents_are_told_only_what_is_known(tmp_path):
    hidden = {"circle": [6, 1], "radius": 0.5, "known": False}
    scenario = build(world={"obstacles": [PILLAR, hidden, PERSON]})
    assert configure(scenario)[0].swarm.world == build(world={"obstacles": [PILLAR]}).world
    assert known_floor(scenario) is known_floor(scenario)
    assert (known_floor(scenario).clearance(5, 1), true_floor(scenario).clearance(5, 1)) == (
        2.7,
        0.5,
    )
    assert [scenario.world.walkers_at(t)[0][1] for t in (0, 4, 9)] == [5, 4, 3]

    def fingerprint(**keys):
        return configure(build(**keys))[0].swarm.fingerprint

    assert fingerprint(world={"obstacles": [hidden]}) == fingerprint()
    different = [
        fingerprint(),
        fingerprint(world={"obstacles": [PILLAR]}),
        fingerprint(world={"map": saved(tmp_path, (2, 3))}),
        fingerprint(world={"map": saved(tmp_path, (2, 3.05))}),
        fingerprint(formation={"turn": True}),
        fingerprint(formation={"assign": "nearest"}),
    ]
    assert len(set(different)) == len(different)


def test_the_fixed_frame_is_map_with_a_map_or_poses_in_it(tmp_path):
    assert build(robots={"pose": {"type": "TF"}}).frame == "world"
    assert build(robots={"pose": {"type": "TF", "frame_id": "map"}}).frame == "map"
    mapped = build(robots={"pose": {"type": "TF"}}, world={"map": saved(tmp_path)})
    assert mapped.frame == mapped.robots[0].pose.frame_id == "map"


@pytest.mark.parametrize(
    ("world", "problem"),
    [
        ({"map": "absent.yaml"}, "world.map cannot be read: absent.yaml: no such file"),
        ({"map": "paper"}, "no such file"),
        ({"map": "office.pgm"}, "is a picture; name the map's YAML file"),
        ({"obstacles": [{"radius": 1}]}, r"obstacles\[0\] has no shape"),
        ({"obstacles": [{"circle": [0, 0]}]}, "without a radius"),
        ({"obstacles": [{"box": [[0, 1], [3, 2]]}]}, r"box\[1\] runs from 3 to 2"),
        ({"obstacles": [{"box": [[0, 1], [2, 3]], "radius": 1}]}, "only with a circle"),
        ({"obstacles": [{**PERSON, "known": True}]}, "add known: false"),
        ({"obstacles": [{**PERSON, "until": 1}]}, "make it later"),
        ({"obstacles": [{**PILLAR, "at": 1}]}, "give it a velocity"),
    ],
)
def test_a_bad_world_is_refused(world, problem):
    with pytest.raises(InputError, match=problem):
        build(world=world)


def test_two_robots_cannot_share_a_scan():
    with pytest.raises(InputError, match="gives /scan to both"):
        build(robots={"scan": {"topic": "/scan"}})


@pytest.mark.parametrize("seed", range(4))
def test_drawn_starts_keep_clear_and_together_though_the_origin_is_in_a_wall(tmp_path, seed):
    world = {"map": saved(tmp_path), "obstacles": [PILLAR]}
    scenario = build(agents=5, seed=seed, world=world, safety={"avoid_obstacles": True})
    assert brute_clearance(scenario.world, np.array(scenario.start.positions)[:, :2]).min() > 0.149
    assert not list(world_warnings(scenario))


def test_starts_and_waypoints_in_walls_or_out_of_reach_are_named(tmp_path):
    keys = {
        "agents": ["a", "b", "c", "d"],
        "start": {"positions": [[1, 1], [4.05, 1], [3.95, 4], [6, 1]]},
        "reference": {"waypoints": [[2, 2], [6, 4], [4.05, 5], [-1, 0], [0.05, 3]]},
    }
    text = advice(**keys, world={"map": saved(tmp_path, (2, 2.15))})
    for part in (
        "set safety.avoid_obstacles",
        "the start of b lies in a wall",
        "the body of c reaches into",
        "the start of d cannot be reached from the start of a",
        "waypoints[1] cannot be reached",
        "waypoints[2], like [3], lies in a wall",
        "waypoints[4] is within a robot",
    ):
        assert part in text.replace("agent ", "").replace("'", "")
    assert "reached" not in advice(**keys, world={"map": saved(tmp_path, (2, 2.7))})


def test_an_unknown_obstacle_needs_a_scan():
    keys = {"agents": 2, "world": {"obstacles": [PERSON]}, "safety": {"avoid_obstacles": True}}
    assert "obstacles[0] is seen only through scans" in advice(**keys)
    assert advice(**keys, robots={"scan": {}}) == ""


def test_a_wheeled_robot_stays_on_the_floor_among_drones():
    bounds = [[-3, 3], [-3, 3], [0.6, 1.4]]
    scenario = build_scenario(**MIXED, start={"spread": 1}, safety={"bounds": bounds})
    ugv, *drones = (z for _, _, z in scenario.start.positions)
    assert ugv == 0
    assert all(0.6 < z < 1.4 for z in drones)
    assert not list(world_warnings(scenario))
    assert "velocities[0] has a z" in advice(**MIXED, reference={"velocities": [[0, 0, 0.1]]})
    assert "make its z 0.667" in advice(**MIXED, reference={"waypoints": [[1, 0, 2]]})
    two = {"model": "differential", "each": {"cf2": {"model": "holonomic"}}}
    assert "would lift" in advice(**{**MIXED, "robots": two})
    with pytest.raises(InputError, match=r"positions\[0\] is off the floor"):
        build_scenario(**MIXED, start={"positions": [[0, 0, 1], [1, 0, 1], [2, 0, 1]]})


def test_a_start_that_makes_robots_pass_each_other_suggests_nearest():
    grid = [[0, 0], [0.5, 0], [1, 0], [1, 0.5], [0.5, 0.5], [0, 0.5]]

    def hint(positions, **more):
        formation = {"shape": "line", "spacing": 0.5, **more}
        keys = {"start": {"positions": positions}, "safety": {"avoid_collisions": True}}
        return advice(agents=6, formation=formation, **keys)

    assert "set formation.assign to nearest" in hint(grid)
    assert hint(sorted(grid)) == hint(grid, assign="nearest") == ""
