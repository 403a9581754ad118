"""Beacons through a hub, over DDS."""

from leader_selection.protocol.beacon import Beacon, addressees
from leader_selection.protocol.screening import Drops
from leader_selection.ros.transport import topics
from live.test_failures import CONSTANT

SIZE = 12


def test_a_listener_gets_all_beacons_and_the_swarm_goes_on_when_its_hub_is_killed(lab):
    """The first process has the hub and one more. The ring is so tight that neighbours are near."""
    lab.prepare(
        count=6,
        **CONSTANT | {"agents": SIZE, "rate": 10, "graph": {"type": "ring"}},
        formation={"shape": "circle", "spacing": 0.5},
        start={"spread": 0},
        reference={"velocities": [[0.3, 0.0]], "timeout": 5},
        robots={"model": "holonomic", "radius": 0.15, "max_acceleration": 1.0},
        safety={"avoid_collisions": True},
    )
    heard = {topic: [] for topic in ("/swarm/beacon", "/swarm/beacon/all", "/agent_6/beacon")}
    for topic, beacons in heard.items():
        receiver = topics.Receiver(lab.probe, Beacon, topic, Drops(), 400)
        lab.hooks.append(lambda r=receiver, b=beacons: b.extend(r.take()))
    shown, to_all, to_one = heard.values()
    lab.start()
    lab.all_agents(lambda state: state.velocity[0] > 0.02, "all drive")
    lab.until(lambda: len({b.sender for b in shown if b.time}) == SIZE, "all are shown")
    lab.until(lambda: {5, 7} & {b.sender for b in to_one}, "a neighbour writes to agent 6")
    assert all(6 in addressees(beacon) for beacon in to_one)
    assert lab.subscribers("/swarm/beacon", set()) == set()

    lab.children["/agent_0..agent_1/agent"].kill()
    lab.until(lambda: any(b.digest and b.sender > 1 for b in to_all), "another is the hub")
    since = max(beacon.time for beacon in shown) + 3.0
    lab.all_agents(lambda state: state.time > since, "the dead are silent", but=[0, 1])
    lab.until(
        lambda: len({b.sender for b in shown if b.time > since and not b.held}) == SIZE - 2,
        "the others may move",
    )
    lab.until(lambda: all(b.digest for b in to_all[-5:]), "only the hub writes to all")
