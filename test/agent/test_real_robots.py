"""Whole swarms of robots that lag, drift, stick and misreport, judged by their true positions.

benchmarks/robots/real_robots.py runs many more seeds.
"""

import itertools
import math

import pytest

from leader_selection import build_scenario
from leader_selection.scenario.advice.warnings import warnings
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import ZERO, mean
from testbed.swarms import case, run_until
from testbed.trials import real_robots


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "seed"),
    [
        *(("crossing", seed) for seed in (1, 2)),
        ("undeclared", 4),
        *(("lying", seed) for seed in range(10)),
        *(("falling", seed) for seed in range(4)),
        *(("healthy", seed) for seed in range(4)),
        ("drifting", 0),
        *(("noisy", seed) for seed in range(2)),
        *(("noisy-lying", seed) for seed in (4, 5, 10, 13)),
    ],
)
def test_a_slice_of_the_benchmark(name, seed):
    outcome = real_robots.attempt(name, seed)
    assert real_robots.CASES[name][2](outcome), outcome
    assert bool(outcome.warnings) == (name == "undeclared")


def test_without_the_check_a_frozen_pose_runs_away():
    faults = [{"at": 5, "frozen_pose": "tb1"}]
    checked = real_robots.run(case("frozen-pose-runaway", faults=faults))
    assert checked.strayed < 0.25
    assert "the pose is frozen" in checked.problems[1][1]
    safety = {"avoid_collisions": True, "check_motion": False}
    assert real_robots.run(case("frozen-pose-runaway", faults=faults, safety=safety)).strayed > 2


def test_drones_whose_declared_noise_is_large_fly_to_their_goal():
    outcome = real_robots.run(case("noisy-pose-holds-all"))
    assert (outcome.problems, outcome.doubts) == ({}, 0)
    assert math.dist(outcome.centre, (0, 10, 0)) < 0.25


def test_without_a_lag_the_command_is_exactly_the_papers():
    world = Simulation(build_scenario(agents=4, robots={"pose_noise": 0.01}))
    for _ in range(300):
        world.step()
        for state in (agent.state for agent in world.agents):
            pull = ZERO if state.leading else state.correction
            assert state.velocity == tuple(map(sum, zip(state.estimate, pull, strict=True)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "robots"),
    [
        ("waypoint-missed-by-8-cm", {}),
        ("crazyflie-default-gains-swing", {}),
        ("dead-band-stalls-route", {"dead_band": 0.3}),
        ("dead-band-stalls-route", {"actual": {"dead_band": 0.1}}),
        ("hover-drifts-away", {"actual": {"drift": [0.03, 0, -0.02]}}),
    ],
)
def test_the_group_ends_on_its_last_waypoint(name, robots):
    scenario = case(name, robots)
    outcome = real_robots.run(scenario)
    assert math.dist(outcome.centre, scenario.reference.waypoints[-1]) < 0.05
    assert (outcome.formation_error < 0.02, outcome.problems) == (True, {})


def test_crazyflies_cross():
    outcome = real_robots.run(case("crazyflie-crossing-collides"), settle=1.0)
    assert outcome.closest > 0.0
    assert outcome.formed < 25


def test_robots_with_a_declared_late_pose_do_not_weave():
    samples = run_until(Simulation(case("late-pose-weaves", {"pose_delay": 0.3})), 10)
    assert sum(abs(rate) for sample in samples[100:] for rate in sample.turn_rates) / 20 < 1.5


def test_unlike_lags_do_not_bend_a_moving_formation():
    each = {0: {"response": {"lag": 0.8}}, 2: {"response": {"delay": 0.2}}}
    keys = {"reference": {"velocities": [[1, 0, 0]]}, "robots": {"each": each}}
    scenario = build_scenario(agents=4, rate=20, duration=15, **keys)
    assert real_robots.run(scenario).formation_error < 0.01


def test_the_turn_rate_changes_no_faster_than_its_limit():
    scenario = case("waypoint-missed-by-8-cm", {"max_turn_acceleration": 1.5})
    rates = [sample.turn_rates for sample in run_until(Simulation(scenario), 16)]
    changes = [abs(a - b) for x, y in itertools.pairwise(rates) for a, b in zip(x, y, strict=True)]
    assert max(changes) == pytest.approx(1.5 / 20)


def test_drones_that_trade_heights_keep_out_of_the_downwash():
    formation = {"offsets": [[0, 0, 0], [0, 0, 1]]}
    keys = {"start": {"positions": [[0, 0, 2], [0, 0, 1]]}, "rate": 20}
    still = {"velocities": [[0, 0, 0]]}
    world = Simulation(case("downwash-no-warning", formation=formation, reference=still, **keys))
    for sample in run_until(world, 25):
        a, b = sample.positions
        assert math.dist(a[:2], b[:2]) >= 0.3 or abs(a[2] - b[2]) >= 0.6
    assert b[2] - a[2] == pytest.approx(1.0, abs=0.05)


def test_gains_follow_from_the_response_and_draw_no_warning():
    slow, quick = (build_scenario(agents=4, robots={"response": {"lag": x}}) for x in (2.0, 0.6))
    assert slow.gains.k_p < quick.gains.k_p < build_scenario(agents=4).gains.k_p
    assert warnings(slow) == warnings(quick) == []


@pytest.mark.parametrize(
    ("name", "fault", "words"),
    [
        ("fallen-drone-pulls-others-down", {"at": 3, "fall": 1}, "has fallen"),
        ("fallen-drone-pulls-others-down", {"at": 0, "fall": 1}, "has fallen"),
        ("zero-pose-runaway", {"at": 2, "zero_pose": 0}, "zero pose"),
        ("frozen-pose-runaway", {"at": 2, "turned_pose": 1, "offset": 1.6}, "is turned"),
    ],
)
def test_the_likely_cause_is_named(name, fault, words):
    (problem,) = real_robots.run(case(name, faults=[fault], duration=7)).problems.values()
    assert words in problem[1]


@pytest.mark.slow
def test_the_others_go_on_round_a_stuck_robot_and_the_operator_takes_it_back_in():
    faults = [{"at": 1, "until": 30, "stuck": "tb0"}]
    world = Simulation(case("stuck-robot-stalls-group", faults=faults, duration=None))
    last = run_until(world, 35)[-1]
    assert "stuck" in last.held[0].text
    assert (last.commands[0], last.leader != 0) == (ZERO, True)
    for i in (1, 2):
        slot = [a + b for a, b in zip((0.8, 0.8, 0), last.slots[i], strict=True)]
        assert math.dist(last.positions[i], slot) < 0.05
    world.master.start()
    last = run_until(world, 65)[-1]
    assert not last.held
    assert math.dist(mean(last.positions), (0.8, 0.8, 0)) < 0.05


def test_a_localisers_corrections_raise_no_alarm():
    shifts = [0.08, -0.1, 0.05, 0.12, -0.06]
    faults = [{"at": 2 + 1.5 * k, "jump_pose": 1, "offset": x} for k, x in enumerate(shifts)]
    outcome = real_robots.run(case("frozen-pose-runaway", faults=faults, duration=12))
    assert (outcome.problems, outcome.doubts) == ({}, 0)


def test_declared_noise_is_not_taken_for_a_jam():
    world = Simulation(real_robots.noisy(seed=5))
    gaps = [math.dist(*world.step().positions[:2]) for _ in range(500)]
    assert max(gaps) < 7.0  # The slots are 6 m apart, and a jam would spread them to 13.
