"""`leader-selection swarm`, from its start to each of its ends."""

import json
import math
import os
import signal
import subprocess

import numpy as np
import psutil
import pytest
import yaml
from geometry_msgs.msg import Twist
from visualization_msgs.msg import Marker, MarkerArray

from leader_selection import open_run
from leader_selection.msg import SwarmError
from leader_selection.protocol.messages import State
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import Mailbox, best_effort
from testbed.live.lab import SMALL, command


def launch(lab, *options, **keys):
    file = lab.folder / "my $cenario; {1}.yaml"
    file.write_text(yaml.safe_dump({**SMALL, **keys}))
    words = command("swarm", file, "--out", lab.folder / "out: #1", *options)
    lab.listen([f"agent_{i}" for i in range(4)])
    return lab.spawn("swarm", words, stdout=subprocess.PIPE, cwd=lab.folder)


def test_the_papers_swarm_converges_hands_over_and_saves(lab):
    out = lab.folder / "out"
    words = command("swarm", "--duration", 10, "--out", out, "--json")
    child = lab.spawn("swarm", words, stdout=subprocess.PIPE)
    printed = child.communicate(timeout=180)[0]
    assert child.returncode == 0, lab.logs()
    run = open_run(out)
    assert json.loads(printed) == run.summary
    assert (run.summary["complete"], run.summary["dropped"]) == (True, 0)
    assert run.summary["handovers"] > 10
    assert run.trace["time"] == pytest.approx(np.arange(1000) / 100)
    for period in np.split(run.trace["error"], 2):
        assert period[-50:].min() < 0.1 * period.max()
    assert (out / "overview.png").stat().st_size > 10_000


@pytest.mark.parametrize(("strategy", "others"), [("local", set()), ("global", {"/swarm/master"})])
def test_who_subscribes_to_what(lab, strategy, others):
    lab.prepare(graph={"type": "line"}, selection={"strategy": strategy})
    lab.start()
    lab.run_time(2.0)
    lab.discovered("/swarm/master", "/swarm/monitor", *(f"/agent_{i}/agent" for i in range(4)))

    readers = {"/swarm/leader": {"/swarm/master"}, "/swarm/reference": {"/swarm/monitor"}}
    for i in range(4):
        neighbours = {f"/agent_{j}/agent" for j in (i - 1, i + 1) if 0 <= j < 4}
        readers[f"/agent_{i}/state"] = neighbours | {"/swarm/monitor"} | others
        readers[f"/agent_{i}/reference"] = {f"/agent_{i}/agent"}
    for topic, expected in readers.items():
        assert lab.subscribers(topic, expected) == expected, topic
    assert not lab.probe.get_publishers_info_by_topic("/swarm/beacon")
    assert max(state.claim.term for state in lab.history) > 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_stops_the_robots_saves_the_run_and_leaves_no_process(lab, number):
    child = launch(lab)
    commands = Mailbox(lab.probe, Twist, "/agent_2/cmd_vel", best_effort(500))
    sent = []
    lab.until(lambda: sent.extend(commands.take()) or any(c.linear.x for c in sent), "it moves")
    lab.sampled(1.5)
    nodes = psutil.Process(child.pid).children(recursive=True)
    assert len(nodes) == 6
    os.killpg(child.pid, number)
    assert lab.ended("swarm") == (0 if number != signal.SIGKILL else -number)
    if number == signal.SIGKILL:
        psutil.wait_procs(nodes, timeout=60)
    assert [n for n in nodes if n.is_running() and n.status() != psutil.STATUS_ZOMBIE] == []
    assert commands.take()[-1] == Twist()
    assert open_run(lab.folder / "out: #1").summary["duration"] > 1.0


def test_an_early_ctrl_c_is_quiet(lab):
    child = launch(lab)
    lab.until(lambda: len(psutil.Process(child.pid).children()) == 6, "the nodes are started")
    nodes = psutil.Process(child.pid).children()
    child.send_signal(signal.SIGINT)
    assert lab.ended("swarm") == 1
    assert "interrupted before the run began" in lab.logs()
    assert not any(node.is_running() for node in nodes)


def test_ctrl_c_while_the_monitor_waits_for_the_start_is_no_success(lab):
    child = launch(lab, robots={"driver": "hardware"})
    lab.until(lambda: lab.diagnostics, "the monitor is up")
    child.send_signal(signal.SIGINT)
    assert lab.ended("swarm") == 1
    assert "interrupted before the run began" in lab.logs()


@pytest.mark.parametrize(
    ("options", "keys", "cause"),
    [
        ([], {"gains": {"k_p": -1}}, "gains.k_p"),
        (["--strategy", "globl"], {}, "global"),
        (["--out", "."], {}, "is not empty"),
    ],
)
def test_bad_input_starts_nothing(lab, options, keys, cause):
    launch(lab, *options, **keys)
    assert lab.ended("swarm") == 2
    assert cause in lab.logs()
    assert "Starting" not in lab.logs()
    assert not (lab.folder / "out: #1").exists()


def test_the_deadline_names_who_is_missing(lab):
    lab.prepare(agents=["ada", "bo", "cy"], deadline=8)  # A new master may meet them 3 s late.
    lab.start("/ada/agent", "/bo/agent", "/swarm/monitor")
    lab.all_agents(lambda state: True, "two are up", but=[2])
    lab.start("/swarm/master")
    assert lab.ended("/swarm/master") == 1
    assert "not ready after 8 s: missing: cy" in lab.logs()
    assert {state.velocity for state in lab.history} == {(0.0, 0.0, 0.0)}


def test_the_monitor_shows_the_swarm_and_a_bad_message_is_counted(lab):
    lab.prepare()
    pictures = Mailbox(lab.probe, MarkerArray, "/swarm/markers", best_effort(50))
    errors = Mailbox(lab.probe, SwarmError, "/swarm/error", best_effort())
    forger = topics.Sender(lab.probe, State, "/agent_1/state")
    lab.start()
    lab.run_time(2.0)
    (error,) = lab.until(errors.take, "the error is published")
    assert error.total == pytest.approx(math.hypot(error.position, error.velocity, error.estimate))
    shown = [marker.ns for marker in lab.until(pictures.take, "markers come")[-1].markers]
    assert {*shown} == {
        "robots",
        "names",
        "edges",
        "leader",
        "slots",
        "trails",
        "reference",
        "error",
    }
    assert shown.count("robots") == 4

    forged = lab.states[1]._replace(estimate=(math.nan, 0.0, 0.0), sequence=10**9)
    lab.hooks.append(lambda: forger.send(forged))
    assert "not finite" in lab.diagnosed("agent_0", "dropped a state on the topic of agent_1")
    lab.hooks.clear()
    assert all(math.isfinite(state.velocity[0]) for state in lab.history if state.sender != 1)

    lab.children["/agent_3/agent"].terminate()

    def deleted():
        markers = [marker for picture in pictures.take() for marker in picture.markers]
        return {m.ns for m in markers if (m.action, m.id) == (Marker.DELETE, 3)}

    assert lab.until(deleted, "its markers go") == {"robots", "names", "slots", "trails"}
    lab.diagnosed("agent_3", "not heard")


def test_neighbours_are_found_by_range(lab):
    formation = {"shape": "line", "spacing": 1.0}
    safety = {"avoid_collisions": True, "keep_connected": True}
    keys = {"graph": {"range": 1.6}, "start": {"spread": 0}, "robots": {"max_speed": 1.0}}
    lab.prepare(formation=formation, safety=safety, **keys)
    lab.start()
    lab.all_agents(lambda state: state.velocity[0] > 0.2, "all follow")
    lab.all_agents(lambda s: s.degree == (1 if s.sender in (0, 3) else 2), "they form a line")
    lab.discovered("/swarm/monitor", *(f"/agent_{i}/agent" for i in range(4)))
    expected = {"/agent_1/agent", "/swarm/monitor"}
    assert lab.subscribers("/agent_0/state", expected) == expected
