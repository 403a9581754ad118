"""Small simulated swarms for the tests."""

from pathlib import Path

import yaml

from leader_selection import build_scenario
from leader_selection.report.errors import measure
from leader_selection.sim.distributed import Simulation

CASES = Path(__file__).parent / "cases"
REFERENCE = Path(__file__).parent / "reference"
EAST = {"velocities": [[1.0, 0.0]]}


def make_world(**keys):
    return Simulation(build_scenario(**{"agents": 10, "dimension": 2, "reference": EAST, **keys}))


def run_until(world, time):
    """Step on to `time`, and return the samples."""
    samples = [world.step()]
    while world.time < time - 1e-9:
        samples.append(world.step())
    return samples


def errors(world, sample):
    return measure(sample, world.scenario.gains.k_n)


def states(world):
    return [agent.state for agent, awake in zip(world.agents, world.awake, strict=True) if awake]


def leaders(world):
    return [state.sender for state in states(world) if state.leading]


def case(name, robots=None, **keys):
    """Return a scenario of cases/, with some keys replaced and some of `robots` added."""
    written = yaml.safe_load((CASES / f"{name}.yaml").read_text())
    if robots:
        written["robots"] |= robots
    return build_scenario(**written | keys)
