"""The guarantees rest on the guard alone: they hold with the QP off and the wildest wishes."""

import itertools
import math
from random import Random

import pytest

from leader_selection.agent.controller import Controller
from leader_selection.localisation.senses import Senses
from leader_selection.protocol.config import configure
from leader_selection.safety import qp
from leader_selection.safety.filter import SafetyFilter
from leader_selection.scenario.load import build_scenario
from leader_selection.sim.body import Body
from leader_selection.theory.graphs import components, edges_within
from leader_selection.theory.vectors import ZERO

SIZE, RADIUS, RANGE, WALL = 4, 0.15, 1.3, 1.5
SEEDS = range(12)

pytestmark = pytest.mark.plain


def random_scenario(random, lagging):
    dimension = random.choice([2, 2, 3])
    models = ["holonomic"] + ["differential"] * (dimension == 2)
    robots = {
        i: {
            "model": random.choice(models),
            "max_speed": random.choice([0.3, 2.0, None]),
            "max_acceleration": random.choice([0.5, 5.0, None]),
        }
        for i in range(SIZE)
    }
    for robot in robots.values() if lagging else ():
        delay, lag, told = random.uniform(0, 0.2), random.uniform(0, 0.8), random.uniform(0.7, 1.3)
        robot["actual"] = {"delay": delay, "lag": lag}
        robot["response"] = {"delay": told * delay, "lag": told * lag}
    return build_scenario(
        agents=SIZE,
        dimension=dimension,
        rate=random.choice([20, 50]),
        formation={"shape": "grid", "spacing": 0.8},
        start={"spread": 0},
        graph={"range": RANGE},
        robots={"radius": RADIUS, "each": robots},
        safety={
            "avoid_collisions": True,
            "keep_connected": True,
            "check_motion": False,
            "bounds": [[-WALL, WALL]] * dimension,
        },
    )


def breaches(seed, lagging=False):
    """Return what went wrong while robots dart about at random and a third of beacons is lost."""
    random = Random(seed)
    scenario = random_scenario(random, lagging)
    tick, start = 1.0 / scenario.rate, scenario.start
    pilots = [Controller(config) for config in configure(scenario)]
    senses = [Senses(config) for config in configure(scenario)]
    bodies = list(map(Body, scenario.robots, start.positions, start.headings, [random] * SIZE))
    found, beacons, wishes = set(), [], [ZERO] * SIZE
    for k in range(600):
        sent = []
        for i, (controller, body) in enumerate(zip(pilots, bodies, strict=True)):
            if random.random() < tick:
                wishes[i] = tuple(random.gauss(0, 20) * (a < scenario.dimension) for a in range(3))
            motion = senses[i].locate(k * tick, k * tick, body.measure(k * tick), driven=True)
            controller.sense(k * tick, motion, [b for b in beacons if b and random.random() > 0.3])
            controller.anchor(scenario.offsets, scenario.robots[i].response.total)
            command = controller.steer(tick, ZERO, wishes[i], 10.0, leading=False).command
            senses[i].record(command)
            body.drive(command)
            body.advance(tick)
            sent.append(controller.beacon())
        beacons, places = sent, [body.position for body in bodies]
        if min(itertools.starmap(math.dist, itertools.combinations(places, 2))) < 2 * RADIUS:
            found.add("collision")
        if max(abs(x) for place in places for x in place) > WALL - RADIUS:
            found.add("wall")
        if len(components(SIZE, edges_within(places, RANGE))) > 1:
            found.add("split")
    return found


@pytest.fixture(autouse=True)
def _no_qp(monkeypatch):
    monkeypatch.setattr(qp, "nearest", lambda desired, planes: desired)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_guard_holds(seed):
    assert breaches(seed) == set()


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_guard_holds_for_unlike_lags_that_are_known_to_within_30_percent(seed):
    assert breaches(seed, lagging=True) == set()


@pytest.mark.slow
def test_without_the_guard_everything_fails(monkeypatch):
    monkeypatch.setattr(SafetyFilter, "free_path", lambda self, direction, spread: math.inf)
    assert set().union(*map(breaches, SEEDS[:6])) == {"collision", "wall", "split"}
