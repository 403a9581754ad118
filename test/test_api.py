"""The public Python API, and the examples of it in the docs."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import leader_selection as ls
from leader_selection import examples

PAGE = Path(__file__).parent.parent / "docs" / "simulation.md"


def test_importing_the_package_is_light():
    code = "import sys, leader_selection; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "leader_selection" in modules
    assert not {"numpy", "scipy", "matplotlib", "networkx", "yaml"} & set(modules)


def test_every_public_name_exists_and_is_documented():
    page = PAGE.read_text(encoding="utf-8")
    for name in ls.__all__:
        assert getattr(ls, name).__doc__
        assert f"`{name}" in page
    assert not hasattr(ls, "simulat")


def test_the_arrays_are_those_of_the_folder(tmp_path):
    run = ls.simulate(ls.build_scenario(agents=2, dimension=2, duration=0.5), out=tmp_path)
    stored = ls.open_run(str(tmp_path))
    assert (stored.scenario, stored.summary) == (run.scenario, run.summary)
    assert stored.positions == pytest.approx(run.positions, abs=1e-9)
    for name, column in run.trace.items():
        assert stored.trace[name] == pytest.approx(column, abs=1e-9), name
    assert np.issubdtype(stored.trace["leader"].dtype, np.integer)


def test_what_the_command_warns_of_is_a_warning():
    with pytest.warns(UserWarning, match="leaves out network"):
        ls.simulate(ls.build_scenario(agents=3, duration=0.1, network={"loss": 0.1}), model="ideal")


def test_an_unknown_model_lists_the_choices():
    with pytest.raises(ls.InputError, match="choose distributed or ideal"):
        ls.simulate(model="exact")


@pytest.mark.slow
def test_the_examples_in_the_docs_run(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert any(inspect.getsource(examples.well_connected) in block for block in blocks)
    (tmp_path / "page.py").write_text("\n".join(blocks), encoding="utf-8")
    subprocess.run([sys.executable, "page.py"], cwd=tmp_path, check=True)
    assert (tmp_path / "wheel.png").exists()
