"""The compiled core gives what its source gives, and is never used in place of another source.

The comparisons run under LEADER_SELECTION_COMPILED=1, as in `make test`.
"""

import ast
import importlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from leader_selection import compiled

ROOT = Path(__file__).parents[1]
VERSION = ("-m", "leader_selection", "--version")

modules = runpy.run_path(str(ROOT / "scripts/compile_core.py"))["modules"]
needs_core = pytest.mark.skipif(
    os.environ.get(compiled.VARIABLE) != "1", reason="run `make core`, and set the variable to 1"
)


def python(*words, cwd=ROOT, **variables):
    environment = {k: v for k, v in os.environ.items() if k != compiled.VARIABLE} | variables
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, *words], cwd=cwd, env=environment, **pipes)


def outcome(*words, **keys):
    """Return the exit status and the standard error of Python."""
    process = python(*words, **keys)
    errors = process.communicate()[1]
    return process.returncode, errors


@pytest.fixture
def copy(tmp_path):
    """A checkout with the package and the script alone."""
    for name in ("leader_selection", "scripts"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "package.xml", tmp_path)
    return tmp_path


@needs_core
def test_every_listed_module_is_the_compiled_one():
    files = [file for file in modules() if "/ros/" not in file]
    assert "leader_selection/agent/agent.py" in files
    for file in files:
        module = importlib.import_module(file.removesuffix(".py").replace("/", "."))
        assert module.__file__.endswith(compiled.SUFFIX)


@needs_core
@pytest.mark.slow
def test_seeded_runs_are_the_same_to_the_last_bit():
    command = ("-m", "benchmarks.runs.same_runs", "--quick")
    runs = [python(*command, **{compiled.VARIABLE: setting}) for setting in "01"]
    (plain, errors), (fast, more) = (run.communicate() for run in runs)
    assert [run.returncode for run in runs] == [0, 0], errors + more
    assert plain.count("\n") > 10
    assert fast == plain


@needs_core
@pytest.mark.slow
def test_an_edit_of_an_installed_source_takes_effect(copy):
    shutil.copytree(ROOT / "build/core", copy / "leader_selection" / compiled.FOLDER)
    assert outcome(*VERSION, cwd=copy) == (0, "core: compiled with mypyc\n")
    off = outcome(*VERSION, cwd=copy, LEADER_SELECTION_COMPILED="0")
    assert off == (0, "core: plain Python (LEADER_SELECTION_COMPILED is 0)\n")

    with (copy / "leader_selection/safety/qp.py").open("a") as source:
        source.write("EDITED = True\n")
    assert outcome("-c", "from leader_selection.safety.qp import EDITED", cwd=copy) == (0, "")
    why = "leader_selection/safety/qp.py has changed since it was compiled"
    assert why in outcome(*VERSION, cwd=copy)[1]
    status, errors = outcome(*VERSION, cwd=copy, LEADER_SELECTION_COMPILED="1")
    assert status == 1
    assert why in errors


def test_no_set_is_combined_with_a_view_of_keys():
    """Mypy takes `a_frozenset - a_dict.keys()` for a frozenset. It is a set, and the core minds."""
    folders = {Path(file).parent for file in modules()}
    found = [
        f"{path.name}:{node.lineno}"
        for path in (path for folder in folders for path in (ROOT / folder).glob("*.py"))
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.BinOp)
        and [ast.unparse(side).endswith(".keys()") for side in (node.left, node.right)] == [0, 1]
    ]
    assert found == [], "use difference(), intersection() or union() there"


def test_a_checkout_is_plain_python():
    expected = "core: plain Python (it runs from a checkout, so that edits take effect)\n"
    assert outcome(*VERSION) == (0, expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "variables", "reason"),
    [
        ((), {"CC": "no-such-compiler"}, "the build found no C compiler"),
        (("-S",), {}, "the build found no mypy"),
        ((), {}, "compiling failed"),
    ],
)
def test_a_build_that_cannot_compile_warns_and_drops_the_old_core(copy, options, variables, reason):
    old = copy / "build/core/old.so"
    old.parent.mkdir(parents=True)
    old.touch()
    (copy / "leader_selection/safety/qp.py").write_text("not Python\n!")
    words = (*options, "scripts/compile_core.py", "build")
    status, errors = outcome(*words, cwd=copy, **variables)
    assert status == 0
    assert f"warning: the core will run as plain Python: {reason}" in errors
    assert not old.exists()
    assert compiled.obstacle(old.parent, copy).startswith(reason)
    assert outcome(*words, cwd=copy, **variables, LEADER_SELECTION_COMPILED="1")[0] == 1
