"""One fault at a time, on ten simulated agents."""

import math

import pytest

from leader_selection import load_scenario
from leader_selection.agent.leadership.transitions import failover_bound
from leader_selection.sim.distributed import Simulation
from testbed.swarms import errors, leaders, make_world, run_until, states

CONSTANT = {"strategy": "constant"}
PARTS = [[0, 1, 2], [3, 4, 5, 6, 7, 8, 9]]


def speeds(sample):
    return [math.hypot(*velocity) for velocity in sample.velocities]


def time_to_new_leader(world, crash):
    run_until(world, crash)
    return next(s.time for s in run_until(world, crash + 1.0) if s.leaders) - crash


@pytest.mark.parametrize("graph", ["line", "ring", "complete"])
def test_a_dead_leader_is_replaced_within_the_bound(graph):
    world = make_world(
        graph={"type": graph}, selection=CONSTANT, faults=[{"at": 1, "crash": "leader"}]
    )
    assert time_to_new_leader(world, 1.0) <= failover_bound(0.5, 9, 0.01) <= 1.0
    assert len(leaders(world)) == 1
    assert world.agents[leaders(world)[0]].state.estimate == (1.0, 0.0, 0.0)


@pytest.mark.slow
@pytest.mark.parametrize("crash", [1.52, 1.74, 1.76, 1.99, 7.74])
def test_a_graph_switch_does_not_push_failover_past_a_second(crash):
    paper = load_scenario("paper")
    cycle = [{"edges": edges} for edges in paper.graph.cycle]
    faults = [{"at": crash, "crash": "leader"}]
    world = make_world(graph={"cycle": cycle, "period": 2}, selection=CONSTANT, faults=faults)
    assert time_to_new_leader(world, crash) <= failover_bound(0.5, 9, 0.01, switching=True) <= 1.0


@pytest.mark.parametrize("graph", [{"type": "line"}, {"range": 1.5}])
@pytest.mark.parametrize("seed", range(3))
def test_the_master_passes_the_lead_neither_to_the_dead_nor_across_a_cut(graph, seed):
    keys = {"formation": {"shape": "line"}, "start": {"spread": 0}, "propagation": "relay"}
    selection, faults = {"strategy": "random", "period": 0.1}, [{"at": 1.03, "crash": 5}]
    world = make_world(**keys, graph=graph, selection=selection, seed=seed, faults=faults)
    run_until(world, 1.03)
    sides = {(sample.leader > 5) - (sample.leader < 5) for sample in run_until(world, 1.5)}
    assert len(sides) == 1


def test_the_new_leader_carries_the_newest_reference_without_the_master():
    reference = {"period": 1.0, "velocities": [[1, 0], [0, 1]], "timeout": 5.0}
    faults = [{"at": 1.02, "crash": "leader"}, {"at": 1.02, "crash": "master"}]
    world = make_world(reference=reference, selection=CONSTANT, faults=faults)
    run_until(world, 2.0)
    assert [world.agents[i].state.estimate for i in leaders(world)] == [(0.0, 1.0, 0.0)]


def test_followers_drop_a_silent_neighbour_and_keep_formation():
    world = make_world(faults=[{"at": 2, "crash": 5}])
    assert errors(world, run_until(world, 12.0)[-1]).total < 0.02
    assert world.statuses[4].warning == "it does not hear agent_5"


@pytest.mark.slow
@pytest.mark.parametrize("propagation", ["consensus", "relay"])
def test_each_part_has_a_leader_and_the_one_without_the_master_stops(propagation):
    faults = [{"at": 4, "until": 9, "partition": PARTS}]
    world = make_world(faults=faults, propagation=propagation, selection={"hysteresis": 0.001})
    sample = run_until(world, 8.9)[-1]
    assert [leader in PARTS[0] for leader in leaders(world)] == [True, False]
    assert speeds(sample) == pytest.approx([1.0] * 3 + [0.0] * 7, abs=0.02)
    for part in PARTS:
        anchors = [world.agents[i].state.anchor for i in part]
        assert max(math.dist(anchor, anchors[0]) for anchor in anchors) < 0.05
    run_until(world, 9.2)
    samples = run_until(world, 35.0)
    assert max(sample.leaders for sample in samples) == 1
    assert errors(world, samples[-1]).total < 0.02


def test_a_restarted_first_leader_rejoins_as_a_follower():
    world = make_world(selection=CONSTANT, faults=[{"at": 1, "until": 3, "crash": 0}])
    run_until(world, 2.9)
    (successor,) = leaders(world)
    assert {(sample.leader, sample.leaders) for sample in run_until(world, 5.0)} == {(successor, 1)}
    assert world.agents[0].state.time == pytest.approx(5.0, abs=0.02)


@pytest.mark.slow
def test_the_group_stops_in_formation_without_the_master_and_goes_on_with_it():
    reference = {"period": 9.0, "velocities": [[1, 0], [0, 1]]}
    world = make_world(reference=reference, faults=[{"at": 6, "until": 10, "crash": "master"}])
    assert min(speeds(run_until(world, 7.8)[-1])) > 0.9
    sample = run_until(world, 8.1)[-1]
    assert max(speeds(sample)) < 0.02
    assert errors(world, sample).formation_error < 0.02
    run_until(world, 9.0)
    assert "lapsed" in world.statuses[3].warning
    assert run_until(world, 17.0)[-1].velocities[7] == pytest.approx((0, 1, 0), abs=0.02)


def test_a_reference_sent_to_a_former_leader_arrives():
    reference = {"period": 1.0, "velocities": [[1, 0], [0, 1]]}
    world = make_world(reference=reference, selection={"strategy": "random-neighbor"})
    run_until(world, 0.5)
    world.master.dispatcher.hear_leader = lambda *_: None  # It never learns of another.
    run_until(world, 1.2)
    assert {state.reference.velocity for state in states(world)} == {(0.0, 1.0, 0.0)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "word"),
    [
        ({"stale_pose": 0}, "stale pose"),
        ({"nan_pose": 0}, "non-finite pose"),
        ({"jump_pose": 0, "offset": 2.0}, "jumping pose"),
    ],
)
def test_a_bad_pose_stops_that_robot_alone_and_it_does_not_lead(fault, word):
    keys = {"selection": CONSTANT, "propagation": "relay", "start": {"spread": 0}}
    world = make_world(faults=[{"at": 3, "until": 6, **fault}], **keys)
    run_until(world, 3.55)
    for sample in run_until(world, 5.9):
        assert (sample.leader != 0, sample.leaders) == (True, 1)
        assert speeds(sample) == pytest.approx([0.0] + [1.0] * 9, abs=0.02)
    assert world.statuses[0].problem.startswith(word)
    run_until(world, 7.0)
    assert world.statuses[0].problem == ""


def test_a_pose_that_stays_jumped_is_believed_once_the_operator_says_start():
    world = make_world(faults=[{"at": 1, "jump_pose": 3, "offset": 1.0}])
    run_until(world, 4.0)
    assert not world.agents[3].state.usable
    world.master.start()
    run_until(world, 4.1)
    assert world.agents[3].state.usable


def test_an_emergency_stop_spreads_a_hop_per_tick_without_the_master():
    faults = [{"at": 0.9, "crash": "master"}, {"at": 1, "stop": 0}]
    world = make_world(graph={"type": "line"}, faults=faults)
    run_until(world, 0.99)
    stopped = [speeds(sample).count(0.0) for sample in run_until(world, 1.11)]
    assert stopped == [*range(1, 11), 10, 10]


def test_an_emergency_stop_outlasts_restarts_until_it_is_released():
    faults = [{"at": 1, "until": 5, "stop": "master"}]
    faults += [{"at": 2, "until": 3, "crash": who} for who in ("master", 4)]
    world = make_world(faults=faults)
    run_until(world, 1.0)
    assert {max(speeds(sample)) for sample in run_until(world, 4.99)} == {0.0}
    assert min(speeds(run_until(world, 8.0)[-1])) > 0.5


def test_a_stop_given_to_a_master_that_has_heard_nobody_yet_holds():
    faults = [{"at": 1, "until": 2, "stop": 3}, {"at": 3, "until": 4.1, "crash": "master"}]
    world = make_world(faults=[*faults, {"at": 4.1, "stop": "master"}])
    assert max(speeds(run_until(world, 5.0)[-1])) == 0.0


@pytest.mark.slow
@pytest.mark.parametrize("offset", [-3600.0, -3.0, -0.005, 3.0, 1e8])
@pytest.mark.parametrize("who", [4, "master"])
def test_a_clock_that_differs_or_steps_changes_nothing(who, offset):
    keys = {"propagation": "relay", "start": {"spread": 0}}
    world = make_world(faults=[{"at": 1, "until": 2, "clock": who, "offset": offset}], **keys)
    run_until(world, 0.99)
    assert max(errors(world, sample).formation_error for sample in run_until(world, 3.0)) < 0.02
    assert [state.time for state in states(world)] == pytest.approx([3.0] * 10, abs=0.02)


@pytest.mark.slow
def test_the_shipped_faults_end_in_formation():
    world = Simulation(load_scenario("faults"))
    assert errors(world, run_until(world, 39.9)[-1]).formation_error < 0.05
