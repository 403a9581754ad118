"""Tests and benchmarks share testbed/ and nothing else, and each benchmark is listed and starts."""

import ast
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "leader_selection": set(),
    "testbed": {"leader_selection"},
    "benchmarks": {"leader_selection", "testbed"},
    "test": {"leader_selection", "testbed"},
}
LIST = ROOT / "benchmarks" / "README.md"
LISTED = re.findall(r"^\| `(benchmarks[\w.]+)", LIST.read_text(encoding="utf-8"), re.MULTILINE)
STARTED_BY_OTHERS = {"benchmarks.live.floor", "benchmarks.network.node"}
NEEDS = {"benchmarks.live.view": "rclpy", "benchmarks.simulators.crazyflie": "cffirmware"}


def sources(folder):
    return sorted((ROOT / folder).rglob("*.py"))


def imported(file):
    """Yield the first part of each name that `file` imports."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


@pytest.mark.slow
@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_tests_and_benchmarks_meet_only_in_the_testbed(folder):
    forbidden = set(MAY_IMPORT) - MAY_IMPORT[folder] - {folder}
    if folder != "test":  # pytest lets the tests be imported by their bare names.
        forbidden |= {"live", *(file.stem for file in sources("test"))}
    found = {(file, name) for file in sources(folder) for name in imported(file)}
    assert {(file, name) for file, name in found if name in forbidden} == set()


def test_every_benchmark_is_listed():
    programs = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts)
        for file in sources("benchmarks")
        if '__name__ == "__main__"' in file.read_text(encoding="utf-8")
    }
    assert set(LISTED) == programs - STARTED_BY_OTHERS


def test_the_manual_names_only_benchmarks_that_exist():
    pages = [ROOT / "README.md", LIST, *(ROOT / "docs").rglob("*.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    assert set(re.findall(r"-m (benchmarks[\w.]*\w)", text)) <= set(LISTED)
    assert [
        x for x in re.findall(r"\bbenchmarks/[\w/]+\.\w+", text) if not (ROOT / x).exists()
    ] == []


@pytest.mark.slow
@pytest.mark.parametrize("module", LISTED)
def test_a_benchmark_starts(module):
    if module in NEEDS and find_spec(NEEDS[module]) is None:
        pytest.skip(f"no {NEEDS[module]}")
    words = [sys.executable, "-m", module, "--help"]
    assert subprocess.check_output(words, cwd=ROOT, text=True).startswith("usage:")
