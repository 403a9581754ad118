"""Imports point one way, only ros/ knows ROS, and an agent has no I/O, clock or solver."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "leader_selection"
BASE = ["theory", "world", "vehicle", "scenario", "protocol"]
CORE = [*BASE, "localisation", "safety", "navigation", "agent", "master"]
MAY_IMPORT = {
    **{layer: set(CORE[:k]) for k, layer in enumerate(CORE)},
    "examples": {"theory"},
    "report": {*BASE},
    "gazebo": {*BASE} - {"protocol"},
    "sim": {*CORE, "report"},
    "study": {*BASE, "report", "sim"},
    "view": {*BASE, "report"},
    "ros": {*CORE, "report", "gazebo", "sim", "view"},
    "cli": {*CORE, "report", "sim", "study", "gazebo", "ros", "view"},
}


def imports(layer):
    for file in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.slow
@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    used = {path[1] for path in imports(layer) if path[0] == "leader_selection"}
    assert used & set(MAY_IMPORT) <= MAY_IMPORT[layer] | {layer}
    assert any(path[0] == "rclpy" for path in imports(layer)) == (layer == "ros")


def test_every_folder_has_its_place():
    assert {file.parent.name for file in PACKAGE.glob("*/__init__.py")} == set(MAY_IMPORT)


def test_an_agent_has_no_io_clock_or_eigensolver():
    paths = [path for layer in ("vehicle", *CORE[4:]) for path in imports(layer)]
    outside = {path[0] for path in paths} - {"leader_selection"}
    pure = {"bisect", "collections", "dataclasses", "itertools", "math", "operator", "random"}
    assert outside - {"numpy"} <= pure | {
        "abc",
        "cmath",
        "heapq",
        "enum",
        "functools",
        "struct",
        "types",
        "typing",
        "zlib",
    }
    assert not any("spectrum" in path or "linalg" in path for path in paths)


@pytest.mark.ros
def test_ros_is_there_and_an_agent_process_loads_nothing_heavy():
    code = (
        "import sys, leader_selection.ros.nodes.agent;"
        "print(*{'scipy', 'PIL', 'matplotlib', 'networkx', 'rclpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["rclpy"]
