"""A user's model and barrier, from files outside the package; and any part that fails."""

import math
import re
import sys
from pathlib import Path

import numpy as np
import pytest

from leader_selection import InputError, RunError, build_scenario, load_scenario, open_run, simulate
from leader_selection.protocol.causes import Code
from leader_selection.scenario.dump import dump_scenario
from leader_selection.sim.distributed import Simulation

ROOT = Path(__file__).parents[2]
FAULTY = """\
import math
from leader_selection import Barrier, Command, Kinematics

def value(x, limit):
    if x > limit:
        return math.nan if FAIL == "nan" else 1 / 0
    return 0.0

class Wall(Barrier):
    def gaps(self, position, reach):
        return [(9.0 + value(position[0], 1.2), (1, 0, 0))]

class Model(Kinematics):
    def follow(self, desired, feedforward, pose, step, free_path):
        return Command(desired, value(pose.position[0], 1.2))

class Law:
    def __init__(self, settings):
        self.settings, self.time = settings, 0.0

    def __call__(self, neighbours, step):
        self.time += step
        last = [n.agent for n in neighbours] == [1] and neighbours[0].slot[0] < 0
        return (value(self.time * last, 1.0), 0, 0)

class Rocket(Kinematics):
    on_floor = steers = True

    def follow(self, desired, feedforward, pose, step, free_path):
        return Command((50 * math.cos(pose.heading), 50 * math.sin(pose.heading), 9), 0.0)
"""
LINE = {
    "agents": 3,
    "dimension": 2,
    "rate": 20,
    "duration": 3,
    "graph": {"type": "line"},
    "start": {"spread": 0},
    "propagation": "relay",
    "reference": {"velocities": [[0.2, 0]]},
    "formation": {"offsets": [[-1, 0], [0, 0], [1, 0]]},
}
PARTS = {
    "barrier faulty:Wall": ({"safety": {"barriers": ["faulty:Wall"]}}, 10),
    "model faulty:Model": ({"robots": {"model": "faulty:Model"}}, 14),
    "law faulty:Law": ({"formation": LINE["formation"] | {"law": "faulty:Law"}}, 21),
}


@pytest.fixture
def faulty(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(how="raise"):
        (tmp_path / "faulty.py").write_text(f"{FAULTY}\nFAIL = {how!r}\n")

    write()
    yield write
    sys.modules.pop("faulty", None)


@pytest.mark.slow
def test_the_manuals_model_and_barrier_run_as_they_stand(monkeypatch, tmp_path):
    page = (ROOT / "docs" / "guides" / "extending.md").read_text()
    for name in ("mecanum.py", "arena.py", "arena.yaml"):
        assert (ROOT / "examples" / name).read_text() in page
    monkeypatch.chdir(ROOT / "examples")
    run = simulate(load_scenario("arena.yaml"), out=tmp_path)
    out = np.linalg.norm(run.positions, axis=2).max()
    assert 2.7 < out < 3.0 - 0.15
    steps, headings = np.diff(run.positions, axis=0) * 20, run.headings[:-1]
    aside = np.cos(headings) * steps[:, :, 1] - np.sin(headings) * steps[:, :, 0]
    assert 0.09 < abs(aside).max() < 0.115
    assert run.headings[100] == pytest.approx(math.pi / 2, abs=0.1)
    assert run.summary["incidents"] == []


def test_a_stored_run_opens_without_its_parts_and_repeats_with_them(faulty, tmp_path):
    keys = {"robots": {"each": {1: {"model": "faulty:Rocket", "max_speed": 0.4}}}, "duration": 0.5}
    keys |= PARTS["barrier faulty:Wall"][0] | PARTS["law faulty:Law"][0]
    scenario = build_scenario(**LINE | keys)
    simulate(scenario, out=tmp_path / "run")
    assert load_scenario(tmp_path / "run" / "scenario.yaml") == scenario
    del sys.modules["faulty"]
    (tmp_path / "faulty.py").write_text("raise SystemExit('imported')")
    assert open_run(tmp_path / "run").scenario == scenario


@pytest.mark.parametrize("how", ["raise", "nan"])
@pytest.mark.parametrize("part", PARTS)
def test_a_part_that_fails_ends_a_simulation_with_its_name_and_line(faulty, part, how):
    faulty(how)
    keys, defined = PARTS[part]
    what, line = (
        ("raised ZeroDivisionError", 6) if how == "raise" else ("returned .*finite", defined)
    )
    with pytest.raises(
        RunError, match=rf"agent_2, at .* the {part} {what}.*\(faulty.py, line {line}\)"
    ):
        simulate(build_scenario(**LINE | keys))


@pytest.mark.parametrize("part", PARTS)
def test_on_robots_it_stops_its_own_and_the_others_go_on(faulty, part):
    faulty()
    world = Simulation(build_scenario(**LINE | PARTS[part][0]))
    samples = [world.step() for _ in range(80)]
    assert {i: cause.code for i, cause in samples[-1].held.items()} == {2: Code.PART_FAILED}
    assert part in samples[-1].held[2].text
    moved = np.subtract(samples[-1].positions, samples[-21].positions)[:, 0]
    assert moved == pytest.approx([0.2, 0.2, 0.0], abs=0.02)


def test_the_limits_and_the_guard_hold_whatever_a_model_commands(faulty):
    robots = {"model": "faulty:Rocket", "max_speed": 0.6, "max_acceleration": 0.8}
    safety = {"avoid_collisions": True, "bounds": [[-2, 2], [-2, 2]]}
    run = simulate(build_scenario(**LINE | {"robots": robots, "safety": safety, "duration": 10}))
    assert 0.3 < np.linalg.norm(run.commands, axis=2).max() <= 0.6
    assert 1.8 < run.positions[:, :, 0].max() <= 1.9
    assert run.summary["min_distance"] >= 0.2


def test_settings_reach_a_law_as_plain_values_and_survive_a_file(faulty, tmp_path):
    settings = '{a: 2, b: [1e-3, on, ~], c: {d: "1e5"}}'
    text = f"agents: 2\nformation:\n  law: faulty:Law\n  settings: {settings}\n"
    (tmp_path / "s.yaml").write_text(text)
    scenario = load_scenario("s.yaml")
    assert scenario.law.build().settings == {"a": 2, "b": [0.001, True, None], "c": {"d": "1e5"}}
    (tmp_path / "s.yaml").write_text(dump_scenario(scenario))
    assert load_scenario("s.yaml") == scenario


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("robots: {model: faulty:Modle}", "faulty has no Modle; did you mean 'Model'?"),
        ("robots: {model: faulty:Wall}", "must be a subclass of leader_selection.Kinematics"),
        ("safety: {barriers: [faulty:Model]}", "must be a subclass of leader_selection.Barrier"),
        ("safety: {barriers: [nowhere:Wall]}", "there is no module nowhere"),
        ("formation: {law: faulty:Wall}", "and then called with (neighbours, step)"),
        ("formation: {law: faulty:value}", "raised TypeError"),
        ("formation: {settings: {gain: 2}}", "is for a law of your own"),
        ("formation: {law: faulty:Law, settings: {gain: 2,5}}", "write a decimal point"),
    ],
)
def test_a_mistake_is_refused_with_its_place(faulty, tmp_path, text, words):
    (tmp_path / "s.yaml").write_text(f"agents: 2\n{text}\n")
    with pytest.raises(InputError, match=rf"s\.yaml:2: .*{re.escape(words)}"):
        load_scenario("s.yaml")
