"""The page's node and the release command, against services that answer when and as a test says."""

import contextlib
import threading
import time

import pytest

from leader_selection import build_scenario
from leader_selection.master.master import Master
from leader_selection.protocol.config import configure
from leader_selection.ros.nodes.view import ViewNode
from leader_selection.ros.operator.services import Console
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.ros.transport.server import Server


class Desk:
    """A `ViewNode` under /lab, and stand-ins for the swarm that note their calls."""

    def __init__(self, lab, stack):
        self.lab, self.calls, self.report = lab, [], None
        self.answer = threading.Event()
        self._stack = stack
        self.view = stack.enter_context(ViewNode("/lab"))
        lab.hooks.append(self._poll)

    def offer(self, root, *homes, late=(), name=None, services=("emergency_stop",)):
        """Serve in a thread of their own. The `late` services wait for `answer`."""
        nodes = [TickingNode(name or "agent", home, root) for home in homes]
        for node in nodes:
            for service in services:
                path = f"{node.get_namespace()}/{service}"
                node.offer(service, lambda p=path, s=service: self._serve(p, s in late))
        self._stack.enter_context(Server(nodes))
        self._stack.callback(self.answer.set)

    def meet(self, count):
        def ready():
            return sum(client.service_is_ready() for client in self.view.clients) == count

        self.lab.until(ready, "the clients meet the services")

    def _serve(self, path, late):
        if late:
            self.answer.wait()
        self.calls.append(path)
        return "done"

    def _poll(self):
        self.report = self.view.stop_report(time.monotonic(), ())


@pytest.fixture
def desk(lab):
    with contextlib.ExitStack() as stack:
        yield Desk(lab, stack)


def test_stop_reaches_every_agent_of_its_namespace_alone_and_names_who_is_silent(desk):
    desk.offer("", "other", "lab")
    desk.offer("/lab/north", "other")
    desk.view.stop()
    desk.lab.until(
        lambda: desk.report and desk.view.elsewhere().count("give") == 2, "both are seen"
    )
    assert not desk.report.found | desk.report.answered
    assert "give --namespace lab/north or give no --namespace" in desk.view.elsewhere()

    names = [f"r{i}" for i in range(13)]  # More than are called at once.
    desk.offer("/lab", *names)
    desk.offer("/lab", "slow", late=["emergency_stop"])
    desk.meet(14)
    desk.view.stop()
    desk.lab.until(lambda: desk.report.answered == set(names), "the quick ones answer")
    assert (desk.report.found, desk.report.master_answered) == ({*names, "slow"}, False)
    desk.answer.set()
    desk.lab.until(lambda: "slow" in desk.report.answered, "the slow one answers")
    assert set(desk.calls) == {f"/lab/{name}/emergency_stop" for name in (*names, "slow")}


def test_the_release_command_s_retry_does_not_undo_a_stop_that_came_after_it(lab, monkeypatch):
    scenario, serve, releases = build_scenario(agents=2), Console._order, []
    master = Master(scenario, configure(scenario)[0].swarm, autostart=False)

    def lose_the_first_answer(console, request, response):
        response = serve(console, request, response)
        if request.verb:
            releases.append(response.success)
            if len(releases) == 1:
                master.book.stop(0.0)
                time.sleep(2.5)  # Longer than the command waits for it.
        return response

    monkeypatch.setattr(Console, "_order", lose_the_first_answer)
    node = TickingNode("master", "swarm")
    Console(node, master, scenario)
    with Server([node]):
        status, text = lab.run("release")
    assert (releases[0], any(releases[1:]), master.book.stopped) == (True, False, True)
    assert (status, "a stop came after it" in text) == (1, True)
