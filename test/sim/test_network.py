"""The simulated links do what the scenario says, and the sweep over them holds and can fail."""

import subprocess
import sys
from itertools import groupby
from pathlib import Path
from random import Random
from statistics import mean

import pytest

from leader_selection.scenario.model import Network
from leader_selection.sim.network import Links
from testbed.trials.sweep import run_protocol

ROOT = Path(__file__).parents[2]
SWEEP = "benchmarks.faults.fault_sweep"


def fates(**settings):
    links = Links(0.01, Random(0))
    links.settings = Network(**settings)
    return [links.delays(0, 1) for _ in range(40_000)]


@pytest.mark.parametrize(("burst", "run_length"), [(1.0, 1 / 0.7), (4.0, 4.0)])
def test_loss_has_the_given_share_and_burst_length(burst, run_length):
    lost = [not fate for fate in fates(loss=0.3, burst=burst)]
    assert mean(lost) == pytest.approx(0.3, abs=0.02)
    assert mean(len([*run]) for gone, run in groupby(lost) if gone) == pytest.approx(
        run_length, rel=0.05
    )


def test_delay_jitter_and_duplicates():
    assert set(fates(delay=0.03)) == {(3,)}
    copies = fates(delay=0.03, jitter=0.02, duplicate=0.2)
    assert {delay for fate in copies for delay in fate} == {2, 3, 4, 5}
    assert mean(map(len, copies)) == pytest.approx(1.2, abs=0.01)


def sweep(*arguments):
    return subprocess.run(
        [sys.executable, "-m", SWEEP, *arguments],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.slow
def test_a_slice_of_the_fault_sweep():
    result = sweep("--seeds", "40")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "0 of 40 seeds failed" in result.stdout


@pytest.mark.slow
def test_a_spread_formation_that_is_pressed_against_the_bounds_closes_up_again():
    result = sweep("--seed", "632")
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.slow
@pytest.mark.plain
def test_the_sweep_catches_a_broken_hand_over_and_its_command_repeats_the_failure():
    failure, command = sweep("--seeds", "8", "--broken").stdout.splitlines()[:2]
    assert "lead in one epoch" in failure
    again = sweep(*command.split(SWEEP)[1].split())
    assert (again.returncode, again.stdout.splitlines()[0]) == (1, failure)


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(1373, id="a held leader beside a neighbour that has just been cut off"),
        pytest.param(1430, id="a new strategy that names an agent that has just died"),
        pytest.param(5414, id="a new strategy that names an agent beyond a cut"),
        pytest.param(9096, id="a master that wakes with the claim of a leader since restarted"),
        pytest.param(9471, id="an agent that restarts unheard after a change of parameters"),
    ],
)
def test_hard_cases_of_the_sweep(seed):
    assert run_protocol(seed, broken=False)[0] is None
