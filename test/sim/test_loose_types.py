"""Lists, arrays, integers and NumPy's numbers do where floats and their tuples are declared.

Plain Python never minded. `make test` runs these on the compiled core too, which does.
"""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest

from leader_selection import Barrier, Command, Kinematics, build_scenario, simulate
from leader_selection.sim.plain_values import with_plain_values

KEYS = {
    "agents": 3,
    "dimension": 2,
    "rate": 20,
    "duration": 2,
    "reference": {"velocities": [[0.25, 0]]},
    "formation": {"offsets": [[-1, 0], [0, 0], [1, 0]]},
    "safety": {"avoid_collisions": True},
}


def as_array(numbers):
    return np.array(numbers, np.float32)


class Law:
    def __init__(self, settings):
        self.form = FORMS[settings["form"]]

    def __call__(self, neighbours, step):
        kept = pickle.loads(pickle.dumps(copy.deepcopy(neighbours)))
        return self.form([round(sum(n.position[k] - n.slot[k] for n in kept)) for k in range(3)])


class Model(Kinematics):
    on_floor = 1

    def follow(self, desired, feedforward, pose, step, free_path):
        self.refused, self.speed = np.False_, np.float32(0)
        assert free_path([1, 0, 0], 0) == free_path(as_array([1, 0, 0]), np.float32(0))
        assert self.limits.stopping(as_array([0, 0])).tolist() == [0, 0]
        return Command(as_array(desired), np.int64(0))


class Wall(Barrier):
    def gaps(self, position, reach):
        self._gaps = self.breach = "a user's own use of these names"
        return [[np.float32(1.5) - position[0], as_array([1, 0, 0])]]


def last(leader, candidates, random):
    return np.int64(candidates[-1].agent)


FORMS = {"list": list, "array": as_array, "floats": lambda numbers: tuple(map(float, numbers))}


@pytest.mark.parametrize("form", ["list", "array"])
def test_a_law_may_keep_its_neighbours_and_return_any_numbers(form):
    def run(form):
        law = {"law": f"{__name__}:Law", "settings": {"form": form}}
        keys = {"formation": KEYS["formation"] | law, "start": {"spread": 2}}
        return simulate(build_scenario(**KEYS | keys)).positions

    assert np.array_equal(run(form), run("floats"))


def test_a_model_a_barrier_and_a_rule_may_use_numpy():
    keys = {
        "robots": {"model": f"{__name__}:Model", "max_speed": 1},
        "safety": {"barriers": [f"{__name__}:Wall"]},
        "selection": {"strategy": f"{__name__}:last"},
        "start": {"spread": 0, "leader": 0},
        "duration": 4,
    }
    run = simulate(build_scenario(**KEYS | keys))
    assert 1.1 < run.positions[:, :, 0].max() < 1.5
    assert run.trace["leader"][-1] == 2


def test_a_scenario_may_be_given_any_numbers_by_replace():
    scenario = build_scenario(**KEYS, seed=3)
    loose = replace(
        scenario,
        seed=np.int64(3),
        rate=20,
        turn=0,
        offsets=as_array(scenario.offsets),
        start=replace(scenario.start, positions=[list(p) for p in scenario.start.positions]),
        reference=replace(scenario.reference, velocities=[as_array([0.25, 0, 0])]),
    )
    assert with_plain_values(scenario) is scenario
    assert np.array_equal(simulate(loose).positions, simulate(scenario).positions)
