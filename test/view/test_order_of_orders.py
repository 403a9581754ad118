"""Stop, Release and goals from several tabs, delayed and reordered on every leg.

The page's `Live`, the master with its `Desk`, and each agent's `OrderBook` are the real ones. The
judge shares nothing with them: each message also carries when the last Stop and the last Release
that it tells of were really given.
"""

import heapq
import itertools
import math
from collections import Counter
from random import Random

import pytest

from leader_selection.master.desk import Desk
from leader_selection.master.master import Master, MasterInbox
from leader_selection.protocol.config import configure
from leader_selection.protocol.messages import Announcement, Status
from leader_selection.protocol.orders import LIFETIME, Order, OrderBook
from leader_selection.view.line import Reply, StopReport
from leader_selection.view.live import Live
from testbed.page.mock_swarm import MockSwarm

SHOWN = MockSwarm().begin(rate=5)
SCENARIO = SHOWN.scenario
SWARM = configure(SCENARIO)[0].swarm
AGENTS, TABS, STEP = range(SCENARIO.size), range(3), 0.2
BUSY, CALM = (0.8, 5.0), 9.0
"""From when to when operators command, and by when every stalled leg has come back."""


class Member:
    """A book, and when the newest Stop and Release that have reached it were given."""

    def __init__(self, book):
        self.book, self.stop, self.release = book, -math.inf, 0.0

    def learn(self, stop, release):
        self.stop, self.release = max(self.stop, stop), max(self.release, release)


class Lab:
    """The network and the judge. To the page it is the `Link`."""

    where = "a test"
    JUDGES_ORDERS = True
    """Whether a stale order fails the test at once, before any robot moves by it."""

    def __init__(self, seed):
        self.random, self.now, self.followed = Random(seed), 0.0, Counter()
        self.master = Master(SCENARIO, SWARM, autostart=True)
        self.desk, self.base = Desk(self.master, SCENARIO), Member(self.master.book)
        self.agents = [Member(OrderBook()) for _ in AGENTS]
        self.page = Live(self, lambda: self.now)
        self.tickets = dict.fromkeys(TABS)
        self._ahead = self.random.uniform(-1e4, 1e4)  # The master's clock is its own.
        self._lags = [self.random.uniform(0.0, 0.5) for _ in AGENTS]
        self._events, self._count, self._stalls = [], itertools.count(), {}
        self._replies, self._statuses, self._steps = [], [], 0
        self._given = self._last_stop = self._stop_at_page = -math.inf
        self._first, self._report = None, None

    # ---- the network

    def at(self, time, action, *arguments):
        heapq.heappush(self._events, (time, next(self._count), action, arguments))

    def send(self, leg, action, *arguments):
        """Each message has its own delay. Some legs also stall once, and then deliver in a heap."""
        random, time = self.random, self.now
        if leg not in self._stalls:
            start = random.uniform(*BUSY)
            self._stalls[leg] = start, start + random.uniform(0.2, 3.8) * (random.random() < 0.35)
        start, end = self._stalls[leg]
        slow = BUSY[0] < time < BUSY[1] and random.random() < 0.2
        delay = random.uniform(0.001, 1.5 if slow else 0.05)
        self.at((end if start < time < end else time) + delay, action, *arguments)

    def run(self, until):
        while self._events and self._events[0][0] <= until:
            self.now, _, action, arguments = heapq.heappop(self._events)
            action(*arguments)

    # ---- the tabs and the page's server

    def press(self, tab, verb):
        if verb == "stop":
            self._last_stop = self.now
        command = {"do": verb, "ticket": self.tickets[tab], "value": (self.now, 0.0)}
        self.send(("from tab", tab), self._serve, command, self.now)

    def stop_by_hand(self, agent):
        """As by `ros2 service call`: the page's server does not know of it."""
        self._last_stop = self.now
        self.send(("by hand", agent), self._stop_agent, agent, self.now)

    def _serve(self, command, given):
        self._given = given
        if command["do"] == "stop":
            self._stop_at_page = max(self._stop_at_page, given)
            self.page.stop()
        else:
            self.page.obey(command)

    def listen(self, watched):
        return SHOWN.texts[0] if self._steps == 1 else None, SHOWN.texts[
            1
        ] if self._steps % 7 == 1 else None

    def ask(self, order):
        if order.verb and self.JUDGES_ORDERS:
            assert self._given > self._stop_at_page, "it outlived a Stop"
        self.send("orders", self._take, order, self._given, self.now)
        return True

    def replies(self):
        replies, self._replies = self._replies, []
        return replies

    def stop(self):
        self._report = StopReport(self.now, frozenset(), frozenset(), master_answered=False)
        self.send("stop", self._stop_master, self._given)
        for agent in AGENTS:
            self.send(("stop", agent), self._stop_agent, agent, self._given)

    def stop_report(self, now, expected):
        return self._report

    def drop_stop(self):
        pass

    # ---- the master and the agents

    def _take(self, order, given, asked_at):
        answer = self.desk.take(order, self.now + self._ahead)
        if order.verb and answer.success:
            if self.JUDGES_ORDERS:
                assert self.now - given <= LIFETIME, "it had expired"
                assert given > self.base.stop, "it outlived a Stop"
            self.followed[order.verb] += 1
            self.base.learn(-math.inf, given if order.verb == "release" else 0.0)
        self.send("answers", lambda: self._replies.append(Reply(order, answer, asked_at, self.now)))

    def _stop_master(self, given):
        self.desk.stop(self.now + self._ahead)
        self.base.learn(given, 0.0)

    def _stop_agent(self, index, given):
        self.agents[index].book.stop(max(0.0, self.master.clock.time - self._lags[index]))
        self.agents[index].learn(given, 0.0)

    def _merge(self, agent, orders, *times):
        agent.book.merge(orders)
        agent.learn(*times)
        assert not agent.book.going or agent.release > agent.stop, "a robot moves after a Stop"

    def step(self):
        self._steps += 1
        self.at(self.now + STEP, self.step)
        self.page.advance(self.now, watched=True)
        if self._steps % 2 and not BUSY[1] < self.now < CALM:
            ticket = self.page.panel()["ticket"]
            for tab in TABS:
                self.send(("to tab", tab), self.tickets.__setitem__, tab, ticket)

        heard, self._statuses = self._statuses, []
        words = []
        if self._first is not None:
            time = self.master.clock.time
            words = [
                Announcement(
                    SWARM.fingerprint, time, self._first._replace(beat=self._steps), 0, (0.0,) * 3
                )
            ]
        _, control = self.master.tick(
            self.now, MasterInbox(words, [status for status, *_ in heard])
        )
        self.desk.watch(self.now + self._ahead)
        for _, *times in heard:
            self.base.learn(*times)
        if control and control.orders.starts:
            self._first = control.first
        for i, agent in enumerate(self.agents):
            if control:
                times = self.base.stop, self.base.release
                self.send(("run", i), self._merge, agent, control.orders, *times)
            orders, times = agent.book.orders, (agent.stop, agent.release)
            status = Status(
                SWARM.fingerprint, i, 1, 0.0, orders, 0, SWARM.offsets[i], True, "", "", 0
            )
            self.send(("status", i), self._hear_status, status, *times)
            self.send(("state", i), self._merge, self.agents[i - 1], orders, *times)

    def _hear_status(self, *news):
        self._statuses.append(news)

    def play(self):
        random = self.random
        self.at(0.0, self.step)
        for _ in range(random.randint(3, 9)):
            verb = random.choice(
                ("stop", "stop", "release", "release", "release", "goal", "by hand")
            )
            if verb == "by hand":
                self.at(random.uniform(*BUSY), self.stop_by_hand, random.choice(AGENTS))
            else:
                self.at(random.uniform(*BUSY), self.press, random.choice(TABS), verb)
        self.run(CALM + 3.0)
        if self._last_stop > self.base.release:
            assert not any(agent.book.going for agent in self.agents), "a Stop is undone"
            self.press(0, "release")
            self.run(self.now + 0.8)
            assert all(agent.book.going for agent in self.agents), "a fresh Release does nothing"
            self.followed["release"] -= 1
        return self.followed


@pytest.mark.slow
def test_after_a_stop_no_robot_moves_until_a_release_that_was_given_later():
    followed = Counter()
    for seed in range(1000):
        try:
            followed += Lab(seed).play()
        except AssertionError as error:
            raise AssertionError(f"seed {seed}: {error}") from error
    assert min(followed["release"], followed["goal"]) > 100  # To refuse them all would pass too.


@pytest.mark.parametrize(
    "trusting", [["view.live", "master.desk"], ["master.desk"]], ids=["both", "the master"]
)
def test_robots_do_move_if_orders_are_taken_as_they_come(monkeypatch, trusting):
    """That was the rule of release 0.2.0. A check in the page's server alone is not enough."""
    for module in trusting:
        monkeypatch.setattr(f"leader_selection.{module}.staleness", lambda *_: None)
    monkeypatch.setattr(Lab, "JUDGES_ORDERS", False)
    with pytest.raises(AssertionError, match="a robot moves after a Stop"):
        any(Lab(seed).play() is None for seed in range(1000))


def test_a_stop_is_not_released_while_an_agent_could_give_the_next_one_the_same_number():
    lab = Lab(0)
    lab.at(0.0, lab.step)
    lab.run(0.7)
    master, desk, deaf = lab.master, Desk(lab.master, SCENARIO), lab.agents[0].book
    for _ in range(20):  # Each node that is called adds one, so the number outruns the time.
        desk.stop(100.0)
    deaf.stop(master.clock.time + 0.5)
    assert deaf.orders.stopped <= master.book.orders.stopped
    assert not desk.take(Order("release", 100.4, 103.4), 100.6).success
    assert desk.take(Order("release", 104.0, 107.0), 104.1).success  # Nor does it wait for ever.


@pytest.mark.parametrize(
    "order",
    [
        Order("pause", 0.0, 3.0),
        Order("pause", 11.0, 14.0),
        Order("pause", math.nan, math.inf),
        Order("dance", 9.0, 12.0),
        Order("goal", 9.0, 12.0, x=math.inf),
        Order("formation", 9.0, 12.0, shape="line", spacing=math.nan),
        Order("formation", 9.0, 12.0),
    ],
)
def test_a_late_or_senseless_order_changes_nothing(order):
    lab = Lab(0)
    lab.at(0.0, lab.step)
    lab.run(0.7)
    assert not Desk(lab.master, SCENARIO).take(order, 10.0).success
    assert (lab.master.book.going, lab.master.guidance.inputs) == (True, 0)


def test_a_cancelled_goal_leaves_the_group_standing():
    lab = Lab(0)
    lab.at(0.0, lab.step)
    lab.run(0.7)
    desk, speeds = Desk(lab.master, SCENARIO), []
    for order in (Order("goal", 9.0, 12.0, x=5.0), Order("cancel", 9.0, 12.0)):
        assert desk.take(order, 10.0).success
        lab.run(lab.now + 0.3)
        speeds.append(lab.master.reference.velocity[0])
    assert speeds[0] > speeds[1] == 0.0
