"""A user's formation law: what it is told, and what becomes of its answer."""

import dataclasses
import math
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import leader_selection as ls
from leader_selection.cli import main
from leader_selection.scenario.sections.shapes import formation_offsets
from testbed.swarms import make_world, run_until

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "own_law"
KITE = {"edges": [[0, 1, 0.5], [1, 2], [2, 3, 2.0], [3, 0], [0, 2, 1.5]]}
SMALL = {"agents": 4, "dimension": 2, "rate": 50, "graph": KITE}
WHEELS = {
    "model": "differential",
    "max_speed": 0.5,
    "max_acceleration": 1.0,
    "max_turn_acceleration": 4.0,
}
TOLD = []


class Paper:
    def __init__(self, settings):
        self.gain = settings["gain"]

    def __call__(self, neighbours, step):
        TOLD.append(neighbours)  # They are read only later.
        pulls = (n.weight * np.subtract(n.position, n.slot) for n in neighbours)
        return self.gain * sum(pulls, np.zeros(3))


class Sideways:
    def __init__(self, settings):
        pass

    def __call__(self, neighbours, step):
        return (0.0, 0.6, 0.0)


def paper(gain, **keys):
    return {"law": f"{__name__}:Paper", "settings": {"gain": gain}, **keys}


@pytest.fixture(autouse=True)
def forget():
    yield
    TOLD.clear()
    sys.modules.pop("my_laws", None)


def worst_misses(world, until):
    """Return by how much `position` and `slot` differ from the truth, over the ticks to come."""
    TOLD.clear()
    samples, misses = run_until(world, until), []
    for tick, sample in enumerate(samples):
        for i, neighbours in enumerate(TOLD[4 * tick : 4 * tick + 4]):
            for n in neighbours:
                truth = (np.subtract(x[n.agent], x[i]) for x in (sample.positions, sample.slots))
                misses.append(list(map(math.dist, (n.position, n.slot), truth)))
    assert len(misses) == 10 * len(samples)
    return np.max(misses, axis=0)


def test_neighbours_are_a_sequence_of_frozen_records():
    world = make_world(**SMALL, formation=paper(2.0), propagation="relay")
    run_until(world, 4.0)
    first = TOLD[-4]
    assert [(n.agent, n.weight) for n in first] == [(1, 0.5), (2, 1.5), (3, 1.0)]
    assert (len(first), first[-1], list(first[:1])) == (3, next(reversed(first)), [first[0]])
    assert isinstance(first[0], ls.Neighbour)
    assert first[0].velocity == pytest.approx((1, 0, 0), abs=0.01)
    with pytest.raises(dataclasses.FrozenInstanceError):
        first[0].weight = 2.0


@pytest.mark.parametrize("network", [{}, {"delay": 0.1}, {"send": "on-change"}])
def test_positions_and_slots_are_true_while_the_formation_turns(network):
    reference = {"period": 1.0, "velocities": [[0, 0.5]]}
    keys = {"reference": reference, "network": network, "start": {"spread": 0}}
    world = make_world(**SMALL, **keys, formation=paper(2.0, turn=True), propagation="relay")
    before = run_until(world, 0.9)[-1].slots
    position, slot = worst_misses(world, 1.6)
    assert math.dist(before[0], world.step().slots[0]) > 0.1
    assert position < 0.01
    assert slot < 0.005


@pytest.mark.parametrize("network", [{}, {"send": "on-change"}])
def test_they_are_true_through_a_change_of_formation(network):
    world = make_world(
        **SMALL, formation=paper(0.1), network=network, start={"spread": 0}, propagation="relay"
    )
    run_until(world, 1.0)
    world.master.formation.change(formation_offsets("line", 4, 1.5, 2))
    position, slot = worst_misses(world, 2.0)
    assert TOLD[-4][0].slot == pytest.approx((1.5, 0, 0))
    assert position < 0.03  # One tick of γ, which is not extrapolated.
    assert slot < 1e-9


def own_and_built_in(**keys):
    keys = {**SMALL, **keys, "gains": {"k_p": 1.0}, "start": {"spread": 0.3}}
    keys |= {"selection": {"strategy": "constant"}, "reference": {"velocities": [[0, 0.2]]}}
    return (
        ls.simulate(ls.build_scenario(**keys, formation=formation))
        for formation in (paper(1.0, turn=True), {"turn": True})
    )


@pytest.mark.parametrize("send", ["every-tick", "on-change"])
def test_the_papers_law_written_by_a_user_gives_the_built_in_run(send):
    own, built_in = own_and_built_in(duration=4, network={"send": send})
    assert abs(own.positions - built_in.positions).max() < 0.02


@pytest.mark.slow
def test_on_wheels_it_has_the_same_error_and_ends_in_the_same_shape():
    """The ways differ: the built-in law brakes before its goal, and its leader waits."""
    runs = own_and_built_in(duration=10, rate=25, robots=WHEELS, safety={"avoid_collisions": True})
    (error, shape), built_in = (
        (run.summary["error_integral"], run.positions[-1] - run.positions[-1, 0]) for run in runs
    )
    assert error == pytest.approx(built_in[0], rel=0.1)
    assert shape == pytest.approx(built_in[1], abs=0.005)


@pytest.mark.parametrize("k_p", [0.1, 50.0])
def test_only_the_robots_limits_cut_it_and_a_leader_drops_it(k_p):
    world = make_world(
        agents=2,
        rate=20,
        gains={"k_p": k_p},
        formation={"law": f"{__name__}:Sideways"},
        robots={"model": "holonomic", "max_speed": 0.7, "max_acceleration": 0.5},
        reference={"velocities": [[0.3, 0]]},
        selection={"strategy": "constant"},
    )
    velocities = np.array([sample.velocities for sample in run_until(world, 3.0)])
    assert velocities[-1] == pytest.approx(np.array([[0.3, 0, 0], [0.3, 0.6, 0]]), abs=1e-3)
    assert np.linalg.norm(np.diff(velocities, axis=0), axis=2).max() <= 0.5 / 20 + 1e-9


@pytest.mark.parametrize("avoid", [False, True])
def test_the_filters_keep_apart_those_whom_it_draws_together(monkeypatch, avoid):
    monkeypatch.chdir(EXAMPLE)
    world = make_world(
        **SMALL | {"rate": 20},
        formation={"law": "my_laws:Swell", "settings": {"gain": 2.0, "size": 0.0}},
        robots={"model": "holonomic", "max_speed": 0.5, "max_acceleration": 1.0},
        reference={"velocities": [[0.1, 0]]},
        safety={"avoid_collisions": avoid},
    )
    samples = run_until(world, 5.0)
    assert (min(pdist(sample.positions).min() for sample in samples) >= 0.2) == avoid
    assert pdist(samples[-1].positions).min() < 0.5


def test_the_manuals_example_swells_the_formation(monkeypatch):
    monkeypatch.chdir(EXAMPLE)
    run = ls.simulate("swell.yaml")
    assert pdist(run.positions[-1]) == pytest.approx(1.5 * pdist(run.scenario.offsets), abs=0.01)
    assert not run.summary["incidents"]
    page = (ROOT / "docs" / "guides" / "own-law.md").read_text(encoding="utf-8")
    assert (EXAMPLE / "my_laws.py").read_text().partition("\n\n\n")[2] in page
    assert (EXAMPLE / "swell.yaml").read_text() in page


@pytest.mark.slow
def test_a_law_that_aims_at_the_slots_takes_the_group_round_an_obstacle_to_its_goal():
    scenario = ls.build_scenario(
        **SMALL | {"rate": 10},
        duration=25,
        formation=paper(1.0),
        start={"spread": 0.2},
        reference={"waypoints": [[4, 0]], "speed": 0.4},
        world={"obstacles": [{"circle": [2, 0.6], "radius": 0.2}]},
        robots={"model": "holonomic", "max_speed": 0.6, "max_acceleration": 1.0},
        safety={"avoid_collisions": True, "avoid_obstacles": True},
    )
    run = ls.simulate(scenario)
    assert run.summary["arrived"]
    assert np.linalg.norm(run.positions - (2, 0.6, 0), axis=2).min() >= 0.2 + 0.1


def test_ideal_refuses_it_and_check_forecasts_nothing(monkeypatch, capsys):
    monkeypatch.chdir(EXAMPLE)
    with pytest.raises(ls.InputError, match=r"my_laws:Swell.*the paper's linear law"):
        ls.simulate("swell.yaml", model="ideal")
    assert main(["check", "swell.yaml"]) == 0
    said = capsys.readouterr().out
    assert "my_laws:Swell" in said
    assert [x for x in ("Predicted", "Recommended", "Slowest:", "k_n >") if x in said] == []


def converged(law, dimension, seed):
    """Return the vectors between all robots at the start and at the end, and between the slots."""
    world = make_world(
        agents=5,
        dimension=dimension,
        seed=seed,
        rate=20,
        graph={"type": "complete"},
        formation={
            "law": f"leader_selection.examples.{law}",
            "settings": {"gain": 2.0},
            "offsets": [
                x[:dimension]
                for x in ([0, 0, 0], [1.5, 0, 0], [0, 1.5, 0], [1, 1, 1], [-1, 0.5, 1])
            ],
        },
        start={"spread": 0.3},
        reference={"velocities": [[0.2, 0.1, 0][:dimension]]},
    )
    samples, (i, j) = run_until(world, 15.0), np.triu_indices(5, 1)
    places = map(np.array, (samples[0].positions, samples[-1].positions, world.scenario.offsets))
    return [x[i] - x[j] for x in places]


@pytest.mark.parametrize(("dimension", "seed"), [(2, 0), (2, 1), (3, 2)])
def test_the_law_on_distances_converges(dimension, seed):
    start, end, wanted = np.linalg.norm(converged("distances:Distances", dimension, seed), axis=2)
    assert abs(start - wanted).max() > 0.1
    assert abs(end - wanted).max() < 1e-3


@pytest.mark.parametrize(("dimension", "seed"), [(2, 0), (2, 1), (3, 2)])
def test_the_law_on_bearings_converges(dimension, seed):
    vectors = converged("bearings:Bearings", dimension, seed)
    start, end, wanted = vectors / np.linalg.norm(vectors, axis=2, keepdims=True)
    assert abs(start - wanted).max() > 0.1
    assert abs(end - wanted).max() < 1e-3
