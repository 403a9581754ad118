"""`leader-selection calibrate`, on robots whose response is known."""

from itertools import count
from pathlib import Path

import numpy as np
import pytest
import yaml

from leader_selection import build_scenario, load_scenario, simulate
from leader_selection.cli import main
from leader_selection.report.recorder import Recorder
from leader_selection.report.sample import Sample
from leader_selection.resources import config_directory
from leader_selection.ros.nodes.observer import Observer
from leader_selection.sim import runner
from leader_selection.sim.distributed import Simulation, samples

TESTS = Path(__file__).parents[1]
SHIPPED = yaml.safe_load((config_directory() / "calibrate.yaml").read_text(encoding="utf-8"))
DRONE = {"model": "holonomic", "max_speed": 0.5, "max_acceleration": 1.0}
WHEELS = {"preset": "turtlebot3", "look_ahead": 0.2, "max_acceleration": 0.5}


def scenario(**keys):
    return build_scenario(**SHIPPED | {"rate": 20, "duration": 20.0} | keys)


@pytest.fixture
def calibrate(tmp_path, capsys):
    """Simulate the scenario, if there is one. Return the status, standard output and error."""

    def calibrate(setup=None, folder=tmp_path):
        if setup is not None:
            runner.run(setup, "distributed", folder)
        return main(["calibrate", str(folder)]), *capsys.readouterr()

    return calibrate


def pasted(text, **keys):
    """Return the robots of the scenario into which `text` is pasted."""
    return scenario(**yaml.safe_load(text), **keys).robots


def record(folder, places, commands, robots, rate=50, **summary):
    """Store a run in which two robots do the same."""
    recorder = Recorder(scenario(robots=robots, rate=rate), folder)
    still = [(0.0, 0.0, 0.0)] * 2
    for tick, (place, command) in enumerate(zip(places, commands, strict=True)):
        positions, told = np.array([place, place]), np.array([command, command])
        start = (tick / rate, 0, 1, still[0], 0, [True] * 2)
        recorder.add(Sample(*start, positions, still, still, still, commands=told))
    recorder.close(rate, summary)


@pytest.mark.slow
@pytest.mark.parametrize("robots", [DRONE, WHEELS], ids=["holonomic", "differential"])
def test_it_finds_the_response_dead_band_and_drift_through_noise(calibrate, robots):
    actual = {"delay": 0.15, "lag": 0.3, "dead_band": 0.03, "drift": [0.01, -0.005]}
    robots = robots | {"actual": actual, "pose_noise": 0.005}
    status, out, err = calibrate(scenario(robots=robots, duration=48.0))
    assert (status, err) == (0, "")
    for robot in pasted(out):
        assert (robot.response.delay, robot.response.lag) == pytest.approx((0.15, 0.3), abs=0.02)
        assert robot.dead_band == pytest.approx(0.03, abs=0.008)
    assert out.count("drifts at (0.010, -0.005) m/s") == 2
    assert "reaches" not in out


def test_unlike_robots_get_keys_of_their_own_under_any_name(calibrate):
    names = ["a", "no", "b", "0"]
    each = {"no": {"actual": {"lag": 0.5}}, "0": {"actual": {"delay": 0.0, "lag": 0.1}}}
    robots = DRONE | {"actual": {"delay": 0.1, "lag": 0.2}, "each": each}
    _, out, _ = calibrate(scenario(agents=names, robots=robots, duration=10.0))
    assert list(yaml.safe_load(out)["robots"]["each"]) == ["no", "0"]
    totals = [robot.response.total for robot in pasted(out, agents=names)]
    assert totals == pytest.approx([0.3, 0.6, 0.3, 0.1], abs=0.005)
    assert "dead_band" not in out
    assert "drifts" not in out


def monitor(setup, folder):
    """Record as the monitor does. Poses come at 5 Hz, and the agents tick 45 ms before it."""
    world, observer, recorder = Simulation(setup), Observer(setup), Recorder(setup, folder)

    def slow(measure):
        ticks = count()
        return lambda now: None if next(ticks) % 4 else measure(now)

    for body in world.bodies:
        body.measure = slow(body.measure)
    while world.time < setup.duration:
        world.step()
        for agent in world.agents:
            observer.hear(agent.state._replace(time=agent.state.time + 0.005))
        for sample in observer.samples(world.time):
            recorder.add(sample)
    recorder.close(20.0, {"model": "live"})


@pytest.mark.plain
def test_a_live_run_is_not_biased_by_predicted_poses_or_by_the_monitors_ticks(calibrate, tmp_path):
    robots = DRONE | {"actual": {"delay": 0.1, "lag": 0.1}, "pose_delay": 0.1, "pose_noise": 0.002}
    monitor(scenario(robots=robots), tmp_path)
    for robot in pasted(calibrate()[1]):
        assert robot.response.total == pytest.approx(0.2, rel=0.1)


@pytest.mark.parametrize("name", ["pid-x-0.5", "pid-x-1.0"])
def test_the_crazyflie_firmwares_pid(calibrate, tmp_path, name):
    table = np.loadtxt(TESTS / "responses" / f"{name}.csv", delimiter=",", skiprows=1)
    record(tmp_path, table[:, 4:], table[:, 1:4], {"preset": "crazyswarm2"})
    assert pasted(calibrate()[1])[0].response.total == pytest.approx(0.27, rel=0.25)


def sine(gain, delay=0.2):
    """Return places and commands of a robot that follows u = 0.3 sin 2t with a pure delay."""
    times = np.arange(1000) / 50
    way = 0.15 * gain * (1.0 - np.cos(2 * np.maximum(times - delay, 0.0)))
    return np.outer(way, (1, 0, 0)), np.outer(0.3 * np.sin(2 * (times + 0.01)), (1, 0, 0))


def test_a_gain_is_remarked_on_and_a_localisers_correction_is_passed_over(calibrate, tmp_path):
    places, commands = sine(0.8)
    places[500:] += (0.2, 0.0, 0.0)
    record(tmp_path, places, commands, {"model": "holonomic"})
    _, out, _ = calibrate()
    assert "reaches 80% of the commanded speed" in out
    assert pasted(out)[0].response.total == pytest.approx(0.2, abs=0.005)


@pytest.mark.parametrize("gain", [0.0, -1.0])
def test_a_robot_that_does_not_obey_is_refused(calibrate, tmp_path, gain):
    record(tmp_path, *sine(gain), DRONE)
    status, out, err = calibrate()
    assert (status, out) == (2, "")
    assert "robot1 does not follow its commands" in err


@pytest.mark.parametrize(
    ("velocity", "noise", "duration"), [(0, 0, 5), (0, 0.01, 30), (0.02, 0.01, 10), (0.2, 0, 0.1)]
)
@pytest.mark.plain
def test_too_little_motion_is_refused(calibrate, tmp_path, velocity, noise, duration):
    keys = {"reference": {"velocities": [[velocity, 0]]}, "duration": duration}
    robots = DRONE | {"pose_noise": noise, "actual": {"lag": 0.15}}
    monitor(scenario(robots=robots, gains={"k_p": 2.0}, **keys), tmp_path)
    status, out, err = calibrate()
    assert (status, out) == (2, "")
    assert "too little motion of every robot" in err


@pytest.mark.parametrize(("until", "expected"), [({}, 2), ({"until": 13}, 0)])
def test_a_held_robot_is_named_and_fitted_only_if_it_came_back(calibrate, until, expected):
    status, out, err = calibrate(scenario(faults=[{"at": 12, "nan_pose": "robot1", **until}]))
    assert status == expected
    assert "robot1 was held at 12.0 s (non-finite pose" in err
    assert ("# Not fitted: robot1" in out) == bool(status)
    assert pasted(out)[0].response.total == pytest.approx(0.3, abs=0.005)


def test_a_live_run_that_sent_only_changes_is_doubted(calibrate, tmp_path):
    setup = scenario(robots=DRONE, duration=1.0, network={"send": "on-change"})
    recorder = Recorder(setup, tmp_path)
    for sample in samples(setup):
        recorder.add(sample)
    recorder.close(20.0, {"model": "live"})
    assert "record again with every-tick" in calibrate()[2]


def test_a_run_without_commands_is_refused(calibrate):
    status, _, err = calibrate(folder=TESTS / "runs" / "format-1")
    assert status == 2
    assert "positions.csv has no commands" in err


@pytest.mark.slow
@pytest.mark.parametrize("robots", [DRONE, WHEELS], ids=["holonomic", "differential"])
def test_the_shipped_scenario_keeps_robots_of_an_unknown_lag_near_their_starts(robots):
    slow = robots | {"actual": {"delay": 0.2, "lag": 0.8}}
    run = simulate(scenario(robots=slow, duration=load_scenario("calibrate").duration))
    assert 0.2 < abs(run.positions - run.positions[0]).max() < 0.5
    assert run.summary["held"] == []
