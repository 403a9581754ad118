"""The speed that `check` tells is the one that is flown, and its remedy lifts it."""

import math

import pytest

from leader_selection.__main__ import main
from leader_selection.scenario.advice.speed import speed_cap, speed_warnings
from leader_selection.scenario.load import build_scenario
from leader_selection.scenario.sections.shapes import formation_offsets
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import mean

APART = {"avoid_collisions": True}
LINKED = {"avoid_collisions": True, "keep_connected": True}
DRONE = {"preset": "mavros", "max_speed": 8}
CART = {"model": "holonomic", "max_speed": 2, "max_acceleration": 1}


def swarm(robots, shape, spacing, speed, safety, *, reach=None, goal=True, **formation):
    far = [0, 1] if "turtlebot" in robots.get("preset", "") else [0, 1, 0]
    return build_scenario(
        agents=4,
        dimension=len(far),
        rate=20,
        propagation="relay",
        formation={"shape": shape, "spacing": spacing, **formation},
        graph={"range": reach} if reach else {},
        start={"spread": 0},
        reference=(
            {"waypoints": [[300 * x for x in far]], "speed": speed}
            if goal
            else {"velocities": [[speed * x for x in far]]}
        ),
        robots=robots,
        safety=safety,
    )


def flown(scenario):
    """Return the true speed of the centre, from the 15th second to the 18th."""
    world = Simulation(scenario)
    samples = [world.step() for _ in range(18 * 20)]
    return math.dist(mean(samples[-61].positions), mean(samples[-1].positions)) / 3


CAPPED = [
    ("formation.spacing", (DRONE, "line", 6, 5, APART), {}),
    ("formation.spacing", (DRONE, "cube", 3, 2, APART), {"goal": False}),
    ("formation.spacing", ({"preset": "crazyswarm2"}, "circle", 0.7, 0.4, APART), {}),
    ("formation.spacing", ({"preset": "turtlebot3"}, "grid", 0.4, 0.3, APART), {}),
    ("formation.spacing", (CART, "wedge", 1, 1.5, APART), {"turn": True}),
    ("formation.spacing", (CART, "grid", 1, 1.5, APART), {"reach": 1.5}),
    ("graph.range", (CART, "line", 3, 1.5, LINKED), {"reach": 3.6}),
    ("robots.max_speed", ({"preset": "turtlebot4"}, "line", 2, 0.5, {}), {}),
    (
        "robots.max_speed",
        ({"preset": "turtlebot3"}, "wedge", 1, 0.22, APART),
        {"assign": "nearest"},
    ),
    ("robots.max_speed", ({"each": {2: CART}}, "circle", 1, 3, {}), {"goal": False}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("key", "basics", "options"), CAPPED)
def test_the_cap_is_what_is_flown_and_the_remedy_lifts_it(key, basics, options):
    scenario = swarm(*basics, **options)
    cap = speed_cap(scenario)
    assert cap.key == key
    assert flown(scenario) == pytest.approx(cap.speed, rel=0.03)

    robots, shape, spacing, asked, safety = basics
    assert all(
        f"{name}" in cap.remedy and f" to {x:g}" in cap.remedy for name, x in cap.changes.items()
    )
    if top := cap.changes.get("robots.max_speed"):
        faster = (
            {"each": {2: {**CART, "max_speed": top}}} if "each" in robots else {"max_speed": top}
        )
        robots = {**robots, **faster}
    spacing = cap.changes.get("formation.spacing", spacing)
    options = {**options, "reach": cap.changes.get("graph.range", options.get("reach"))}
    mended = swarm(robots, shape, spacing, asked, safety, **options)
    assert speed_cap(mended) is None
    assert flown(mended) == pytest.approx(asked, rel=0.03)


def test_robots_with_no_cushion_between_them_stay_under_the_cap():
    scenario = swarm({"preset": "crazyswarm2"}, "circle", 0.39, 0.4, APART)
    assert 0.5 < flown(scenario) / speed_cap(scenario).speed < 1.0


def test_downwash_makes_a_stack_slower_than_a_row():
    scenario = swarm(DRONE, "line", 3, 5, APART)
    stack = [(0.0, 0.0, 3.0 * i) for i in range(4)]
    assert speed_cap(scenario, stack).speed < 0.6 * speed_cap(scenario).speed


def test_a_new_formation_or_speed_is_judged_in_place_of_the_file_s():
    scenario = swarm(DRONE, "line", 6, 1, APART)
    assert speed_cap(scenario) is None
    assert speed_cap(scenario, asked=5).asked == 5
    assert speed_cap(scenario, formation_offsets("line", 4, 2, 3)).key == "formation.spacing"


def test_only_the_robot_that_is_too_slow_is_named():
    cap = speed_cap(swarm({"each": {2: CART}}, "circle", 1, 3, {}))
    assert cap.remedy.startswith("raise robots.max_speed of agent 2 to 3.2")


@pytest.mark.slow
def test_lidars_that_take_robots_for_walls_are_warned_of():
    robots, safety = {**CART, "scan": {}}, {"avoid_obstacles": True}
    blind, told = (swarm(robots, "grid", 2, 0.9, safety | more) for more in ({}, APART))
    assert "set safety.avoid_collisions" in " ".join(speed_warnings(blind))
    assert "set safety.avoid_collisions" not in " ".join(speed_warnings(told))
    assert flown(blind) < 0.8
    assert flown(told) == pytest.approx(0.9, rel=0.03)


def test_check_tells_the_speed_and_the_key(tmp_path, capsys):
    file = tmp_path / "fast.yaml"
    file.write_text(
        "{agents: 4, rate: 20, formation: {shape: line, spacing: 6},"
        " reference: {waypoints: [[0, 150, 0]], speed: 5},"
        " robots: {preset: mavros, max_speed: 8}, safety: {avoid_collisions: true}}"
    )
    assert main(["check", str(file)]) == 0
    said = capsys.readouterr().err
    assert all(words in said for words in ("5 m/s", "1.61 m/s", "raise formation.spacing to"))
