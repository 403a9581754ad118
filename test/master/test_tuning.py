"""Parameters that change under way, and deputies."""

import math

import pytest

from leader_selection.errors import InputError
from leader_selection.master.master import Master
from leader_selection.protocol.messages import Claim, Orders, RunControl, Tuning
from leader_selection.protocol.screening import control_fault
from testbed.swarms import leaders, make_world, run_until

LINE = {"graph": {"type": "line"}, "rate": 50}


def gains(world):
    return {agent.knowledge.tuned.gains.k_p for agent in world.agents}


@pytest.mark.slow
@pytest.mark.parametrize("rate", [20, 100])
@pytest.mark.parametrize("seed", range(8))
def test_a_change_is_in_force_on_ten_agents_within_a_second_under_loss(seed, rate):
    world = make_world(seed=seed, rate=rate, network={"loss": 0.3})
    run_until(world, 0.2)
    world.master.tuner.tune({"gains.k_p": 2})
    run_until(world, 1.19)
    assert gains(world) == {2.0}


@pytest.mark.parametrize(
    ("name", "field"), [("gains.k_p", "correction"), ("gains.k_u", "estimate")]
)
def test_the_laws_use_the_new_gain(name, field):
    worlds = [make_world(**LINE, selection={"strategy": "constant"}) for _ in range(2)]
    worlds[1].master.tuner.tune({name: 0.01})
    for world in worlds:
        run_until(world, 0.1)
    usual, tuned = (math.hypot(*getattr(world.agents[1].state, field)) for world in worlds)
    assert 0.0 < tuned < usual / 20


def test_a_change_reaches_those_who_were_cut_off_or_restart_and_a_new_master():
    faults = [
        {"at": 0.1, "until": 3.0, "partition": [[0, 1, 2], [3]]},
        {"at": 1.0, "until": 2.0, "crash": 1},
        {"at": 4.0, "until": 4.5, "crash": "master"},
        {"at": 5.5, "until": 5.6, "crash": 2},
    ]
    world = make_world(agents=4, faults=faults, **LINE)
    run_until(world, 0.5)
    world.master.tuner.tune({"gains.k_p": 2.0, "reference.speed": 0.25})
    run_until(world, 2.9)
    assert [a.knowledge.tuned.gains.k_p for a in world.agents] == [2.0, 2.0, 2.0, 5.0]
    run_until(world, 6.0)
    assert gains(world) == {2.0}
    assert world.master.tuner.values["reference.speed"] == 0.25


@pytest.mark.parametrize("changes", [1, 3])
def test_a_restarted_master_keeps_the_agents_values_over_its_file_but_not_over_an_order(changes):
    world = make_world(agents=3, **LINE)
    for n in range(changes):
        world.master.tuner.tune({"gains.k_p": 1 + changes - n, "gains.k_u": 3})
    run_until(world, 0.5)
    world.master = Master(world.scenario, world.configs[0].swarm, autostart=True)
    world.master.tuner.tune({"gains.k_p": 9}, initial=True)
    world.master.tuner.tune({"gains.k_u": 4})  # Before it has heard an agent.
    run_until(world, 1.5)
    assert {agent.knowledge.tuning[2:4] for agent in world.agents} == {(2.0, 4.0)}
    assert world.master.tuner.tuning[2:4] == (2.0, 4.0)


@pytest.mark.parametrize("keys", [{}, {"formation": {"turn": True}}], ids=["plain", "navigated"])
def test_the_group_makes_for_its_goal_at_the_new_speed(keys):
    world = make_world(agents=3, reference={"waypoints": [[30, 0]]}, **LINE, **keys)
    run_until(world, 1.0)
    world.master.tuner.tune({"reference.speed": 0.2})
    speed = math.hypot(*run_until(world, 6.0)[-1].velocities[0])
    assert speed == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize("strategy", ["random-neighbor", "random"])
def test_selection_begins_and_ends_with_the_strategy(strategy):
    world = make_world(agents=5, selection={"strategy": "constant"}, **LINE)
    assert {s.leader for s in run_until(world, 0.5)} == {0}
    world.master.tuner.tune({"selection.strategy": strategy})
    assert len({s.leader for s in run_until(world, 1.5)}) > 2
    world.master.tuner.tune({"selection.strategy": "constant"})
    run_until(world, 1.7)
    assert len({s.leader for s in run_until(world, 2.5)}) == 1


def test_a_strategy_that_names_a_leader_moves_the_lead_there_unless_it_is_missing():
    keys = {"agents": 5, "selection": {"strategy": "constant"}, **LINE}
    world = make_world(**keys, network={"loss": 0.3})
    run_until(world, 0.5)
    world.master.tuner.tune({"selection.strategy": "best-eigenvalue"})
    run_until(world, 1.5)
    assert leaders(world) == [2]
    world = make_world(**keys, faults=[{"at": 0.1, "crash": 2}])
    run_until(world, 2.5)
    with pytest.raises(InputError, match="agent_2 lead, which is missing"):
        world.master.tuner.tune({"selection.strategy": "best-eigenvalue"})


@pytest.mark.slow
@pytest.mark.parametrize("absent", [1, 2, 4, 5])
def test_the_lead_goes_to_a_named_leader_but_not_across_a_cut(absent):
    faults = [{"at": 0.2, "until": 4.0, "freeze": absent}]
    world = make_world(agents=7, selection={"strategy": "constant"}, faults=faults, **LINE)
    run_until(world, 2.0)
    world.master.tuner.tune({"selection.strategy": "best-eigenvalue"})
    while world.time < 3.9:
        world.step()
        assert max(agent.state.claim.epoch for agent in world.agents) == 2, "a further election"
    run_until(world, 6.0)
    assert leaders(world) == [3]


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("gains.k_p", -1, "give a number from"),
        ("gains.k_p", math.nan, "give a number from"),
        ("gains.k_p", True, "no number"),
        ("gains.k_u", "2,5", "no number"),
        ("gains.k_p", 26, "unstable .* at 50 Hz; give at most 25"),
        ("gains.k_u", 1000.0, "unstable"),
        ("reference.speed", 3, "slowest robot can drive; give at most 2"),
        ("selection.strategy", "locale", "local"),
        ("selection.strategy", "os:system", "must be the scenario's"),
        ("gains.kp", 1, "gains.k_p"),
    ],
)
def test_a_bad_value_is_refused_with_the_reason_and_changes_nothing(name, value, reason):
    master = make_world(agents=3, robots={"max_speed": 2}, **LINE).master
    with pytest.raises(InputError, match=reason):
        master.tuner.tune({"selection.hysteresis": 0.1, name: value})
    assert master.tuner.tuning == Tuning()


def test_robots_that_lag_take_less_gain():
    master = make_world(agents=3, robots={"response": {"delay": 0.2, "lag": 0.3}}, **LINE).master
    with pytest.raises(InputError, match=r"unstable.*at most 1\.2"):
        master.tuner.tune({"gains.k_p": 5})


@pytest.mark.parametrize("spoilt", [{"k_p": math.inf}, {"k_u": 0.0}, {"strategy": "os:system"}])
def test_an_agent_does_not_take_a_bad_tuning(spoilt):
    swarm = make_world(agents=3).configs[0].swarm
    control = RunControl(swarm.fingerprint, 0.0, 0.0, Orders(), Claim(), False, 0, ())
    tuning = Tuning(1, 0.0, 1.0, 1.0, "local", 0.0, 0.5)
    assert control_fault(control._replace(tuning=tuning), swarm) is None
    assert control_fault(control._replace(tuning=tuning._replace(**spoilt)), swarm)


def test_a_deputy_hears_the_master_and_keeps_the_formation_law():
    world = make_world(selection={"strategy": "constant", "deputies": [9]}, **LINE)
    sample = run_until(world, 0.04)[-1]
    deputy = world.agents[9].state
    assert sample.estimates[9] == sample.reference != sample.estimates[5]
    assert not deputy.leading
    assert math.dist(deputy.velocity, deputy.estimate) == pytest.approx(
        math.hypot(*deputy.correction)
    )
    assert any(deputy.correction)
