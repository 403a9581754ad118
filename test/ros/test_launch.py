"""The launch files under the real `ros2 launch`, and the view that they give RViz."""

import json
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest
import yaml

from leader_selection import build_scenario, load_scenario
from leader_selection.ros.display.rviz import write_view
from leader_selection.ros.processes.arguments import COMMON

PATIENCE = 120.0
PAIR = "{agents: 2, dimension: 2, rate: 20, duration: null, network: {timeout: 2.0}}"


def why_no_launch():
    """Return why `ros2 launch leader_selection` cannot run here, or None."""
    if shutil.which("ros2") is None:
        return "needs the command ros2, which ROS from PyPI lacks"
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    if not any(Path(prefix, "lib/leader_selection/agent").is_file() for prefix in prefixes):
        return "needs this package built by colcon and sourced"
    return None


needs_launch = pytest.mark.skipif(why_no_launch() is not None, reason=why_no_launch() or "")


class Launch:
    """One `ros2 launch`, in a process group of its own as under a terminal."""

    def __init__(self, log, name, arguments, wrapper=()):
        self._log = log
        file = [name] if isinstance(name, Path) else ["leader_selection", f"{name}.launch.py"]
        words = ["ros2", "launch", *file, *arguments]
        environment = {**os.environ, "ROS_LOG_DIR": str(log.parent), "PYTHONUNBUFFERED": "1"}
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [*wrapper, *words],
                stdout=output,
                stderr=output,
                env=environment,
                start_new_session=True,
            )

    @property
    def text(self):
        return self._log.read_text()

    def until(self, words):
        end = time.monotonic() + PATIENCE
        while words not in self.text:
            assert time.monotonic() < end, self.text
            assert self.process.poll() is None, self.text
            time.sleep(0.01)

    def left(self):
        """Return the processes of its session that still run."""
        found = []
        for process in psutil.process_iter(["status"]):
            try:
                if os.getsid(process.pid) == self.process.pid:
                    found += [process] if process.info["status"] != psutil.STATUS_ZOMBIE else []
            except ProcessLookupError:
                continue
        return found

    def status(self):
        """Wait for the end, which must leave no process and no traceback."""
        status = self.process.wait(PATIENCE)
        assert not self.left()
        assert "Traceback" not in self.text, self.text
        assert not re.search(r"process\[(?!gazebo).*escalating", self.text), self.text
        return status


@pytest.fixture
def launch(tmp_path):
    started = []

    def start(name, *arguments, wrapper=()):
        started.append(Launch(tmp_path / f"{len(started)}.log", name, arguments, wrapper))
        return started[-1]

    yield start
    for one in started:
        for process in one.left():
            process.kill()
        one.process.wait()


@pytest.fixture
def pair(tmp_path):
    """The arguments for two agents, with paths that a shell or YAML would take apart."""
    file = tmp_path / "my swarm: $1 #2.yaml"
    file.write_text(PAIR)
    return f"scenario:={file}", f"out:={tmp_path / 'the run'}", "rviz:=false"


def summary(tmp_path):
    return json.loads((tmp_path / "the run" / "summary.json").read_text())


@needs_launch
def test_a_swarm_ends_with_its_duration(launch, pair, tmp_path):
    assert launch("swarm", *pair, "duration:=2").status() == 0
    assert summary(tmp_path)["complete"]
    assert (tmp_path / "the run" / "overview.png").is_file()


@needs_launch
def test_a_base_and_its_agents_are_launched_apart(launch, pair, tmp_path):
    base = launch("base", *pair, "duration:=2")
    agents = [launch("agent", pair[0], f"agent:={word}") for word in ("0", "agent_1")]
    assert [one.status() for one in (base, *agents)] == [0, 0, 0]
    assert summary(tmp_path)["complete"]


@needs_launch
@pytest.mark.parametrize("when", ["process started", "running  t"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_all_and_saves_the_run(launch, pair, tmp_path, number, when):
    run = launch("swarm", *pair)
    run.until(when)
    (os.killpg if number == signal.SIGINT else os.kill)(run.process.pid, number)
    assert run.status() == (0 if number == signal.SIGINT else -number)
    if when == "running  t":
        assert "error_integral" in summary(tmp_path)


@needs_launch
@pytest.mark.skipif(shutil.which("setpriv") is None, reason="needs setpriv, of util-linux")
def test_the_nodes_do_not_outlive_a_killed_launch(launch, pair, tmp_path):
    run = launch("swarm", *pair)
    run.until("running  t")
    run.process.kill()
    end = time.monotonic() + PATIENCE
    while run.left():
        assert time.monotonic() < end
        time.sleep(0.1)
    assert "error_integral" in summary(tmp_path)


@needs_launch
@pytest.mark.parametrize(
    ("name", "argument", "words"),
    [
        ("swarm", "scenario:=nowhere.yaml", "nowhere.yaml"),
        ("swarm", "duration:=soon", "duration:=soon is not a number"),
        ("swarm", "rviz:=maybe", "give true, false or auto"),
        ("swarm", "namespace:=my lab", "namespace is 'my lab'"),
        ("swarm", "processes:=0", "give 1 or more"),
        ("base", "use_sim_time:=maybe", "give true, false or auto"),
        ("base", "log_level:=loud", "is not a level"),
        ("agent", "params_file:=nowhere.yaml", "cannot be read"),
        ("base", "deadline:=nan", "give seconds above 0"),
        ("agent", "agent:=11", "has no agent '11'"),
        ("gazebo", "headless:=maybe", "give true, false or auto"),
    ],
)
def test_bad_input_starts_nothing(launch, tmp_path, name, argument, words):
    run = launch(name, argument, f"out:={tmp_path / 'out'}")
    assert run.status() == 2
    assert words in run.text
    assert "process started" not in run.text
    assert not (tmp_path / "out").exists()


@needs_launch
def test_a_missed_deadline_fails_the_launch(launch, pair):
    run = launch("base", *pair, "deadline:=1")
    assert run.status() == 1
    assert "not ready after 1 s" in run.text


def ros2(*words):
    return subprocess.check_output(["ros2", *map(str, words)], text=True, timeout=PATIENCE)


DIRECT = ("--no-daemon", "--spin-time", 3)


@needs_launch
@pytest.mark.parametrize("name", ["swarm", "gazebo", "agent", "base"])
def test_ros_s_usual_arguments_are_described(name):
    shown = ros2("launch", "leader_selection", f"{name}.launch.py", "--show-args")
    assert all(f"'{argument}':" in shown for argument in COMMON)
    assert "no description" not in shown


@needs_launch
def test_a_namespace_holds_every_node_and_its_parameters(launch, pair, tmp_path):
    file = tmp_path / "my parameters.yaml"
    file.write_text("/swarm/master: {ros__parameters: {gains: {k_p: 2}, gain: 1.0}}")
    run = launch(
        "swarm", *pair, "namespace:=lab", "processes:=1", f"params_file:={file}", "sead:=1"
    )
    run.until("running  t")
    listed = ros2("param", "list", *DIRECT)
    nodes = ["agent_0/agent", "agent_1/agent", "swarm/master", "swarm/monitor"]
    assert re.findall(r"^/(.*):$", listed, re.MULTILINE) == [f"lab/{node}" for node in nodes]
    dumped = yaml.safe_load(ros2("param", "dump", "/lab/swarm/master", *DIRECT))
    assert dumped["/lab/swarm/master"]["ros__parameters"]["gains"]["k_p"] == 2.0
    os.killpg(run.process.pid, signal.SIGINT)
    assert run.status() == 0
    assert "the parameter gain is ignored here" in run.text
    assert "sead:= is no argument" in run.text
    assert [(c["name"], c["value"]) for c in summary(tmp_path)["parameter_changes"]] == [
        ("gains.k_p", 2.0)
    ]


PARENT = """
<launch>
  <arg name="own" default="1"/>
  <group>
    <push-ros-namespace namespace="hall"/>
    <include file="$(find-pkg-share leader_selection)/launch/swarm.launch.py"/>
  </group>
</launch>
"""


@needs_launch
def test_a_parent_pushes_its_namespace_and_passes_its_arguments_on(launch, pair, tmp_path):
    (tmp_path / "parent.launch.xml").write_text(PARENT)
    words = ("own:=2", "use_sim_time:=True", "log_level:=debug")
    run = launch(tmp_path / "parent.launch.xml", *pair, *words)
    run.until("simulated time stands still")
    topics = set(ros2("topic", "list", *DIRECT).split())
    assert "/hall/agent_1/state" in topics
    outside = {topic for topic in topics if not topic.startswith("/hall/")} - {"/tf"}
    assert outside == {"/clock", "/diagnostics", "/parameter_events", "/rosout"}
    os.killpg(run.process.pid, signal.SIGINT)
    assert run.status() == 0
    assert "[DEBUG]" in run.text
    assert "is no argument" not in run.text


def view(scenario, folder):
    return yaml.safe_load(write_view(scenario, folder).read_text())["Visualization Manager"]


def test_rviz_shows_the_markers_and_sends_goals(tmp_path):
    manager = view(load_scenario("paper"), tmp_path)
    parts = {part["Class"].split("/")[1]: part for part in manager["Displays"] + manager["Tools"]}
    assert parts["MarkerArray"]["Topic"]["Value"] == "/swarm/markers"
    assert parts["MarkerArray"]["Topic"]["Depth"] == 1  # A slow RViz must skip, and not lag.
    assert parts["SetGoal"]["Topic"]["Value"] == "/swarm/goal"
    assert parts["TF"]["Enabled"]
    assert manager["Global Options"]["Fixed Frame"] == "world"


@pytest.mark.parametrize(
    ("side", "target", "focus"), [([0, 6], "<Fixed Frame>", 3), ([0, 600], "swarm", 0)]
)
def test_the_camera_shows_a_room_and_else_follows_the_group(tmp_path, side, target, focus):
    formation = {"shape": "circle", "radius": 1.0}
    keys = {"dimension": 2, "formation": formation, "safety": {"bounds": [side, side]}}
    camera = view(build_scenario(agents=4, **keys), tmp_path)["Views"]["Current"]
    assert camera["Target Frame"] == target
    assert camera["Focal Point"] == {"X": focus, "Y": focus, "Z": 0}
    assert 3.0 < camera["Distance"] < 12.0


def test_the_camera_shows_a_small_fence_whole(tmp_path):
    keys = {"dimension": 2, "formation": {"shape": "circle", "radius": 1.0}}
    keys["safety"] = {"fence": [[-4, -4], [8, -4], [8, 4], [-4, 4]]}
    camera = view(build_scenario(agents=4, **keys), tmp_path)["Views"]["Current"]
    assert camera["Target Frame"] == "<Fixed Frame>"
    assert camera["Focal Point"] == {"X": 2, "Y": 0, "Z": 0}
    assert camera["Distance"] > 12.0


@pytest.mark.parametrize(("name", "cell", "furthest"), [("rooms", 1, 8), ("survey", 10, 150)])
def test_the_grid_and_the_way_are_drawn_to_the_scale_of_the_scene(tmp_path, name, cell, furthest):
    manager = view(load_scenario(name), tmp_path)
    parts = {part["Name"]: part for part in manager["Displays"]}
    assert parts["Grid"]["Cell Size"] == cell
    assert cell * parts["Grid"]["Plane Cell Count"] / 2 > furthest
    assert parts["Way"]["Line Width"] > manager["Views"]["Current"]["Distance"] / 400  # Two pixels
