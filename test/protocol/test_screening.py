"""Bad messages are dropped, counted and explained, and never reach the laws."""

import math

import pytest

from leader_selection.agent.inbox import Inbox
from leader_selection.master.master import MasterInbox
from leader_selection.protocol.messages import (
    Announcement,
    Claim,
    Dispatch,
    Orders,
    Reference,
    RunControl,
)
from testbed.swarms import make_world, run_until


def settled():
    world = make_world(agents=4, selection={"strategy": "constant"})
    run_until(world, 0.5)
    return world


@pytest.fixture(scope="module")
def world():
    return settled()


def tick(inbox):
    """Return agent 1 of a like world after one more tick, and its state."""
    agent = settled().agents[1]
    return agent, agent.tick(0.55, None, inbox).state


def far_away(state):
    return state._replace(sequence=state.sequence + 1, anchor=(50.0, 0.0, 0.0))


def test_a_sound_message_does_reach_the_laws(world):
    _, state = tick(Inbox([(2, far_away(world.agents[2].state))]))
    assert state.velocity != tick(Inbox())[1].velocity


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"swarm": 1}, "differently configured"),
        ({"sender": 0}, "claims to be from agent 0"),
        ({"means": (0.0,) * 3}, "wrong size"),
        ({"estimate": (0.0, 0.0)}, "wrong size"),
        ({"estimate": (0.0, 0.0, 1.0)}, "dimension 2"),
        ({"estimate": (math.nan, 0.0, 0.0)}, "not finite"),
        ({"time": math.inf}, "not finite"),
        ({"round": 2**32 - 1}, "absurdly large"),
        ({"iterate": (1e300,) * 16}, "absurdly large"),
        ({"reference": Reference(0.5, 9, (math.inf, 0.0, 0.0))}, "not finite"),
        ({"claim": Claim(9, leader=4)}, "does not have"),
    ],
)
def test_a_bad_state(world, change, reason):
    agent, state = tick(Inbox([(2, far_away(world.agents[2].state)._replace(**change))]))
    assert state == tick(Inbox())[1]
    assert agent.knowledge.drops.count == 1
    assert "agent_2" in agent.knowledge.drops.last
    assert reason in agent.knowledge.drops.last


@pytest.mark.parametrize(
    ("link", "change"),
    [(3, {}), (2, {"sequence": 0}), (2, {"incarnation": 5})],
    ids=["a non-neighbour", "an old message", "a second process of the same name"],
)
def test_states_that_are_ignored(world, link, change):
    state = far_away(world.agents[link].state)._replace(**change)
    assert tick(Inbox([(link, state)]))[1] == tick(Inbox())[1]


def test_bad_messages_from_the_master(world):
    swarm, nowhere = world.agents[0].state.swarm, (math.nan, 0.0, 0.0)
    control = RunControl(swarm, 0.5, 1.0, Orders(2), Claim(), False, 1, ((0.0, 0.0, 0.0),))
    dispatches = [
        Dispatch(swarm, Reference(0.5, 9, nowhere), Claim(), Claim()),
        Dispatch(swarm + 1, Reference(0.5, 9, (2.0, 0.0, 0.0)), Claim(), Claim()),
    ]
    agent, state = tick(Inbox(dispatches=dispatches, controls=[control]))
    assert state == tick(Inbox())[1]
    assert agent.knowledge.drops.count == 3


def test_bad_messages_to_the_master(world):
    master, status = settled().master, world.statuses[0]
    word = Announcement(status.swarm, math.inf, Claim(5), 1, (0.0, 0.0, 0.0))
    master.tick(0.55, MasterInbox([word], [status._replace(sender=4), status._replace(swarm=1)]))
    assert master.drops.count == 3
    assert master.clock.time == pytest.approx(0.51)


@pytest.mark.parametrize(("age", "chosen"), [(0.01, True), (0.6, False)])
def test_a_new_neighbour_whose_message_lay_in_a_queue_is_no_candidate(age, chosen):
    cycle = [{"edges": [[0, 1], [1, 2]]}, {"edges": [[0, 2], [2, 1]]}]
    selection = {"strategy": "random-neighbor"}
    world = make_world(agents=3, graph={"cycle": cycle, "period": 1.0}, selection=selection)
    run_until(world, 0.99)
    first, other = world.agents[0], world.agents[2].state
    first.knowledge.leadership.hear(Claim(9, 0, 0, 0, first.state.incarnation), 0.0)
    pose = world.bodies[0].measure(first.knowledge.clock.uptime + 0.01)
    state = first.tick(pose.stamp, pose, Inbox([(2, other._replace(time=1.0 - age))])).state
    assert state.claim.leader == (2 if chosen else 0)
