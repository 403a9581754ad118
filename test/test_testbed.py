"""Tests and benchmarks share testbed/ and nothing else."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "leader_selection": set(),
    "testbed": {"leader_selection"},
    "benchmarks": {"leader_selection", "testbed"},
    "test": {"leader_selection", "testbed"},
}


def sources(folder):
    return sorted((ROOT / folder).rglob("*.py"))


def imported(file):
    """Yield the first part of each name that `file` imports."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_tests_and_benchmarks_meet_only_in_the_testbed(folder):
    forbidden = set(MAY_IMPORT) - MAY_IMPORT[folder] - {folder}
    if folder != "test":  # pytest lets the tests be imported by their bare names.
        forbidden |= {"live", *(file.stem for file in sources("test"))}
    found = {(file, name) for file in sources(folder) for name in imported(file)}
    assert {(file, name) for file, name in found if name in forbidden} == set()
