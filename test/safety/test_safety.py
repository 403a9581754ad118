"""Limits and safety filters on whole simulated swarms. A benchmark runs many more."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from leader_selection.scenario.load import build_scenario, load_scenario
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.graphs import components, edges_within

WHEELED = {"model": "differential", "max_speed": 0.22, "radius": 0.11}
POINT = {**WHEELED, "model": "point"}
HEAVY = {**WHEELED, "model": "holonomic", "max_acceleration": 0.5}
ROBOTS = pytest.mark.parametrize("robots", [WHEELED, POINT, HEAVY], ids=lambda r: r["model"])
AVOID = {"avoid_collisions": True}
BAD_LINKS = {"loss": 0.3, "burst": 3, "duplicate": 0.1, "delay": 0.05, "jitter": 0.03}


def circle(size, radius=1.0):
    angles = math.tau * np.arange(size) / size
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


class Run:
    """A simulation's true paths. It ends early once the formation error is under `until`."""

    def __init__(self, scenario, until=0.0):
        self.scenario, self.world = scenario, Simulation(scenario)
        self.samples, errors = [], [math.inf]
        while len(self.samples) < scenario.duration * scenario.rate and errors[-1] >= until:
            self.samples.append(sample := self.world.step())
            away = np.subtract(sample.positions, sample.slots)[sample.alive]
            errors.append(math.sqrt(away.var(axis=0).sum()))
        self.errors = np.array(errors[1:])
        self.paths = np.array([sample.positions for sample in self.samples])
        self.velocities = np.diff(self.paths, axis=0) * scenario.rate
        i, j = np.triu_indices(scenario.size, 1)
        self.closest = np.linalg.norm(self.paths[:, i] - self.paths[:, j], axis=-1).min()

    def splits(self):
        size, limit = self.scenario.size, self.scenario.graph.range
        return sum(len(components(size, edges_within(at, limit))) > 1 for at in self.paths)


def run(slots, starts=None, *, velocity=(0, 0), until=0.0, **keys):
    slots = np.array(slots, dtype=float)
    starts = slots if starts is None else np.array(starts, dtype=float)
    velocity = [*velocity, 0][: slots.shape[1]]
    defaults = {
        "agents": len(slots),
        "rate": 20,
        "duration": 90 if until else 15,
        "formation": {"offsets": slots.tolist()},
        "start": {
            "positions": starts.tolist(),
            "headings": [2.0 * i % 6.3 for i in range(len(slots))],
        },
        "reference": {"velocities": [velocity]},
        "robots": WHEELED,
    }
    return Run(build_scenario(**defaults | keys), until)


@ROBOTS
def test_a_limit_slows_the_group_and_leaves_no_wind_up(robots):
    result = run(circle(5), robots=robots, reference={"period": 8, "velocities": [[2, 0], [0, 0]]})
    assert result.errors.max() < 0.05
    assert np.abs(result.velocities[140:160] - (0.95 * 0.22, 0, 0)).max() < 0.003
    assert np.abs(result.velocities[-20:]).max() < 0.003
    assert np.ptp(result.paths[-1] - result.paths[160], axis=0).max() < 0.05


def test_a_mixed_fleet_keeps_the_pace_of_its_slowest():
    slow = {"model": "differential", "max_speed": 0.1, "look_ahead": 0.1, "max_turn_rate": 1.0}
    result = run(circle(4), velocity=(0, 1), robots={"model": "holonomic", "each": {2: slow}})
    assert result.errors.max() < 0.08
    assert result.errors[-1] < 0.005
    assert np.abs(result.velocities[-20:] - (0, 0.095, 0)).max() < 0.002


def test_a_limit_that_does_not_bind_changes_nothing():
    keys = {"velocity": (1, 0), "duration": 3}
    free = run(circle(4), circle(4, 1.2), robots={}, **keys)
    limited = run(circle(4), circle(4, 1.2), robots={"max_speed": 50}, **keys)
    assert limited.paths == pytest.approx(free.paths, abs=1e-9)


def test_weak_motors_do_not_make_the_default_gains_overshoot():
    robots = {"model": "holonomic", "max_acceleration": 0.3}
    result = run(circle(4), circle(4, 3.0), robots=robots, graph={"type": "complete"}, duration=20)
    assert np.diff(result.errors).max() < 1e-3
    assert result.errors[-1] < 1e-3


def test_commands_keep_to_the_limits():
    robots = {**WHEELED, "max_turn_rate": 1.0, "max_acceleration": 0.3}
    scenario = run(circle(4), -circle(4), robots=robots, safety=AVOID, duration=0.1).scenario
    world, speeds, headings = Simulation(scenario), [], []
    for _ in range(300):
        world.step()
        speeds.append([math.hypot(*agent.state.velocity) for agent in world.agents])
        headings.append([body.heading for body in world.bodies])
    assert np.max(speeds) == pytest.approx(0.22)
    assert np.abs(np.diff(speeds, axis=0)).max() == pytest.approx(0.3 / 20)
    assert np.abs(np.diff(np.unwrap(headings, axis=0), axis=0)).max() == pytest.approx(1.0 / 20)


def test_wheeled_robots_at_rest_have_their_centres_on_the_slots_and_do_not_spin():
    result = run(
        circle(5), circle(5, 1.5)[::-1], robots={**WHEELED, "look_ahead": 0.1}, duration=30
    )
    assert result.errors[-1] < 0.025
    headings = [body.heading for body in result.world.bodies]
    for _ in range(40):
        result.world.step()
    assert [body.heading for body in result.world.bodies] == pytest.approx(headings, abs=0.02)


@pytest.mark.slow
@ROBOTS
def test_eight_robots_cross_a_circle(robots):
    result = run(circle(8), -circle(8), robots=robots, safety=AVOID, until=0.05)
    assert result.closest >= 0.22
    assert result.errors[-1] < 0.05


def test_without_the_filter_they_collide():
    assert run(circle(8), -circle(8), until=0.05).closest < 0.22


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"network": BAD_LINKS},
        {"robots": {**WHEELED, "pose_noise": 0.005, "pose_delay": 0.1, "max_acceleration": 0.5}},
        {"robots": {"model": "holonomic", "radius": 0.11, "max_acceleration": 1.0}},
        {"robots": {"radius": 0.11}, "rate": 100},
    ],
    ids=["bad links", "bad poses", "fast and heavy", "no limits"],
)
def test_crossing_stays_safe(keys):
    result = run(circle(4, 2.0), -circle(4, 2.0), safety=AVOID, until=0.05, **keys)
    assert result.closest >= 0.22
    assert result.errors[-1] < 0.05


def test_drones_swap_heights_far_from_the_origin():
    slots = np.array([[0, 0, 1], [0, 0, 2]])
    result = run(slots, np.add(slots[::-1], (5e6, -5e6, 0)), robots=HEAVY, safety=AVOID, until=0.05)
    assert result.closest >= 0.22
    assert result.errors[-1] < 0.05


@pytest.mark.slow
def test_a_robot_that_is_shut_out_of_a_dense_grid_gets_in():
    slots = [[0.3 * (i % 3), 0.3 * (i // 3)] for i in range(9)]
    result = run(slots, [*slots[:4], [-0.5, 0.3], *slots[5:]], safety=AVOID, until=0.05)
    assert result.closest >= 0.22
    assert result.errors[-1] < 0.05


@pytest.mark.parametrize("safety", [AVOID, {}], ids=["filter", "none"])
def test_the_group_passes_a_dead_robot_only_with_the_filter(safety):
    faults = [{"at": 1.0, "crash": 0}]
    result = run(circle(4, 0.5), velocity=(0.15, 0), safety=safety, faults=faults, duration=25)
    assert (result.closest >= 0.22) == bool(safety)
    assert result.paths[-1, 2, 0] > result.paths[-1, 0, 0] + 1.0
    assert result.errors[-1] < 0.05


def test_in_a_partition_one_part_at_most_moves():
    faults = [{"at": 1.0, "until": 14.0, "partition": [[0, 1], [2, 3]]}]
    result = run(circle(4), -circle(4), safety=AVOID, faults=faults, duration=13)
    assert result.closest >= 0.22
    assert not result.velocities[40:, 2:].any()
    assert "too few" in result.world.statuses[2].problem


def shuffled_line(robots, *, keep_connected, order=1, **keys):
    starts = [[5e6 + 1.9 * place, 0] for place in Random(order).sample(range(8), 8)]
    safety = {**AVOID, "keep_connected": keep_connected}
    return run(circle(8, 2.4), starts, robots=robots, graph={"range": 2.2}, safety=safety, **keys)


@pytest.mark.slow
@pytest.mark.parametrize(("robots", "order"), [(WHEELED, 3), (WHEELED, 4), (POINT, 1), (HEAVY, 2)])
def test_a_shuffled_line_becomes_a_circle_and_stays_connected(robots, order):
    result = shuffled_line(robots, keep_connected=True, order=order, until=0.1, duration=150)
    assert result.splits() == 0
    assert result.closest >= 0.22
    assert result.errors[-1] < 0.1


def test_without_keep_connected_the_line_splits():
    assert shuffled_line(WHEELED, keep_connected=False).splits() > 0


def test_a_new_formation_is_reached_safely():
    safety = {**AVOID, "keep_connected": True, "bounds": [[-3, 3]] * 2}
    world = run(circle(4), graph={"range": 1.6}, safety=safety, duration=1).world
    line = [(x, 0.0, 0.0) for x in (-2.1, 0.7, -0.7, 2.1)]
    world.master.formation.change(line)
    for _ in range(1000):
        places = world.step().positions
        assert len(components(4, edges_within(places, 1.6))) == 1
        assert not edges_within(places, 0.22)
    assert np.subtract(places, line).std(axis=0).max() < 0.02


def test_the_group_does_not_leave_a_held_robot_out_of_range():
    keys = {"graph": {"range": 2.0}, "faults": [{"at": 1.0, "nan_pose": 2}], "velocity": (0.2, 0)}
    assert run(circle(4), safety={"keep_connected": True}, **keys).splits() == 0
    assert run(circle(4), **keys).splits() > 0


@ROBOTS
def test_the_group_stops_at_the_wall_in_formation(robots):
    result = run(circle(5), velocity=(1, 0.4), robots=robots, safety={"bounds": [[-2, 2]] * 2})
    assert 1.8 < result.paths[..., 0].max() <= 2 - 0.11
    assert result.errors.max() < 0.05
    assert np.abs(result.velocities[-20:]).max() < 0.002


def test_without_bounds_it_drives_on():
    assert run(circle(5), velocity=(1, 0.4)).paths[..., 0].max() > 2


def test_fast_drones_brake_for_the_ceiling_and_the_floor():
    result = run(
        [[0, 0, 1], [1, 0, 1.5], [0, 1, 1]],
        robots={"model": "holonomic", "max_acceleration": 1.0},
        reference={"period": 7, "velocities": [[0, 0, 5], [0, 0, -5]]},
        safety={"bounds": [[-3, 3], [-3, 3], [0.3, 3]]},
    )
    assert 2.8 < result.paths[..., 2].max() <= 2.9
    assert 0.4 <= result.paths[..., 2].min() < 0.5
    assert result.errors.max() < 0.1


def test_a_leader_whose_place_leaves_no_room_for_the_others_gives_way():
    starts = [[-1.8, 0], [0, 1], [1, 0], [0, -1]]
    safety, selection = {"bounds": [[-2, 2]] * 2}, {"strategy": "constant"}
    result = run(circle(4), starts, robots={}, safety=safety, selection=selection)
    assert np.abs(result.paths).max() <= 1.9
    assert result.errors[-1] < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("name", ["wheeled", "drones"])
@pytest.mark.parametrize("send", ["every-tick", "on-change"])
def test_the_shipped_rooms_hold_formation_through_hand_overs(name, send):
    scenario = load_scenario(name)
    result = Run(replace(scenario, duration=16.0, network=replace(scenario.network, send=send)))
    assert result.errors[round(3 * scenario.rate) :].max() < 0.05
    # Among the drones a hand-over gains less than `on-change` can tell apart.
    led = {scenario.start.leader, *(sample.leader for sample in result.samples)}
    assert (len(led) > 1) == ((name, send) != ("drones", "on-change"))
    assert np.linalg.norm(result.paths[-1] - result.paths[0], axis=1).min() > 0.8
