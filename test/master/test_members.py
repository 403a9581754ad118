"""Robots come and go, judged by true positions."""

import math
from itertools import combinations
from random import Random

import pytest

from leader_selection import InputError, open_run
from leader_selection.errors import RunError
from leader_selection.master.desk import Desk
from leader_selection.master.master import Master, MasterInbox
from leader_selection.protocol.members import Members, Role, is_majority, membership_fault
from leader_selection.protocol.messages import Membership
from leader_selection.protocol.orders import Verb
from leader_selection.sim.distributed import Simulation
from leader_selection.theory import graphs
from leader_selection.theory.vectors import ZERO, mean
from testbed.swarms import run_until
from testbed.trials import members
from testbed.trials.missions import WHEELS, bend, codes, play, swarm

STILL = {"velocities": [[0, 0]]}
LINE = {"shape": "line", "spacing": 0.8}


def order(world, verb, agent, park=None):
    return Desk(world.master, world.scenario).change_member(Verb(verb), str(agent), park)


@pytest.mark.parametrize("seed", range(20))
def test_a_graph_stays_connected_among_any_members(seed):
    random = Random(seed)
    kept = random.sample(range(9), random.randint(1, 8))
    edges = graphs.bridged(9, graphs.Graph(graphs.random_graph(9, 2.0, random)), kept)
    assert sorted(kept) in map(sorted, graphs.components(9, edges))


def test_a_ring_stays_a_ring_and_a_bridge_takes_the_lesser_weight():
    ring = graphs.Graph(graphs.named_graph("ring", 5), (1.0, 1.0, 2.0, 3.0, 0.5))
    assert graphs.bridged(5, ring, {0, 1, 4}) == {(0, 1): 1.0, (0, 4): 1.0, (1, 4): 0.5}


def test_no_two_parts_are_both_a_majority():
    voters = {1, 2, 4, 5}
    for part in (set(some) for k in range(5) for some in combinations(voters, k)):
        assert is_majority(voters, part) != is_majority(voters, voters - part)


def test_during_a_change_both_the_old_and_the_new_members_count():
    roles = bytes([Role.FORMER, Role.FORMER | Role.OUT, Role.FORMER | Role.OUT, 0, 0])
    changing = Members(Membership(1, 0.0, True, roles), 5, ())
    heard = [{0, 1}, {3, 4}, {0, 1, 3}]
    assert [changing.has_quorum(some) for some in heard] == [False, False, True]


@pytest.mark.parametrize(
    "record",
    [
        (1, 0.0, False, b"\0"),
        (1, 0.0, False, b"\1\1"),
        (1, math.nan, False, b"\0\0"),
        (1, 0.0, True, b"\0\0"),
    ],
)
def test_an_impossible_membership_is_dropped(record):
    assert membership_fault(Membership(*record), 2)


@pytest.mark.parametrize("strategy", ["constant", "local", "global"])
def test_a_leader_that_leaves_hands_over_first_and_the_line_is_bridged(strategy):
    keys = {"graph": {"type": "line"}, "selection": {"strategy": strategy}}
    start = {"spread": 0, "leader": 1}
    world = Simulation(
        swarm(4, formation=LINE, start=start, reference={"velocities": [[0, 0.2]]}, **keys)
    )
    leader = run_until(world, 1)[-1].leader
    order(world, "leave", leader)
    samples = run_until(world, 8)
    stay = [i for i in range(4) if i != leader]
    assert {world.agents[i].state.claim.epoch for i in stay} == {1}
    assert samples[-1].leader in stay
    assert {world.agents[i].state.tree.size for i in stay} == {3}
    assert samples[-1].positions[leader][1] < 0.4
    places, slots = (
        [own[i] for i in stay] for own in (samples[-1].positions, world.scenario.offsets)
    )
    assert (mean(places)[1] > 1.0, bend(places, slots) < 0.1) == (True, True)


@pytest.mark.slow
@pytest.mark.parametrize("close_gaps", [False, True])
def test_a_robot_parks_and_a_spare_joins(close_gaps, tmp_path):
    starts = [[-1.2, 0], [-0.4, 0], [0.4, 0], [3, 2]]
    steps = [{"go": [0, 0]}, {"leave": 1, "park": [0, -2]}, {"wait": 1}, {"join": 3}]
    scenario = swarm(
        4,
        formation=LINE | {"close_gaps": close_gaps},
        start={"positions": starts, "absent": [3]},
        mission={"steps": steps},
    )
    samples, summary = play(scenario, folder=tmp_path)
    xs = (-0.8, 0.0, 0.8) if close_gaps else (-1.2, 0.4, 1.2)
    wanted = [(xs[0], 0, 0), (0, -2, 0), (xs[1], 0, 0), (xs[2], 0, 0)]
    assert (summary["arrived"], codes(summary)) == (True, [])
    assert max(map(math.dist, samples[-1].positions, wanted)) < 0.07
    assert summary["final_formation_error"] < 0.05
    run = open_run(tmp_path)
    assert (run.away(0), run.away(-1)) == ((3,), (1,))
    joining = [s for s in samples if s.progress.kind == "join"]
    assert max(math.dist(s.positions[0], wanted[0]) for s in joining) < 0.9, "it was dragged"


@pytest.mark.slow
@pytest.mark.parametrize("removed", [False, True])
def test_one_that_has_left_is_an_obstacle_until_it_is_taken_away(removed):
    faults = [{"at": 3, "crash": 2}, {"at": 4, "until": 4.6, "crash": 1}]
    world = Simulation(swarm(formation=LINE, reference=STILL, faults=faults))
    run_until(world, 0.5)
    order(world, "leave", 2)
    run_until(world, 2.5)
    with pytest.raises(RunError, match="may still be heard"):
        order(world, "remove", 2)
    run_until(world, 6)
    if removed:
        order(world, "remove", 2)
        world.bodies[2].position = (0.0, 50.0, 0.0)
    world.master.guidance.visit([(3.0, 0.0, 0.0)])
    samples = run_until(world, 30)
    nearest = min(math.dist(p, (0.8, 0, 0)) for s in samples for p in s.positions[:2])
    assert nearest < 0.05 if removed else nearest > 0.22
    assert math.dist(samples[-1].positions[1], (3, 0, 0)) < 0.1


@pytest.mark.plain
def test_an_operator_starts_without_a_robot_that_never_shows():
    class Short(Simulation):
        def _set_up(self):
            self.awake[2] = False
            for _ in range(60):
                self._run_tick()
            with pytest.raises(RunError, match="missing: agent_2"):
                self.master.start()
            order(self, "leave", 2)
            super()._set_up()

    samples = run_until(Short(swarm(reference={"velocities": [[0.2, 0]]})), 4)
    assert samples[-1].held == {}
    assert samples[-1].positions[0][0] - samples[0].positions[0][0] > 0.6


@pytest.mark.slow
def test_the_majority_counts_members_and_the_dead_can_be_dropped_one_by_one():
    faults = [{"at": at, "crash": agent} for at, agent in ((1, 0), (1, 1), (6, 2))]
    world = Simulation(swarm(5, reference={"velocities": [[-0.1, 0]]}, faults=faults))
    for time, agent in ((3.5, 0), (3.8, 1)):
        run_until(world, time)
        order(world, "leave", agent)
    last = run_until(world, 10)[-1]
    assert (last.held, last.velocities[4] != ZERO) == ({}, True)


def test_without_a_majority_no_change_is_taken_until_the_dead_are_taken_away():
    faults = [{"at": 0.5, "crash": agent} for agent in (0, 1)]
    world = Simulation(swarm(reference={"velocities": [[-0.1, 0]]}, faults=faults))
    assert run_until(world, 3)[-1].held[2].code == "no_quorum"
    with pytest.raises(RunError, match="too few members are heard"):
        order(world, "leave", 0)
    for agent in (0, 1):
        order(world, "remove", agent)
    assert run_until(world, 6)[-1].velocities[2] != ZERO
    with pytest.raises(InputError, match="last member"):
        order(world, "leave", 2)
    with pytest.raises(RunError, match="agent_0 cannot join, as it is not heard"):
        order(world, "join", 0)


def test_a_restarted_master_learns_the_members():
    world = Simulation(swarm(reference=STILL))
    run_until(world, 0.5)
    order(world, "leave", 1)
    run_until(world, 3)
    master = Master(world.scenario, world.configs[0].swarm, autostart=True)
    master.tick(0.0, MasterInbox(statuses=list(world.statuses.values())))
    assert master.roster.members.out == {1}
    assert math.dist(master.members.outsiders()[0][:2], world.bodies[1].position[:2]) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("spare", [True, False])
def test_a_robot_with_a_low_battery_parks_and_a_spare_takes_its_place(spare):
    each = {1: {"actual": {"endurance": 1000, "charge": 0.202}, "battery": {"park": [0, -2]}}}
    each[3] = {"actual": {"charge": 1.0 if spare else 0.25}}
    scenario = swarm(
        4,
        duration=45,
        formation=LINE,
        start={"positions": [[-1.2, 0], [-0.4, 0], [0.4, 0], [1, 2]], "absent": [3]},
        mission={"steps": [{"go": [0, 0]}, {"wait": 6}, {"go": [1, 0]}]},
        robots=WHEELS | {"battery": {}, "each": each},
    )
    samples, summary = play(scenario)
    places = samples[-1].positions
    assert (summary["arrived"], codes(summary)) == (True, [] if spare else ["low_battery"])
    assert math.dist(places[1], (0, -2, 0)) < 0.07
    assert math.dist(places[3], (0.6, 0, 0) if spare else (1, 2, 0)) < 0.1


@pytest.mark.slow
def test_a_robot_that_cannot_park_is_left_where_it_is_and_that_is_told():
    steps = [{"leave": 0, "park": [3, 0]}, {"go": [-1, 0]}]
    _, summary = play(swarm(mission={"steps": steps}, faults=[{"at": 3, "crash": 0}]))
    assert (summary["arrived"], codes(summary)) == (True, ["not_parked"])


@pytest.mark.slow
def test_robots_come_and_go_among_neighbours_by_range():
    steps = [{"leave": 1, "park": [0, -4]}, {"go": [1, 0]}, {"join": 1}]
    keys = {"graph": {"range": 5.5}, "safety": {"avoid_collisions": True, "keep_connected": True}}
    _, summary = play(swarm(4, mission={"steps": steps}, **keys))
    assert (summary["arrived"], codes(summary)) == (True, [])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_members_change_under_faults(seed):
    assert members.run_case(seed)[0] is None


@pytest.mark.slow
def test_that_sweep_finds_robots_that_need_no_majority(monkeypatch):
    monkeypatch.setattr(Members, "has_quorum", lambda self, heard: True)
    assert "on two sides of a cut" in members.run_case(1)[0]


HARD = {
    "a frozen agent thaws behind a cut": 6246,
    "one that has left thaws as it brakes": 910,
    "a spare hears of the start late": 3755,
    "a member has missed the slots of a master that died": 4178,
    "the only member restarts after the master": 2246,
    "the lead falls to one that is still joining": 9821,
}


@pytest.mark.parametrize("case", HARD)
def test_hard_cases_of_that_sweep(case):
    assert members.run_case(HARD[case])[0] is None
