"""The benchmark's cases and its judge, on maps of our own."""

import cmath
import math

import pytest

from testbed.judges.arrival import is_formed, is_huddled
from testbed.trials.navigation import CELL, RADIUS, SPEED, barn, movingai


@pytest.fixture
def hall(tmp_path):
    """Its upper three rows are free, and the lower two are trees."""
    rows = ["." * 40] * 3 + ["T" * 40] * 2
    (file := tmp_path / "hall.map").write_text(
        "\n".join(["type octile", "height 5", "width 40", "map", *rows])
    )
    return file


def in_formation(scenario, angle):
    slots, (x, y, _) = [complex(*d[:2]) for d in scenario.offsets], scenario.reference.waypoints[0]
    turned = [(slot - sum(slots) / len(slots)) * cmath.rect(1, angle) for slot in slots]
    return [(x + slot.real, y + slot.imag, 0.0) for slot in turned]


def test_a_movingai_case_is_seeded_and_upright_and_its_way_is_the_straight_line(hall):
    scenario, alone = case = movingai(hall, 12, 0)
    starts, goal = scenario.start.positions, scenario.reference.waypoints[0]
    centre = [sum(axis) / 12 for axis in zip(*starts, strict=True)]
    assert alone * SPEED == pytest.approx(math.dist(centre, goal))
    assert 15 <= alone * SPEED <= 22
    assert min(y for _, y, _ in (*starts, goal)) > 2 * CELL
    assert movingai(hall, 12, 0).alone == case.alone != movingai(hall, 12, 2).alone


def test_a_barn_case_hides_its_cylinders_and_one_robot_grazes_them(tmp_path):
    model = "<model name='unit_cylinder_0'><pose>-2.25 8 0 0 0 0</pose></model>"
    (file := tmp_path / "0.world").write_text(
        f"<sdf><world>{model}<state>{model}</state></world></sdf>"
    )
    scenario, alone = barn(file, turn=False)
    assert (len(scenario.world.obstacles), bool(scenario.world.known)) == (1, False)
    assert alone * SPEED == pytest.approx(2 * math.hypot(5, 0.075 + RADIUS), abs=0.02)


@pytest.mark.parametrize(
    ("size", "seed", "turns", "trades"),
    [(5, 0, False, False), (12, 1, True, False), (12, 0, True, True)],
)
def test_the_judge_allows_only_the_turns_and_trades_of_the_scenario(
    hall, size, seed, turns, trades
):
    scenario = movingai(hall, size, seed).scenario
    places = in_formation(scenario, 0.0)
    assert is_formed(scenario, places)
    assert is_formed(scenario, in_formation(scenario, 2.0)) == turns
    assert is_formed(scenario, in_formation(scenario, 2.0)[::-1]) == trades
    assert not is_formed(scenario, [(x + 0.07, y, z) for x, y, z in places])
    assert not is_formed(scenario, [(places[0][0] + 0.15, *places[0][1:]), *places[1:]])


def test_a_huddle_has_one_robot_at_the_goal_and_no_straggler(hall):
    scenario = movingai(hall, 5, 0).scenario
    x, y, _ = scenario.reference.waypoints[0]
    for gaps, huddled in (((0.4, 0.8, 1.2), True), ((0.6, 1.0), False), ((0, 0.4, 1.4), False)):
        assert is_huddled(scenario, [(x + gap, y, 0.0) for gap in gaps]) == huddled
