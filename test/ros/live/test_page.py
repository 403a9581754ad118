"""The page in headless Chromium, on real nodes over real DDS."""

import json
import math
import re
import socket
import subprocess

import pytest
from websockets.sync.client import connect

from testbed.live.lab import PATIENCE, command
from testbed.page.browsing import chromium, expect, find, insist, orange, order, press, tab


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def test_a_page_that_came_first_commands_one_swarm_after_another(lab, browser):
    view = lab.spawn("view", command("view", "--port", 0), stdout=subprocess.PIPE, text=True)
    with view.stdout, tab(browser, view.stdout.readline().split()[-1]) as page:
        phase, notice, alarm, halt = map(page.locator, ("#phase", "#notice", "#alarm", "#halt"))
        expect(alarm).to_contain_text("Waiting for a swarm's monitor in ROS domain")
        order(page, "Start", "Not sent: the master is not heard.")

        still = {"velocities": [[0, 0]], "speed": 1.0}
        lab.prepare(count=1, agents=3, rate=20, reference=still, selection={"strategy": "constant"})
        lab.start()
        expect(page.locator("#robots li")).to_have_text(
            ["agent_0leads", "agent_1follows", "agent_2follows"]
        )
        expect(page.locator("#problem")).to_be_empty()  # The page has met the master too.
        order(page, "Pause", "The master: paused")
        lab.all_agents(lambda state: state.orders.starts == 2, "all pause")
        expect(phase).to_have_text("paused")
        find(page, orange, "the leader")
        insist(page, lambda: page.mouse.click(450, 250), "the group goes there once it runs")
        goal = [float(text) for text in re.findall(r"[xy] (\S+) m", notice.inner_text())]
        assert math.dist(centre(lab), goal) > 0.3
        order(page, "Start", "started")
        lab.until(lambda: math.dist(centre(lab), goal) < 0.1, "the group is at the goal")
        expect(page.locator("#arrival")).to_have_text("The group has arrived.")
        order(page, "Cancel goal", "the goal is cancelled")

        press(page, "Stop")
        lab.all_agents(stands, "all stop")
        expect(phase).to_have_text("emergency stop")
        expect(halt).to_contain_text("Stopped: 3 of 3")
        expect(page.locator("#incidents .open")).to_contain_text(["emergency stop"])
        order(page, "Start", "release it first")
        order(page, "Release", "released")
        expect(halt).to_be_hidden()
        expect(phase).to_have_text("running")
        page.get_by_label("Shape").select_option("line")
        page.get_by_label("Spacing").fill("0.7")
        order(page, "Change formation", "0.7 m apart")
        lab.until(
            lambda: math.isclose(math.dist(lab.states[0].slot, lab.states[2].slot), 1.4), "a line"
        )

        # Stop needs neither the master nor the monitor, whose end is not the run's.
        lab.children["/swarm/master"].kill()
        expect(page.locator("#problem")).to_have_text("the master is not heard")
        insist(page, lambda: page.mouse.click(450, 250), "Not sent: the master is not heard.")
        lab.children["/swarm/monitor"].terminate()
        expect(alarm).to_contain_text("the robots may still move")
        press(page, "Stop")
        lab.all_agents(stands, "all stop without a master")
        for label in lab.processes:
            lab.children[label].terminate()
            lab.ended(label)
        press(page, "Stop")
        expect(halt).to_contain_text("NOT STOPPED")

        words = command("swarm", "planar", "--processes", 1, "--duration", 6)
        lab.spawn("second", [*words, "--out", lab.folder / "second"])
        expect(page.locator("#robots li")).not_to_have_count(3)
        expect(phase).to_have_text("finished")
        expect(halt).to_be_hidden()
        assert lab.ended("second") == 0
    view.terminate()
    assert lab.ended("view") == 0


def test_a_swarm_serves_its_own_page_and_does_not_start_without_it(lab):
    words = ["swarm", "planar", "--view", "--namespace", "lab", "--processes", 1, "--json"]
    words += ["--duration", 600, "--out", lab.folder / "out"]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, text = lab.run(*words, "--port", taken.getsockname()[1])
    assert (status, "is in use" in text, (lab.folder / "out").exists()) == (1, True, False)

    swarm = lab.spawn("swarm", command(*words, "--port", 0), stdout=subprocess.PIPE, text=True)
    port = lab.until(lambda: re.search(r"page is at http://127.0.0.1:(\d+)\n", lab.logs()), "it")[1]
    plain = socket.create_connection(("127.0.0.1", port))
    with connect(f"ws://127.0.0.1:{port}/panel", sock=plain) as panel:

        def state():
            return json.loads(panel.recv(PATIENCE))

        lab.until(lambda: state().get("figures", {}).get("time", "0")[0] != "0", "it shows")
        assert state()["title"].startswith("/lab on ROS domain")
        panel.send(json.dumps({"do": "stop"}))
        lab.until(lambda: state()["phase"]["text"] == "emergency stop", "it stops")
        swarm.terminate()
        lab.until(lambda: state().get("ended") == "swarm", "it tells of the end")
    assert lab.ended("swarm") == 0
    assert json.loads(swarm.communicate()[0])["duration"] > 1
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))


def test_a_page_runs_a_mission_and_sends_a_robot_out_and_in(lab, browser):
    slots = [[0, 1.5], [0, 0], [0, -1.5]]
    keys = {"formation": {"offsets": slots}, "start": {"positions": slots}}
    still = {"velocities": [[0, 0]], "speed": 1.0}
    lab.prepare(count=1, agents=["a", "b", "c"], rate=20, reference=still, **keys)
    lab.start()
    view = lab.spawn("view", command("view", "--port", 0), stdout=subprocess.PIPE, text=True)
    with view.stdout, tab(browser, view.stdout.readline().split()[-1]) as page:
        order(page, "Send out: c", "c leaves")
        expect(page.locator("#robots .away")).to_contain_text("no member")
        page.get_by_text("Mission", exact=True).click()
        page.get_by_label("Steps").fill("- {goo: [1, 0]}")
        order(page, "Run mission", "did you mean 'go'")
        page.get_by_label("Steps").fill("- {go: [1, 0]}\n- {wait: 600}")
        order(page, "Run mission", "the mission of 2 steps is taken")
        expect(page.locator("#mission")).to_contain_text("wait 600 s")
        lab.all_agents(lambda state: state.position[0] > 0.8, "the others have gone", but=[2])
        order(page, "Call in: c", "c joins")
        lab.all_agents(lambda state: state.position[0] > 0.8, "it has caught up")


def centre(lab):
    return [sum(state.position[k] for state in lab.states.values()) / 3 for k in (0, 1)]


def stands(state):
    return state.orders.stopped > state.orders.released and not any(state.velocity)
