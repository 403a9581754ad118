"""`leader-selection check`: its warnings, and its advice against the simulator."""

import os
import subprocess
import sys
from collections import deque
from dataclasses import replace
from statistics import median

import pytest

from leader_selection.cli import main
from leader_selection.report.errors import measure
from leader_selection.scenario.advice.forecast import forecast
from leader_selection.scenario.advice.gains import DRIVER_LAG, recommend
from leader_selection.scenario.advice.warnings import warnings
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.load import build_scenario, load_scenario
from leader_selection.scenario.reading.text import shipped_scenarios
from leader_selection.sim import distributed
from leader_selection.sim.body import Body
from leader_selection.sim.runner import run
from leader_selection.theory.spectrum import least_grounded_eigenvalue
from leader_selection.theory.stability import slow_mode_time
from leader_selection.vehicle.motion import Command


def test_check_explains_the_papers_scenario(capsys):
    assert main(["check", "paper"]) == 0
    out, err = capsys.readouterr()
    text = " ".join(out.split())
    assert "line 9 2 9 0.0979 0.0273 0.081" in text
    assert "k_n > 27.005: that holds" in text
    assert "Predicted settling time: 0." in text
    assert "gains: {k_p: 5, k_u: 2.5, k_n: 30} rate: 100" in text
    assert err == ""


def test_check_warns_of_a_weight_that_fails_and_gives_the_least(tmp_path, capsys):
    path = tmp_path / "swarm.yaml"
    path.write_text("agents: 10\nrate: 20\ngraph: {type: line}\ngains: {k_n: 27}")
    assert main(["check", str(path)]) == 0
    assert "k_n > 27.005" in capsys.readouterr().err


def test_check_says_where_to_stand_the_robots(tmp_path, capsys):
    path = tmp_path / "swarm.yaml"
    path.write_text("agents: [a, b]\nrate: 20\ngraph: {range: 2}\nrobots: {preset: turtlebot3}")
    assert main(["check", str(path)]) == 0
    assert "driver of b with the robot at (-0.500, 0.000) m" in capsys.readouterr().out


def test_with_waypoints_check_predicts_what_the_summary_will_say(tmp_path, capsys):
    (tmp_path / "s.yaml").write_text(
        "agents: 3\nrate: 20\npropagation: relay\nrobots: {model: differential, max_speed: 0.22}\n"
        "start: {spread: 0.1}\nreference: {waypoints: [[0.8, 0], [0.8, 0.8]], speed: 0.1}"
    )
    assert main(["check", str(tmp_path / "s.yaml")]) == 0
    text = capsys.readouterr().out
    summary = run(load_scenario(tmp_path / "s.yaml"), "distributed")
    assert "a new reference every" not in text
    assert "will have no settling" in text
    assert "Predicted settling time" not in text
    assert (summary["settling_time"], summary["arrived"]) == (None, True)


def test_check_dumps(capsys):
    assert main(["check", "planar", "--dump"]) == 0
    assert capsys.readouterr().out == dump_scenario(load_scenario("planar"))


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_shipped_scenario_draws_no_warning(name):
    assert warnings(load_scenario(name)) == []


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"gains": {"k_n": 0.9}}, "at least 1"),
        ({"network": {"loss": 0.3, "burst": 20}}, "taken for dead"),
        ({"agents": 200, "rate": 20}, "set reference.timeout to 11"),
        ({"reference": {"velocities": [[1, 0, 0]]}, "robots": {"max_speed": 0.5}}, "go slower"),
        ({"reference": {"waypoints": [[0, 0, 9]]}, "safety": {"bounds": [[0, 5]] * 3}}, "outside"),
        ({"robots": {"preset": "diff_drive_controller"}}, "set robots.max_speed"),
        ({"robots": {"preset": "turtlebot3"}}, "set safety.avoid_collisions"),
        ({"robots": {"preset": "crazyswarm2"}, "gains": {"k_p": 5}}, "may oscillate"),
        ({"robots": {"response": {"lag": 0.8}}, "gains": {"k_p": 5}}, "swing"),
        (
            {
                "agents": 2,
                "robots": {"preset": "crazyswarm2"},
                "formation": {"offsets": [[0, 0, 0], [0, 0, 0.35]]},
            },
            "0.35 m above each other, within the downwash of 0.6 m",
        ),
        ({"faults": [{"at": 30, "crash": 0}]}, "after the run ends"),
        ({"agents": [1, 2, 3]}, "a bare 1 is an index"),
    ],
)
def test_a_doubtful_scenario_draws_a_warning(keys, warning):
    assert warning in "\n".join(warnings(build_scenario(**{"agents": 3, **keys})))


def predicted_over_simulated(**keys):
    scenario = build_scenario(**{"agents": 6, "rate": 50, "duration": 20, **keys})
    return forecast(scenario).settling_time / run(scenario, "distributed")["settling_time"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"graph": {"type": "complete"}, "rate": 20},
        {"graph": {"type": "star"}, "network": {"delay": 0.1, "loss": 0.2}},
        {"propagation": "relay", "network": {"delay": 0.1}},
    ],
)
def test_the_settling_time_of_a_fixed_leader_is_predicted_closely(keys):
    ratio = predicted_over_simulated(selection={"strategy": "constant"}, **keys)
    assert ratio == pytest.approx(1, abs=0.1)


@pytest.mark.slow
def test_the_settling_time_under_selection_is_predicted_roughly():
    ratios = [
        predicted_over_simulated(graph={"type": graph}, network={"delay": delay})
        for graph, delay in [("ring", 0), ("grid", 0.04), ("line", 0.02), ("random", 0)]
    ]
    assert all(0.5 < ratio < 2 for ratio in ratios)
    assert median(ratios) == pytest.approx(1, abs=0.25)


def test_the_forecast_owns_up_to_what_it_cannot_settle_or_afford():
    keys = {"agents": 10, "rate": 20, "graph": {"type": "line"}}
    assert forecast(build_scenario(selection={"strategy": "constant"}, **keys)).unsettled == 5
    assert forecast(build_scenario(duration=None, reference={"period": 1e4}, **keys)) is None


class LateBody(Body):
    """A robot whose driver obeys each command `DRIVER_LAG` late."""

    waiting = None

    def drive(self, command):
        self.next_command = command

    def advance(self, step):
        if self.waiting is None:
            self.waiting = deque([Command()] * round(DRIVER_LAG / step))
        self.waiting.append(self.next_command)
        super().drive(self.waiting.popleft())
        super().advance(step)


@pytest.mark.slow
@pytest.mark.parametrize(("graph", "delay"), [("complete", 0), ("grid", 0.05), ("ring", 0.1)])
@pytest.mark.plain
def test_the_recommended_gains_calm_late_robots_that_oscillate(graph, delay, monkeypatch):
    monkeypatch.setattr(distributed, "Body", LateBody)
    scenario = build_scenario(
        agents=5,
        rate=50,
        duration=20,
        graph={"type": graph},
        gains={"k_p": 12},
        network={"delay": delay},
        reference={"velocities": [[0.3, 0, 0]]},
        robots={"model": "holonomic", "driver": "hardware", "max_jump": 1e8},
        safety={"check_motion": False},
    )

    def errors(scenario):
        return (measure(sample, 1).velocity_error for sample in distributed.samples(scenario))

    advised = recommend(scenario)
    assert any(error > 1000 for error in errors(scenario))
    *_, last = errors(replace(scenario, gains=advised.gains, rate=advised.rate))
    assert last < 0.01


def test_the_slowest_time_is_that_of_a_fixed_leader():
    keys = {"rate": 20, "network": {"delay": 0.1}, "selection": {"strategy": "constant"}}
    reference = {"velocities": [[1, 0, 0]]}
    scenario = build_scenario(agents=4, graph={"type": "line"}, reference=reference, **keys)
    errors = [measure(sample, 30).estimate for sample in distributed.samples(scenario)]
    time = slow_mode_time(least_grounded_eigenvalue(4), 2.5, 1.5, 0.1)
    assert errors[100 + round(20 * time)] / errors[100] == pytest.approx(0.1, rel=0.25)


def test_the_rate_rises_before_the_gains_fall():
    scenario = build_scenario(agents=5, rate=10, graph={"type": "complete"})
    advised = recommend(scenario)
    assert (advised.gains, advised.rate) == (scenario.gains, 50)
    assert recommend(replace(scenario, rate=50)) == advised


def test_a_reader_that_has_gone_is_no_error_to_print():
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "leader_selection", "check", "planar"]
    with os.fdopen(writer) as pipe:
        result = subprocess.run(words, stdout=pipe, stderr=subprocess.PIPE, check=False)
    assert (result.returncode, result.stderr) == (1, b"")
