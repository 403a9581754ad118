"""`leader-selection gazebo` in the real Gazebo. Robots are judged by truth.csv, read anew here."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
import uuid
from pathlib import Path

import numpy as np
import psutil
import pytest
import yaml
from scipy.spatial.distance import pdist

from leader_selection import RunError, build_scenario, load_scenario
from leader_selection.gazebo.installation import find_installation
from leader_selection.ros.availability import require_ros
from testbed.live.gazebo import busy, read_truth
from testbed.live.isolation import isolation
from testbed.trials.sightings import unlike_burgers

pytestmark = pytest.mark.gazebo

PATIENCE = 400.0

CROSSING = """
agents: [cf0, cf1, cf2, cf3]
dimension: 3
duration: 10
rate: 50
formation: {offsets: [[0.5, 0.5, 0], [-0.5, 0.5, 0], [-0.5, -0.5, 0], [0.5, -0.5, 0]]}
start: {positions: [[-0.5, 0.6, 1], [0.5, 0.4, 1], [-0.5, -0.5, 1], [0.5, -0.5, 1]]}
reference: {waypoints: [[0.6, 0, 1.3]], speed: 0.3}
gains: {k_p: 1.0, k_u: 2.5}
propagation: relay
safety: {avoid_collisions: true}
robots: {model: holonomic, radius: 0.15, max_speed: 0.5, max_acceleration: 1.0}
"""
"""The first two must pass each other to reach their slots."""

PAIR = """
agents: [a, b]
dimension: 2
duration: null
rate: 20
start: {positions: [[0, 0], [1, 0]]}
formation: {offsets: [[-0.5, 0], [0.5, 0]]}
reference: {waypoints: [[50, 0]], speed: 0.1}
robots: {model: differential, radius: 0.11, max_speed: 0.22}
"""

ERRAND = """
agents: [a, b]
duration: 22
rate: 20
start: {positions: [[0, 0.5], [0, -0.5]]}
formation: {offsets: [[0, 0.5], [0, -0.5]]}
mission:
  steps: [{path: [[0, 0, 0], [3, 0.6, 0], [6, 1.2, 0.3]]}, {leave: b, park: [2, -0.5]}]
safety: {avoid_collisions: true}
robots: {model: differential, radius: 0.11, max_speed: 0.5, max_acceleration: 1.0}
"""

SHUT_DOOR = """
agents: 2
dimension: 2
duration: 26
rate: 20
gains: {k_p: 1.5}
propagation: relay
formation: {shape: line, spacing: 0.5}
start: {spread: 0}
reference: {waypoints: [[3.3, 0]], speed: 0.3}
world:
  obstacles:
    - {box: [[2.2, 2.3], [-5, -0.4]]}
    - {box: [[2.2, 2.3], [0.4, 0.8]]}
    - {box: [[2.2, 2.3], [1.7, 5]]}
    - {box: [[2.2, 2.3], [-0.4, 0.4]], known: false}
    - {circle: [1.3, 3.8], radius: 0.25, known: false, velocity: [0, -0.8], until: 10}
robots: {model: differential, radius: 0.11, max_speed: 0.5, max_acceleration: 1.0, scan: {}}
safety: {avoid_collisions: true, avoid_obstacles: true}
"""
"""Of two doors the near one is shut, and a person crosses in front of both."""

SPOIL = """
import sys
from leader_selection.cli import main
from leader_selection.gazebo import world
old, new, whole = sys.argv.pop(1), sys.argv.pop(1), world.world_sdf
world.world_sdf = lambda *arguments: whole(*arguments).replace(old, new)
sys.exit(main())
"""
"""The command, with a word of its world replaced."""


class Run:
    """One command. All that it starts inherits a mark, by which it is found."""

    def __init__(self, words, folder):
        self.folder, self._log, self._mark = folder / "run", folder / "log", uuid.uuid4().hex
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*words, "--headless", f"--out={self.folder}"],
                stdout=log,
                stderr=log,
                env={**os.environ, "TEST_MARK": self._mark},
            )

    @property
    def text(self):
        return self._log.read_text()

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    def left(self, *words):
        """Return its processes that still run, and have all `words` in their command line."""
        return [
            process
            for process in psutil.process_iter(["environ", "cmdline"])
            if (process.info["environ"] or {}).get("TEST_MARK") == self._mark
            and set(words) <= set(process.info["cmdline"] or ())
        ]

    def until(self, condition):
        end = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < end, self.text
            time.sleep(0.05)

    def until_time(self, seconds):
        """Wait for that time of the run to be recorded."""

        def reached():
            assert self.process.poll() is None, self.text
            file = self.folder / "truth.csv"
            rows = file.read_text().split("\n")[1:-1] if file.exists() else []
            return rows and float(rows[-1].partition(",")[0]) >= seconds

        self.until(reached)

    def status(self):
        """Wait for the end, which must leave no process and no traceback."""
        status = self.process.wait(PATIENCE)
        assert not self.left()
        assert "Traceback" not in self.text, self.text
        return status


@pytest.fixture(scope="module")
def closed():
    give_up = pytest.fail if os.environ.get("LEADER_SELECTION_TEST_GAZEBO") else pytest.skip
    try:
        require_ros()
        if find_installation(os.environ).bindings is None:
            give_up("needs Gazebo's Python bindings")
    except RunError as error:
        give_up(str(error))
    return isolation(give_up)


@pytest.fixture
def gazebo(closed, tmp_path, monkeypatch):
    """Starts the command on a shipped scenario, or on the text of one."""
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):  # A display's socket may lie outside the namespace.
        monkeypatch.delenv(name, raising=False)
    runs = []

    def start(scenario, *options, python=("-m", "leader_selection")):
        if "\n" in scenario:
            (tmp_path / "my lab.yaml").write_text(scenario)
            scenario = tmp_path / "my lab.yaml"
        runs.append(Run([*closed, sys.executable, *python, "gazebo", scenario, *options], tmp_path))
        return runs[-1]

    yield start
    for run in runs:
        for process in run.left():
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        run.process.wait()


def misses(scenario, positions):
    """Return each robot's distance from its slot around the last waypoint."""
    places = np.array(scenario.offsets) + scenario.reference.waypoints[-1]
    return np.linalg.norm((positions[-1] - places)[:, : scenario.dimension], axis=1)


def test_wheeled_robots_with_lidars_go_through_a_door(gazebo):
    run, scenario = gazebo("door", "--strict"), load_scenario("door")
    assert run.status() == 0, run.text
    assert (run.summary["arrived"], run.summary["incidents"]) == (True, [])
    assert (run.folder / "truth.csv").read_text().startswith("time,agent,x,y,z,heading\n")
    times, positions = read_truth(run.folder)
    assert times == pytest.approx(np.arange(0, scenario.duration, 1 / scenario.rate))
    assert misses(scenario, positions).max() < 0.05
    assert min(pdist(instant).min() for instant in positions) > 0.22
    x, y = positions[..., 0], positions[..., 1]
    from_wall = np.hypot(np.maximum(abs(x - 1.15) - 0.05, 0), np.maximum(0.45 - abs(y), 0))
    from_post = np.hypot(x - 2.0, y - 0.55) - 0.1
    assert min(from_wall.min(), from_post.min()) > 0.11 + 0.02


def test_robots_let_a_person_pass_and_go_round_a_shut_door(gazebo):
    run = gazebo(SHUT_DOOR, "--strict")
    assert run.status() == 0, run.text
    assert (run.summary["arrived"], run.summary["incidents"]) == (True, [])
    times, positions = read_truth(run.folder)
    x, y = positions[..., 0], positions[..., 1]
    assert np.sort(x[-1]) == pytest.approx([3.05, 3.55], abs=0.1)
    assert y[-1] == pytest.approx([0, 0], abs=0.1)
    assert (abs(y[abs(x - 2.25) < 0.05] - 1.25) < 0.45 - 0.11).all()
    person = 3.8 - 0.8 * np.minimum(times, 10)[:, None]
    assert np.hypot(x - 1.3, y - person).min() > 0.25 + 0.11 + 0.1


def test_a_mission_keeps_to_a_path_and_parks_a_robot(gazebo):
    run = gazebo(ERRAND, "--strict")
    assert run.status() == 0, run.text
    _, positions = read_truth(run.folder)
    assert positions[-1, :, :2] == pytest.approx(np.array([[1.2, 0.8], [2, -0.5]]), abs=0.1)


def test_the_world_waits_for_drones_on_a_busy_computer(gazebo):
    run = gazebo(CROSSING, "--strict", "--namespace=lab")
    run.until_time(0.3)
    (agent,) = run.left("agent", "cf0")
    with busy(4):
        agent.suspend()  # For four times as long as its neighbours would wait, in mid-flight.
        time.sleep(2.0)
        agent.resume()
        run.until_time(5.0)
    assert run.status() == 0, run.text
    assert (run.summary["arrived"], run.summary["incidents"]) == (True, [])
    assert "the world waits for the agent of cf0" in run.text
    assert run.summary["control_rate"] > 45
    positions = read_truth(run.folder)[1]
    assert misses(load_scenario(run.folder / "scenario.yaml"), positions).max() < 0.05
    assert 0.3 < min(pdist(instant).min() for instant in positions) < 0.8


def test_the_world_goes_on_without_a_dead_agent_and_strict_tells(gazebo):
    run = gazebo(PAIR, "--strict", "--duration=6")
    run.until_time(0.3)
    run.left("agent", "b")[0].kill()
    assert run.status() == 3, run.text
    assert run.summary["arrived"] is False
    assert "agent_lost" in {incident["code"] for incident in run.summary["incidents"]}
    times, positions = read_truth(run.folder)
    assert times[-1] > 5.9
    assert positions[-1, 1] == pytest.approx(positions[-10, 1], abs=1e-3)  # Its watchdog holds it.


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("diff-drive-system", "absent-system", "no pose comes from a, b, or no command"),
        (
            'Physics" />',
            'Physics"><engine><filename>no</filename></engine></plugin>',
            "nothing moves in it",
        ),
    ],
)
def test_a_world_that_fails_to_load_starts_no_node(gazebo, old, new, words):
    run = gazebo(PAIR, "--duration=1", python=("-c", SPOIL, old, new))
    assert run.status() == 1
    assert words in run.text
    assert not (run.folder / "trace.csv").exists()


def test_the_run_ends_with_the_server_and_is_still_summed_up(gazebo):
    run = gazebo(PAIR)
    run.until_time(0.3)
    for process in run.left(str(run.folder / "world.sdf")):
        process.kill()
    assert run.status() == 1
    assert "Gazebo ended before the run did" in run.text
    assert "The results are in" in run.text


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_nothing_outlives_a_command_that_is_ended_as_gazebo_loads(gazebo, number):
    run = gazebo(PAIR)
    run.until(lambda: run.left(str(run.folder / "world.sdf")))
    run.process.send_signal(number)
    run.until(lambda: not run.left())
    assert run.status() == (1 if number == signal.SIGINT else -number)


def test_a_users_law_in_the_current_directory_steers_the_robots(gazebo, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2] / "examples" / "own_law")
    run = gazebo("swell.yaml", "--duration=4")
    assert run.status() == 0, run.text
    rows = np.loadtxt(run.folder / "truth.csv", delimiter=",", skiprows=1, usecols=(2, 3))
    assert sorted(pdist(rows[-4:])) == pytest.approx([1.5] * 4 + [1.5 * 2**0.5] * 2, abs=0.1)


def test_models_with_unlike_wheels_keep_their_shape_by_their_turrets(gazebo):
    keys = unlike_burgers(1 / 6, errors=4.0)
    run = gazebo(yaml.safe_dump(keys), "--pace=10")
    assert run.status() == 0
    _, true = read_truth(run.folder)
    assert np.linalg.norm(true[-1] - true[0], axis=1).min() > 1.0
    slots = pdist(build_scenario(**keys).offsets)
    assert max(abs(pdist(instant) - slots).max() for instant in true) < 0.04
    assert run.summary["max_shape_error"] < 0.03
    assert run.summary["incidents"] == []
    seen = np.loadtxt(run.folder / "sightings.csv", delimiter=",", skiprows=1)[:, [1, 5]]
    assert len({tuple(pair) for pair in seen.tolist() if pair[1] >= 0}) == 6
