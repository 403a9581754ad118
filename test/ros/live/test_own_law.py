"""A user's law, and edges with weights, on real nodes."""

import shutil
import subprocess
from pathlib import Path

import pytest
from scipy.spatial.distance import pdist

from leader_selection import open_run
from testbed.live.lab import command

EXAMPLE = Path(__file__).parents[3] / "examples" / "own_law"


def test_the_manuals_law_is_found_in_the_current_directory_and_steers(lab):
    home = shutil.copytree(EXAMPLE, lab.folder / "lab")
    with (home / "swell.yaml").open("a") as file:
        file.write("network: {timeout: 1.0}\n")  # So that a busy machine is not taken for a crash.
    words = command("swarm", "swell.yaml", "--duration", 6, "--out", "out")
    child = lab.spawn("swarm", words, stdout=subprocess.PIPE, cwd=home)
    child.communicate(timeout=180)
    assert child.returncode == 0, lab.logs()
    run = open_run(home / "out")
    assert pdist(run.positions[-1]) == pytest.approx(1.5 * pdist(run.scenario.offsets), abs=0.1)


def test_the_nodes_find_the_weighted_eigenvalues(lab):
    lab.prepare(agents=3, graph={"edges": [[0, 1, 3.0], [1, 2, 2.0]]})
    lab.start()
    exact = [1.0, 2.0, 4.0 - 10**0.5]  # Of [[5, −2], [−2, 2]], diag(3, 2) and [[3, −3], [−3, 5]].
    lab.all_agents(
        lambda state: abs(state.eigenvalue - exact[state.sender]) < 1e-3, "each has its own"
    )
