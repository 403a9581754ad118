"""A swarm of over ten sends its beacons through a hub, and straight only to those who are near."""

import math
from collections import Counter
from itertools import permutations
from types import SimpleNamespace

import pytest

from leader_selection.protocol.beacon import Beacon, addressees
from leader_selection.protocol.causes import Code
from leader_selection.protocol.config import configure
from leader_selection.protocol.fleet import survey
from leader_selection.protocol.traffic import predict
from leader_selection.safety.hub import ThroughHub
from leader_selection.safety.tracker import Tracker
from leader_selection.theory.vectors import ZERO
from testbed.swarms import make_world, run_until
from testbed.trials import crowds
from testbed.trials.crowds import hub_of
from testbed.trials.members import may_move

LIMITED = {"model": "holonomic", "radius": 0.15, "max_speed": 0.5, "max_acceleration": 1.0}
TICK = 0.05


def crowd(spacing=1.0, speed=0.3, **keys):
    return make_world(
        **{
            "agents": 12,
            "rate": 1 / TICK,
            "formation": {"shape": "circle", "spacing": spacing},
            "start": {"spread": 0},
            "reference": {"velocities": [[speed, 0]], "timeout": 10},
            "propagation": "relay",
            "safety": {"avoid_collisions": True},
            "network": {"send": "on-change"},
            **keys,
        }
    )


def beacons_in(world, seconds):
    """Run on, and return how many beacons went over each link."""
    links = Counter()

    def count(sender, receiver):
        links[sender, receiver] += 1
        return world.links.delays(sender, receiver)

    world._beacons._links = SimpleNamespace(delays=count)
    run_until(world, world.time + seconds)
    world._beacons._links = world.links
    return links


def trackers(world):
    return [agent._controller.tracker for agent in world.agents]


@pytest.mark.parametrize(("size", "robots"), [(12, {}), (12, LIMITED), (24, {})])
def test_under_way_a_robot_sends_and_gets_one_beacon_a_round_and_knows_of_all(size, robots):
    world = crowd(agents=size, robots=robots, selection={"strategy": "constant"})
    run_until(world, 1.8)
    links = beacons_in(world, 0.6)
    assert links == {link: 4 for i in range(1, size) for link in ((0, i), (i, 0))}
    for tracker in trackers(world):
        ages = [tracker.time - beacon.time for beacon in tracker.live.values()]
        assert len(ages) == size - 1
        assert max(ages) < 0.21


def test_a_tight_formation_sends_to_neighbours_alone_as_predicted_and_keeps_its_speed():
    world = crowd(0.6, robots=LIMITED)
    run_until(world, 2.4)
    start, began = world.bodies[5].position[0], world.time
    links = beacons_in(world, 0.9)
    assert {(i - j) % 12 for i, j in links if i and j} == {1, 11}
    seconds = world.time - began
    assert (world.bodies[5].position[0] - start) / seconds == pytest.approx(0.3, rel=0.02)
    loose = predict(crowd(robots=LIMITED).scenario).frames - 2 * 11 / 0.15
    assert predict(world.scenario).frames - loose == pytest.approx(links.total() / seconds, rel=0.1)


@pytest.mark.parametrize("robots", [{"radius": 0.15}, LIMITED])
def test_whoever_could_soon_touch_another_has_its_last_beacon(robots):
    places = [[x, y] for x in range(4) for y in range(3)]
    swapped = [*places[:7], places[10], places[11], places[9], places[7], places[8]]
    keys = {"formation": {"offsets": places}, "start": {"positions": swapped}, "speed": 0.0}
    world, close = crowd(robots=robots, gains={"k_p": 1, "k_u": 1}, **keys), 0
    fleet = survey(world.configs[0].swarm)
    while world.time < 3.0:
        sample = world.step()
        for i, j in permutations(range(12), 2):
            speed, own = math.hypot(*sample.velocities[j]), fleet.robots[j]
            felt = 2 * own.radius + own.buffer + own.reach(speed, 2 * TICK)
            if math.dist(sample.positions[i], sample.positions[j]) < felt:
                close += 1
                assert world.time - trackers(world)[i].newest(j).time < 1.5 * TICK
    assert close > 20


@pytest.mark.plain
def test_a_held_robot_that_a_pilot_flies_is_heard_by_those_it_nears_however_fast():
    world = crowd(3.0, 0.0, robots=LIMITED)
    run_until(world, 0.5)
    pilot, target = world.agents[6], world.bodies[3].position
    timing, ages = pilot._controller.broadcaster.timing, []
    select, start, began = timing.select, world.bodies[6].position, world.time
    length = math.dist(start, target)

    def flown(beacon, *rest):
        share = 5.0 * (beacon.time - began) / length
        place = tuple(a + share * (b - a) for a, b in zip(start, target, strict=True))
        return select(beacon._replace(position=place, speed=5.0, held=True), *rest)

    timing.select = flown
    while (left := length - 5.0 * (world.time - began)) > 1.0:
        world.step()
        ages += [(left, world.time - trackers(world)[3].newest(6).time)]
    assert max(age for left, age in ages if left < 3.0) < 1.5 * TICK
    assert max(age for _, age in ages) < 0.21


def test_one_who_sees_a_person_tells_those_around_that_person():
    config = configure(crowd().scenario)[5]
    fleet = survey(config.swarm)
    tracker = Tracker(config, fleet)
    tracker.hear(0.0, [Beacon(0, i, 0.0, (4.0 * i, 0.0, 0.0), silent=i) for i in range(12)])
    own = Beacon(0, 5, 0.0, (20.0, 0.0, 0.0), walkers=((23.0, 0.0, 0.3), (1.0, 0.0, 0.0)))
    assert addressees(ThroughHub(config, fleet, tracker).select(own, ZERO, 3, 0.0)) == (0, 6, 7)


@pytest.mark.parametrize("send", ["every-tick", "on-change"])
def test_when_the_hub_dies_the_next_takes_over_and_nobody_else_falls_silent(send):
    world = crowd(2.0, network={"send": send}, faults=[{"at": 1.0, "until": 2.5, "crash": 0}])
    run_until(world, 0.95)
    while world.time < 2.4:
        world.step()
        assert all(tracker.silent.keys() <= {0} for tracker in trackers(world)[1:])
        assert all(map(may_move, world.agents[1:]))
    assert set(map(hub_of, world.agents[1:])) == {1}
    run_until(world, 3.5)
    assert crowds.is_healed(world)
    assert all(hub_of(world.agents[0]) in link for link in beacons_in(world, 0.3))


@pytest.mark.parametrize("few", [[0, 1, 2, 3, 4], [4, 5, 6, 7, 8]])
def test_the_smaller_part_stands_within_the_ball_that_the_others_give_it_hub_or_not(few):
    rest = [i for i in range(12) if i not in few]
    world = crowd(3.0, faults=[{"at": 1.0, "partition": [rest, few]}])
    sample = run_until(world, 2.5)[-1]
    assert [i for i, agent in enumerate(world.agents) if may_move(agent)] == rest
    assert {world.statuses[i].code for i in few} == {Code.NO_QUORUM}
    for j in few:
        seen = trackers(world)[rest[0]].sight(ZERO, j)
        assert 0.1 < math.dist(sample.positions[j], seen.beacon.position) <= seen.reach
        assert seen.reach < 1.0 * seen.beacon.speed + world.scenario.robots[j].radius / 2


def sever(world, *links):
    delays = world.links.delays
    world.links.delays = lambda *link: () if link in links else delays(*link)


def test_a_robot_that_cannot_reach_the_hub_is_passed_on_by_the_successor():
    world = crowd()
    run_until(world, 1.0)
    sever(world, (6, 0))
    while world.time < 2.5:
        world.step()
        assert not any(tracker.silent for tracker in trackers(world))
        assert all(map(may_move, world.agents))


@pytest.mark.parametrize("few", [{0}, {0, 6}])
def test_a_hub_that_hears_all_but_reaches_few_stands_and_so_do_those_few(few):
    world = crowd(2.0)
    run_until(world, 1.0)
    sever(world, *((i, j) for i in few for j in range(12) if j not in few))
    run_until(world, 1.0 + trackers(world)[3]._rolling)
    while world.time < 3.0:
        assert trackers(world)[3].silent.keys() == few
        assert {i for i, agent in enumerate(world.agents) if not may_move(agent)} == few
        world.step()


def test_mute_hubs_get_no_majority_from_the_reports_of_those_who_search_for_a_hub():
    world, few = crowd(2.0), {0, 1, 5, 6}  # The search comes to each of these in turn.
    run_until(world, 1.0)
    sever(world, *((i, j) for i in few for j in range(12) if j not in few))
    run_until(world, 1.0 + trackers(world)[3]._rolling)
    while world.time < 3.0:
        assert not any(may_move(world.agents[i]) for i in few)
        world.step()
    assert may_move(world.agents[3])


def test_a_robot_that_hung_through_a_cut_takes_no_old_beacon_in_a_digest_for_a_new_one():
    few = [2, 6, 9]  # None is another's neighbour, so no state tells it the time.
    cut = {"at": 1.5, "partition": [[i for i in range(12) if i not in few], few]}
    world = crowd(2.0, faults=[{"at": 1.0, "until": 6.0, "freeze": 6}, cut])
    run_until(world, 6.0)
    while world.time < 8.0:
        world.step()
        assert not may_move(world.agents[6])
    assert trackers(world)[6].live.keys() == {2, 9}


def test_a_robot_that_hears_all_but_reaches_nobody_stands_by_the_time_that_they_take_it_to():
    world = crowd(2.0)
    run_until(world, 1.0)
    sever(world, *((6, i) for i in range(12)))
    while 6 not in trackers(world)[3].silent:
        assert may_move(world.agents[6])
        world.step()
    assert trackers(world)[6].has_quorum()
    assert not may_move(world.agents[6])


def test_no_failure_makes_all_write_to_all():
    faults = [{"at": 1.0, "until": 3.0, "partition": [[*range(10)], [*range(10, 24)]]}]
    world = crowd(2.0, agents=24, faults=faults)
    run_until(world, 0.9)
    while world.time < 3.6:
        assert beacons_in(world, TICK / 2).total() <= 8 * 24
    assert crowds.is_healed(world)


def test_a_restarted_agent_learns_from_the_digest_where_a_dead_robot_stands():
    faults = [{"at": 0.3, "crash": 9}, {"at": 1.0, "until": 1.2, "crash": 3}]
    world = crowd(2.0, faults=faults)
    sample = run_until(world, 2.0)[-1]
    seen = trackers(world)[3].sight(ZERO, 9)
    assert math.dist(seen.beacon.position, sample.positions[9]) <= seen.reach
    assert may_move(world.agents[3])


@pytest.mark.parametrize(("size", "away"), [(5, 2), (12, 0)])
def test_a_robot_that_was_cut_off_learns_where_another_has_died_meanwhile(size, away):
    cut = {"at": 0.5, "until": 5.0, "partition": [[i for i in range(size) if i != away], [away]]}
    world = crowd(3.0, agents=size, faults=[cut, {"at": 4.0, "crash": 3}])
    start = run_until(world, 0.5)[-1].positions[3]
    end = run_until(world, 6.0)[-1].positions[3]
    seen = trackers(world)[away].sight(ZERO, 3)
    assert math.dist(seen.beacon.position, end) <= seen.reach < math.dist(start, end)


def test_neighbours_by_range_and_their_links_work_through_the_hub():
    safety = {"avoid_collisions": True, "keep_connected": True}
    world = crowd(graph={"range": 1.7}, safety=safety, robots=LIMITED, speed=0.2)
    run_until(world, 2.0)
    for i, agent in enumerate(world.agents):
        assert agent.knowledge.neighbours.states.keys() == {(i - 1) % 12, (i + 1) % 12}
        assert agent._controller._filters.barriers[1]._complete
        assert agent.state.velocity == pytest.approx((0.2, 0, 0), abs=0.01)


def test_robots_that_carry_one_load_still_hear_each_other_directly():
    world = crowd(safety={"together": True})
    assert len(beacons_in(world, 0.1)) == 12 * 11


@pytest.mark.slow
@pytest.mark.parametrize("seed", [13, 22, 41, 59])
def test_crowds_keep_apart_under_faults(seed):
    failure, counts = crowds.run_case(seed)
    assert failure is None
    assert counts["places of other robots checked"] > 1000


@pytest.mark.slow
@pytest.mark.plain
def test_the_sweep_catches_a_hub_that_makes_beacons_younger():
    failures = (crowds.run_case(seed, broken=True)[0] for seed in range(10))
    assert any(failure and "outside the ball" in failure for failure in failures)
