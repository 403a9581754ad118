"""The tracker hides no robot, however it has heard of it."""

import math
from random import Random

import pytest

from leader_selection import build_scenario
from leader_selection.protocol import digest
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.config import configure
from leader_selection.protocol.fleet import survey
from leader_selection.safety.tracker import Tracker


@pytest.mark.parametrize("seed", range(5))
def test_within_finds_what_a_look_at_every_robot_finds(seed):
    random = Random(seed)
    config = configure(build_scenario(agents=12, dimension=2))[0]
    tracker = Tracker(config, survey(config.swarm))
    places, found, silent = [(0.0, 0.0, 0.0)] * 12, 0, 0
    for tick in range(400):
        stride = 1.0 if random.random() < 0.05 else 0.05
        places = [
            (random.gauss(0.98 * x, stride), random.gauss(0.98 * y, stride), 0.0)
            for x, y, _ in places
        ]
        heard = [i for i in range(12) if random.random() < 0.3]
        tracker.hear(0.05 * tick, [Beacon(0, i, 0.05 * tick, places[i], silent=i) for i in heard])
        distance = random.uniform(0.3, 1.5)
        near = [i for i, b in tracker.live.items() if math.dist(places[0], b.position) <= distance]
        assert tracker.within(places[0], distance) == sorted(near)
        found, silent = found + len(near), silent + len(tracker.silent)
    assert found > 100
    assert silent > 0


def picture(tracker, here):
    """Return all that the filters can learn from `tracker`."""
    known = sorted({*tracker.live, *tracker.silent})
    sights = [tracker.sight(here, i) for i in known]
    return (
        [(s.sender, s.distance, s.reach, s.age, s.beacon.held, s.beacon.ahead) for s in sights],
        tracker.within(here, 1.5),
        tracker.reckoned,
        tracker.unheard(),
        tracker.has_quorum(),
        tracker.greatest_urgency >= max([b.urgency for b in tracker.live.values()], default=0.0),
        all(tracker.greatest_reach >= s.usual_reach for s in sights if s.age < math.inf),
        all(tracker.greatest_way >= b.ahead[0] for b in tracker.live.values()),
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_digest_counts_as_the_beacons_in_it_whoever_sends_it_and_whenever_it_comes(seed):
    random, safety = Random(seed), {"avoid_collisions": True}
    config = configure(build_scenario(agents=12, dimension=2, rate=20, safety=safety))[0]
    digested, direct = (Tracker(config, survey(config.swarm)) for _ in range(2))
    hubs, under_way, away, quorums = {1: {}, 2: {}}, [], set(), set()
    for tick in range(1, 200):
        time = tick / 16
        away ^= {random.randrange(1, 12)} if random.random() < 0.3 else set()
        made = [draw_beacon(random, i, time) for i in range(12) if i not in away]
        for carrier in made:
            if (table := hubs.get(carrier.sender)) is not None:
                if random.random() < 0.02:  # It restarts.
                    table.clear()
                table |= {b.sender: b for b in made if b is not carrier and random.random() < 0.7}
                abstaining = [i for i, b in table.items() if b.abstains]
                data = digest.pack(table.values(), abstaining, time - 0.3)
                # One that shows this robot as silent gives it no majority.
                missed = 0 in table and time - table[0].time > config.swarm.beacon_timeout
                held = [carrier, *table.values()]
                held = [b._replace(abstains=b.abstains or missed) for b in held]
                under_way += [(carrier._replace(digest=data), held)]
        random.shuffle(under_way)
        arrived, under_way = under_way[: random.choice([0, 1, 1, 3])], under_way[3:6]
        near = [b for b in made[3:] if random.random() < 0.1]
        for carrier, beacons in arrived:
            last = digested.live.get(carrier.sender) or digested.silent.get(carrier.sender)
            digested.hear(time, [carrier])
            direct.hear(time, beacons if not last or last.time <= carrier.time else [])
        for tracker in (digested, direct):
            tracker.hear(time, near)
        here = (random.uniform(-2, 2), random.uniform(-2, 2), 0.0)
        assert picture(digested, here) == picture(direct, here), f"tick {tick}"
        assert all(picture(digested, here)[-3:])
        quorums.add(digested.has_quorum())
    assert quorums == {False, True}


def draw_beacon(random, sender, time):
    """Its numbers are whole sixteenths, which a digest does not round."""
    rare = lambda: random.random() < 0.1  # noqa: E731
    return Beacon(
        0,
        sender,
        time,
        (random.uniform(-2, 2), random.uniform(-2, 2), 0.0),
        random.randrange(16) / 16,
        held=rare(),
        urgency=2.0 * rare(),
        silent=sender,
        ahead=(0.5 * rare(), 0.0, 0.0),
        astray=(1.0 * rare(), 0.0, 0.0),
        abstains=rare(),
    )


def test_a_digest_from_the_future_does_not_keep_anybody_alive():
    config = configure(build_scenario(agents=12, safety={"avoid_collisions": True}))[0]
    tracker = Tracker(config, survey(config.swarm))
    hub, *others = (Beacon(0, i, 1e6, (float(i), 0.0, 0.0), silent=i) for i in range(1, 12))
    tracker.hear(1.0, [hub._replace(digest=digest.pack(others, (), 0.0))])
    assert tracker.has_quorum()
    tracker.hear(2.0, [])
    assert (len(tracker.silent), tracker.has_quorum()) == (11, False)
