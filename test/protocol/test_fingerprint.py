"""Computers whose files differ in what matters do not take each other for one swarm."""

import copy
import math
import re
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from leader_selection import InputError, build_scenario, load_scenario
from leader_selection.protocol.config import configure
from leader_selection.protocol.fingerprint import MAY_DIFFER, fingerprint
from leader_selection.resources import config_directory
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.model import Gains
from leader_selection.scenario.reading.keys import SCENARIO
from leader_selection.scenario.reading.value_types import OrNull, Section

pytestmark = pytest.mark.filterwarnings("ignore::leader_selection.InputWarning")

ROOMS = config_directory() / "maps" / "rooms.yaml"
LAB = {
    "agents": 4,
    "dimension": 2,
    "rate": 20,
    "start": {"spread": 0},
    "network": {"timeout": 2},
    "reference": {"timeout": 9},
    "robots": {"driver": "hardware", "scan": {}, "pose_timeout": 2},
}
"""Each key is varied in this file. What it states would otherwise follow from other keys."""

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
LINE = [[0, 0], [1, 0], [2, 0], [3, 0]]
ORIGIN = {"latitude": 47.4, "longitude": 8.5, "altitude": 488}
CYCLE = [{"type": "line"}, {"type": "ring"}]
LAWS = [f"leader_selection.examples.{law}" for law in ("distances:Distances", "bearings:Bearings")]
TRIED = {
    "formation.law": ["paper", *LAWS],
    "formation.settings": [{}, {"gain": 2}, {"gain": 3}],
    "robots.model": ["point", "holonomic", "differential", "examples.mecanum:Mecanum"],
    "robots.connection": [None, "udpin:127.0.0.1:14540"],
    "robots.system_id": [None, 2],
    "robots.platform": [None, "examples.rover:Rover"],
    "safety.barriers": [[], ["examples.arena:Arena"]],
    "agents": [4, 5, list("abcd")],
    "formation.offsets": [SQUARE, LINE],
    "start.positions": [SQUARE, LINE],
    "start.headings": [[0, 0, 0, 0], [0, 0, 0, 1]],
    "start.leader": [0, 1],
    "start.absent": [[], [1], [2]],
    "mission.repeat": [1, 2, None],
    "mission.steps": [[{"wait": 1}], [{"go": [1, 0]}]],
    "robots.battery.park": [None, [3, 3]],
    "graph.edges": [[[0, 1], [1, 2], [2, 3]], [[0, 1], [0, 2], [0, 3]]],
    "graph.cycle": [CYCLE, CYCLE[::-1]],
    "reference.velocities": [[[1, 0]], [[0, 1]]],
    "reference.waypoints": [[[1, 0]], [[0, 1]]],
    "selection.strategy": ["local", "constant"],
    "selection.deputies": [[], [1]],
    "faults": [[], [{"at": 1, "crash": 0}]],
    "robots.preset": ["turtlebot3", "turtlebot4"],
    "robots.each": [{}, {3: {"radius": 0.2}}],
    "robots.actual.drift": [[0, 0], [0.1, 0]],
    "robots.actual.start_error": [[0, 0, 0], [0.1, 0, 0]],
    "robots.outline.at": [[0, 0], [0.1, 0]],
    "robots.scan.pose": [[0, 0, 0], [0, 0, 1]],
    "robots.scan.default_pose": [[0, 0, 0], [0, 0, 1]],
    "safety.bounds": [None, [[-5, 5], [-5, 5]]],
    "safety.fence": [None, [[-9, -9], [9, -9], [0, 9]], [[-9, -9], [9, -9], [1, 9]]],
    "world.map": [None, str(ROOMS)],
    "world.obstacles": [[], [{"circle": [9, 9], "radius": 1}]],
}
"""Values for the keys that are not a number, a word or a flag."""
NEEDS = {
    "mission.repeat": {"mission.steps": [{"wait": 1}]},
    "formation.settings": {"formation.law": LAWS[0]},
    "graph.degree": {"graph.type": "random"},
    "graph.period": {"graph.cycle": CYCLE},
    "safety.keep_connected": {"graph.range": 5},
    "start.spread": {"start.check": True},
    "robots.sightings.topic": {"robots.sightings.from": "topic"},
    "start.positions": {"start": {}},
    **{f"world.origin.{key}": {"world.origin": ORIGIN} for key in ORIGIN},
}
PLAIN = [0.1, 0.3, 2, 3, 30, 50, True, False, "first", "second"]


def keys_of(section, prefix=""):
    for name, (kind, _) in section.keys.items():
        inner = kind.kind if isinstance(kind, OrNull) else kind
        if isinstance(inner, Section):
            yield from keys_of(inner, f"{prefix}{name}.")
        elif name not in ("version", "traits"):  # One has one value, and the model sets the other.
            yield prefix + name, inner


def written(values):
    keys = copy.deepcopy(LAB)
    for key, value in values.items():
        *sections, last = key.split(".")
        place = keys
        for section in sections:
            place = place.setdefault(section, {})
        place[last] = copy.deepcopy(value)
    return build_scenario(**keys)


def may_differ(key):
    return any(f"{key}.".startswith(f"{listed}.") for listed in MAY_DIFFER)


KEYS = dict(keys_of(SCENARIO))


@pytest.mark.parametrize("key", KEYS)
def test_every_key_counts_unless_it_is_listed(key, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])  # where the examples are
    scenarios = set()
    for value in TRIED.get(key) or KEYS[key].schema().get("enum") or PLAIN:
        try:
            scenarios.add(written({**NEEDS.get(key, {}), key: value}))
        except InputError:
            continue
    assert len(scenarios) > 1, f"add two values of {key} to TRIED"
    found = {fingerprint(scenario) for scenario in scenarios}
    assert len(found) == (1 if may_differ(key) else len(scenarios))


def test_the_manual_lists_just_the_keys_that_may_differ():
    page = (Path(__file__).parents[2] / "docs" / "network.md").read_text(encoding="utf-8")
    section = page.partition("## What may differ between computers")[2].partition("\n## ")[0]
    cells = " ".join(re.findall(r"^\| (`.*?) \|", section, re.MULTILINE))
    assert set(re.findall("`(.*?)`", cells)) == MAY_DIFFER
    assert all(any(f"{key}.".startswith(f"{x}.") for key in KEYS) for x in MAY_DIFFER)


def test_a_field_that_is_added_later_counts():
    @dataclass(frozen=True)
    class MoreGains(Gains):
        k_d: float = 0.0

    first, second = (replace(written({}), gains=MoreGains(5, 2.5, 30, k_d)) for k_d in (0, 1))
    assert fingerprint(first) != fingerprint(second)


@pytest.mark.parametrize("name", ["wheeled", "drones", "rooms", "planar"])
def test_a_robot_with_the_file_joins_a_base_that_runs_its_dump_with_other_options(tmp_path, name):
    file = tmp_path / "scenario.yaml"
    file.write_text(dump_scenario(load_scenario(name, duration=7, seed=5)), encoding="utf-8")
    robot, base = (configure(load_scenario(source))[0].swarm for source in (name, file))
    assert robot.fingerprint == base.fingerprint


@pytest.mark.parametrize(
    ("keys", "matters"),
    [
        ({"start.spread": 1}, False),
        ({"start.spread": 1, "start.check": False, "robots.pose.origin": "start"}, True),
        ({"graph.type": "random", "agents": 12}, True),
    ],
)
def test_the_seed_counts_only_through_a_draw_that_robots_rely_on(keys, matters):
    first, second = (fingerprint(written({**keys, "seed": seed})) for seed in (1, 2))
    assert (first != second) == matters


def test_it_is_the_same_however_a_computer_rounds_or_spells_a_number():
    scenario = written({"formation.offsets": SQUARE})
    offsets = tuple(tuple(math.nextafter(x, -1) for x in offset) for offset in scenario.offsets)
    assert fingerprint(replace(scenario, offsets=offsets, rate=20)) == fingerprint(scenario)


def test_it_is_the_same_wherever_the_map_lies_and_however_obstacles_are_ordered(tmp_path):
    copied = shutil.copytree(ROOMS.parent, tmp_path / "elsewhere") / ROOMS.name
    shapes = [{"circle": [9, 9], "radius": 1}, {"box": [[7, 8], [7, 8]]}]
    here = written({"world": {"map": str(ROOMS), "obstacles": shapes}})
    there = written({"world": {"map": str(copied), "obstacles": shapes[::-1]}})
    assert fingerprint(here) == fingerprint(there)
