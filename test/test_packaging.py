"""The package declares what it imports, and works once installed away from its sources."""

import ast
import os
import re
import shutil
import site
import subprocess
import sys
import venv
import xml.etree.ElementTree as ET
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

import pytest

from leader_selection.resources import config_directory

ROOT = Path(__file__).resolve().parent.parent

# Module: its name on PyPI and its rosdep key. Any other module is taken for part of ROS.
LIBRARIES = {
    "fontTools": ("fonttools", "python3-matplotlib"),  # which depends on it
    "matplotlib": ("matplotlib", "python3-matplotlib"),
    "mpl_toolkits": ("matplotlib", "python3-matplotlib"),
    "networkx": ("networkx", "python3-networkx"),
    "numpy": ("numpy", "python3-numpy"),
    "PIL": ("pillow", "python3-pil"),
    "pyproj": ("pyproj", "python3-pyproj"),
    "rosbags": ("rosbags", "python3-rosbags-pip"),
    "scipy": ("scipy", "python3-scipy"),
    "tqdm": ("tqdm", "python3-tqdm"),
    "yaml": ("pyyaml", "python3-yaml"),
}
ROSDEP_KEYS = {module: key for module, (_, key) in LIBRARIES.items()} | {"tf2_ros": "tf2_ros_py"}
# Comes with the driver of the robots that need it, and is not released for every distribution.
OPTIONAL = {"crazyflie_interfaces"}
# Module: the extra that brings it. No node of a swarm imports these, so rosdep is not asked.
EXTRAS = {"distributed": "cluster", "psutil": "view", "viser": "view", "websockets": "view"}
NOT_ON_PYPI = {"launch", "launch_ros", "tf2_msgs", "tf2_ros"}

ECHO_EVERY_MESSAGE = """
import rclpy
from leader_selection import msg, srv

rclpy.init()
node = rclpy.create_node("packaging")
kinds = {kind for kind in vars(msg).values() if isinstance(kind, type)}
heard = set()
publishers = {kind: node.create_publisher(kind, f"~/{kind.__name__}", 1) for kind in kinds}
for kind in kinds:
    node.create_subscription(kind, f"~/{kind.__name__}", lambda m: heard.add(type(m)), 1)
while heard != kinds:
    for kind in kinds - heard:
        publishers[kind].publish(kind())
    rclpy.spin_once(node, timeout_sec=0.1)
service = srv.ChangeFormation
node.create_service(service, "~/echo", lambda request, response: response)
client = node.create_client(service, "~/echo")
client.wait_for_service()
rclpy.spin_until_future_complete(node, client.call_async(service.Request()))
print(msg.__file__, len(heard), sep="\\n")
"""

needs_ros = pytest.mark.skipif(find_spec("rclpy") is None, reason="ROS is not installed")


def third_party_imports() -> set[str]:
    modules = set()
    for path in [*ROOT.glob("leader_selection/**/*.py"), *ROOT.glob("launch/*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                modules.add(node.module)
    packages = {module.partition(".")[0] for module in modules}
    return packages - sys.stdlib_module_names - {"leader_selection"} - OPTIONAL


def run(*command: str | Path, cwd: Path, timeout: float = 60, **variables: str) -> list[str]:
    """Return the lines that the command prints, having checked that it succeeds."""
    local = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"}
    environment = os.environ | local | variables
    environment.pop("LEADER_SELECTION_COMPILED", None)  # As it is for a user.
    result = subprocess.run(
        command,
        cwd=cwd,
        env=environment,
        timeout=timeout,
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.splitlines()


def ros_in_use() -> str:
    """Return the ROS that these tests run on, as LEADER_SELECTION_ROS_DISTRO names it."""
    for distro, wheel in (("jazzy", "ros-jazzy-rclpy"), ("kilted", "ros-rclpy")):  # Jazzy has both
        if any(metadata.distributions(name=wheel, path=site.getsitepackages())):
            return distro
    return "sourced" if find_spec("rclpy") else "none"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A new environment with our wheel, built from the sdist, and this environment's libraries."""
    work = tmp_path_factory.mktemp("packaging")
    distro = {"LEADER_SELECTION_ROS_DISTRO": ros_in_use()}
    make_sdist = "import sys, setuptools.build_meta as m; m.build_sdist(sys.argv[1])"
    sources = work / "sources"
    outputs = shutil.ignore_patterns(".*", "*.egg-info", "build", "install", "results", "runs")
    shutil.copytree(ROOT, sources, ignore=outputs)
    run(sys.executable, "-c", make_sdist, work, cwd=sources, LEADER_SELECTION_ROS_DISTRO="none")
    shutil.unpack_archive(next(work.glob("*.tar.gz")), work / "sdist")
    unpacked = next((work / "sdist").iterdir())
    # Spares a second compile, but only if the sdist holds every file that the first one read.
    for built in ("build/messages", "build/core"):
        if (ROOT / built).is_dir():
            shutil.copytree(ROOT / built, unpacked / built)
    pip = (sys.executable, "-m", "pip")
    run(*pip, "wheel", "--no-deps", unpacked, cwd=work, timeout=600, **distro)

    prefix = work / "environment"
    venv.create(prefix, symlinks=True)
    wheel = next(work.glob("*.whl"))
    run(*pip, "--python", prefix / "bin/python", "install", "--no-deps", wheel, cwd=work)
    # A path in a .pth file is not searched for more of them, so the checkout stays out of sight.
    (installed,) = prefix.glob("lib/python*/site-packages")
    (installed / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    return prefix


def test_package_xml_declares_every_import():
    manifest = ET.parse(ROOT / "package.xml").getroot()
    declared = {entry.text for entry in manifest if entry.tag in ("depend", "exec_depend")}
    keys = {ROSDEP_KEYS.get(name, name) for name in third_party_imports() - set(EXTRAS)}
    assert keys - declared == set()


@pytest.mark.ros
@needs_ros
def test_the_nodes_need_no_extra():
    nodes = "from leader_selection.ros.nodes import agent, master, monitor, watchdog"
    code = f"import sys, leader_selection.cli.commands; {nodes}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "rclpy" in loaded
    assert loaded & set(EXTRAS) == set()


@pytest.mark.slow
def test_wheel_declares_every_library(prefix: Path):
    (wheel,) = metadata.distributions(
        name="leader-selection", path=list(map(str, prefix.glob("lib/python*/site-packages")))
    )
    declared = {re.split(r"[<>=]", line)[0].lower() for line in wheel.requires if ";" not in line}
    assert declared >= {LIBRARIES[name][0] for name in third_party_imports() & set(LIBRARIES)}
    for module, extra in EXTRAS.items():
        assert any(re.fullmatch(rf'{module}\b.*extra == "{extra}"', x) for x in wheel.requires)


@pytest.mark.ros
@needs_ros
def test_ros_extra_brings_every_other_import():
    others = third_party_imports() - set(LIBRARIES) - NOT_ON_PYPI
    assert {name for name in others if find_spec(name) is None} == set()


def test_checkout_uses_its_own_config():
    assert config_directory() == ROOT / "config"


@pytest.mark.ros
@needs_ros
def test_checkout_reaches_the_installed_messages():
    # Without this, a broken editable install would only make the live tests skip.
    assert find_spec("leader_selection.msg"), "run `make setup` to compile the messages"


@pytest.mark.slow
def test_wheel_finds_all_of_its_config(prefix: Path, tmp_path: Path):
    script = "from leader_selection.resources import *; print(config_directory())"
    (directory,) = map(Path, run(prefix / "bin/python", "-c", script, cwd=tmp_path))
    assert directory.is_relative_to(prefix)
    assert {path.relative_to(directory) for path in directory.rglob("*")} == {
        path.relative_to(ROOT / "config") for path in (ROOT / "config").rglob("*")
    }


@pytest.mark.slow
def test_wheel_command_checks_a_shipped_scenario(prefix: Path, tmp_path: Path):
    run(prefix / "bin/leader-selection", "check", "paper", cwd=tmp_path)


@pytest.mark.slow
def test_wheel_has_the_compiled_core(prefix: Path, tmp_path: Path):
    script = "import leader_selection.sim.distributed as module; print(module.__file__)"
    (module,) = map(Path, run(prefix / "bin/python", "-c", script, cwd=tmp_path))
    assert module.is_relative_to(prefix)
    assert module.suffix == ".so"
    run(prefix / "bin/leader-selection", "simulate", "drones", "--duration=1", cwd=tmp_path)


@pytest.mark.ros
@needs_ros
@pytest.mark.parametrize("place", ["elsewhere", "in the checkout"])
def test_wheel_sends_and_receives_every_message(prefix: Path, tmp_path: Path, place: str):
    # In the checkout the sources hide the installed package, and __init__.py has to extend
    # __path__ to reach the messages.
    directory = tmp_path if place == "elsewhere" else ROOT
    *_, module, count = run(prefix / "bin/python", "-c", ECHO_EVERY_MESSAGE, cwd=directory)
    assert Path(module).is_relative_to(prefix)
    assert int(count) == len(list(ROOT.glob("msg/*.msg")))
