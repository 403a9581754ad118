"""The page in headless Chromium, with real clicks."""

import math
import re
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest

from leader_selection import build_scenario, open_run, simulate
from leader_selection.master.desk import Desk
from leader_selection.master.master import Master
from leader_selection.protocol.config import configure
from leader_selection.protocol.phase import Phase
from leader_selection.resources import config_directory
from leader_selection.view import server
from leader_selection.view.guard import Guard
from leader_selection.view.live import Live
from leader_selection.view.replay import Replay
from leader_selection.view.snapshot import Incident
from testbed.page.browsing import expect, find, insist, orange, order, press, tab, until
from testbed.page.mock_swarm import MockSwarm
from testbed.page.stalling import StallingLink

OLD_RUN = Path(__file__).parents[1] / "runs" / "format-1"
MARKUP = "<img src=x onerror=alert(1)> **b** {1+1}"
ROOMS = {"map": str(config_directory() / "maps/rooms.yaml")}
RED, GREEN, PALE_GREEN = "rgb(200, 20, 30)", "rgb(0, 121, 90)", "rgb(220, 242, 233)"


@pytest.fixture
def stalling():
    links = []
    yield lambda address: links.append(StallingLink(address)) or links[-1]
    for link in links:
        link.close()


def runs(page):
    """Wait until the page shows a swarm that runs, with a master that answers."""
    expect(page.locator("#phase")).to_have_css("background-color", GREEN)


@pytest.mark.slow
def test_a_folder_of_the_first_release_plays_without_ros(browser):
    run = open_run(OLD_RUN)
    end = f"{run.position_times[-1]:.1f} s"
    code = "import sys; sys.modules['rclpy'] = None; from leader_selection.cli import main;"
    words = [sys.executable, "-c", code + "sys.exit(main())", "view", OLD_RUN, "--port", "0"]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            with tab(browser, child.stdout.readline().split()[-1]) as page:
                page.get_by_label("Speed").select_option("16")
                expect(page.locator("#time")).to_have_text(end)
                expect(page.locator("#phase")).to_have_text("paused")
                expect(page.locator("#error")).to_have_text(f"{run.trace['error'][-1]:.3f}")
                expect(page.locator("#robots b")).to_have_text(["cy", "ada", "bo"])
                expect(page.locator("#robots li").first).to_contain_text("not heard")
                expect(page.get_by_role("button", name="Stop")).to_be_hidden()
                expect(page.locator("#arrival, #marks a, #incidents li")).to_have_text([""])
                page.get_by_label("Time", exact=True).click(position={"x": 2, "y": 23})
                expect(page.locator("#time")).to_have_text("0.0 s")
                find(page, orange, "the leader")
                press(page, "Play")
                expect(page.locator("#time")).to_have_text(end)
        finally:
            child.terminate()
        assert child.communicate() == ("", "")
    assert child.returncode == 0


@pytest.mark.slow
def test_an_operator_with_a_token_commands_and_is_told_the_truth(browser, serve, monkeypatch):
    monkeypatch.setattr(server, "Guard", lambda _: Guard("0.0.0.0"))  # Yet listen only here.
    swarm = MockSwarm()
    address, end = serve(Live(swarm))
    home, _, token = address.partition("?token=")
    with tab(browser, home) as page:
        alarm = page.locator("#alarm")
        expect(page.get_by_role("alert")).to_be_empty()
        page.get_by_label("Token").fill(token[::-1])
        press(page, "Open")
        expect(page.get_by_role("alert")).to_have_text("That token is wrong.")
        page.get_by_label("Token").fill(token)
        press(page, "Open")
        expect(alarm).to_contain_text("Waiting for a swarm")
        swarm.begin(names=("a", MARKUP, "c"), at=(5e5, 5e6, 0))
        runs(page)

        # A click on the leader gives its place, also far from the origin.
        x, y = find(page, orange, "the leader")
        middle = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        insist(page, lambda: page.mouse.click(*middle), "The master: done")
        assert swarm.commands[0] == pytest.approx(swarm.snapshot.positions[0, :2], abs=0.05)
        swarm.commands.clear()
        page.mouse.down()
        page.mouse.move(200, 300, steps=3)  # A drag turns the camera, and sets no goal.
        page.mouse.up()
        for name in ("Start", "Pause", "Release"):
            swarm.message = f"{name} {MARKUP}"
            order(page, name, swarm.message)
        assert list(dict.fromkeys(swarm.commands)) == ["start", "pause", "release"]

        swarm.show(conditions=("well", "held", "silent"), remarks=("", MARKUP, ""), problem=MARKUP)
        rows = [f"{MARKUP}held: {MARKUP}", "cnot heard", "aleads"]
        expect(page.locator("#robots li")).to_have_text(rows)
        expect(page.locator("#problem")).to_have_text(MARKUP)
        swarm.show(incidents=(Incident(MARKUP, (MARKUP,), 1.0, None, MARKUP),))
        expect(page.locator("#incidents li")).to_contain_text(MARKUP)
        assert page.locator("img[src=x]").count() == 0

        for width, height in ((820, 1180), (390, 700), (1366, 768)):
            page.set_viewport_size({"width": width, "height": height})
            expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
            page.locator("#stop").click(trial=True)  # Nothing covers it.
            assert page.locator("#stop").bounding_box()["height"] >= 60

        # The next swarm is another, on a map.
        swarm.begin("second", agents=4, world=ROOMS)
        expect(page.locator("#heard")).to_have_text("4 of 4")
        find(page, lambda r, g, b: (r == 60) & (g == 66) & (b == 74), "the walls")
        swarm.fall_silent()
        expect(alarm).to_contain_text("No data for")

        end()
        serve(Live(swarm), port=urlsplit(home).port)
        expect(alarm).to_contain_text("with a new token")


@pytest.mark.usefixtures("panel_only")
def test_a_release_in_a_stalled_link_does_not_undo_a_later_stop_of_any_tab(
    browser, serve, stalling
):
    swarm = MockSwarm().begin()
    address, _ = serve(Live(swarm))
    link = stalling(address)
    with tab(browser, link.address) as far, tab(browser, address) as near:
        runs(far)
        link.stall()
        press(far, "Release")
        press(near, "Stop")
        until(near, lambda: swarm.commands)
        link.resume()
        expect(far.locator("#notice")).to_contain_text("(release) is dropped, as a stop came after")
        assert swarm.commands == ["stop"]

        # In one tab they keep their order, so here only its age gives the Release away.
        order(far, "Pause", "The master: done")
        swarm.commands.clear()
        link.stall()
        press(far, "Release")
        press(far, "Stop")
        expect(far.locator("#halt")).to_contain_text("the page's server does not answer")
        far.wait_for_timeout(1200)  # With the 2 s until that banner, longer than an order lives.
        link.resume()
        until(far, lambda: swarm.commands)
        expect(far.locator("#notice")).to_contain_text("(release) is dropped")
        assert swarm.commands == ["stop"]
        expect(far.locator("#halt")).not_to_contain_text("the page's server does not answer")


@pytest.mark.usefixtures("panel_only")
def test_a_stop_that_had_no_connection_is_given_when_that_returns(browser, serve, stalling):
    swarm = MockSwarm().begin()
    link = stalling(serve(Live(swarm))[0])
    with tab(browser, link.address) as page:
        runs(page)
        link.cut()
        expect(page.locator("#phase")).to_have_text("no connection")
        press(page, "Release")
        press(page, "Stop")
        expect(page.locator("#halt")).to_contain_text("NOT STOPPED: there is no connection")
        link.resume()
        runs(page)
        assert swarm.commands == ["stop"]


@pytest.mark.slow
def test_a_tap_sets_a_goal_that_can_be_cancelled_and_none_waits_in_a_stalled_link(
    browser, serve, stalling
):
    swarm = MockSwarm().begin()
    live = Live(swarm)
    link = stalling(serve(live)[0])
    with tab(browser, link.address, 600, 800, touch=True) as page:
        runs(page)
        x, y = find(page, orange, "the leader")
        middle = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        insist(page, lambda: page.touchscreen.tap(*middle), "The master: done")
        assert live.goal == pytest.approx(swarm.snapshot.positions[0, :2], abs=0.05)
        swarm.message = "cancelled"
        order(page, "Cancel goal", "cancelled")
        assert (swarm.commands[-1], live.goal) == ("cancel", None)

        swarm.commands.clear()
        link.stall(both_ways=True)
        page.mouse.click(*middle)  # The page does not know yet.
        expect(page.locator("#phase")).to_have_text("no connection")
        page.mouse.click(*middle)
        expect(page.locator("#notice")).to_contain_text("Not sent: there is no connection")
        page.wait_for_timeout(1200)  # With the 2 s until then, longer than an order lives.
        link.resume()
        runs(page)
        expect(page.locator("#notice")).not_to_contain_text("no connection")
        swarm.message = "paused"
        order(page, "Pause", "paused")  # So all that waited before it has been served.
        assert set(swarm.commands) == {"pause"}


@pytest.mark.usefixtures("panel_only")
def test_drones_get_buttons_for_a_flight_and_its_outcome_is_asked_for(browser, serve):
    swarm = MockSwarm().begin(dimension=3)
    with tab(browser, serve(Live(swarm))[0]) as page:
        runs(page)
        expect(page.get_by_role("button", name="Take off")).to_be_hidden()
        swarm.show(autopilots=("Hold; 3D, 12 satellites; 80%", "", ""))
        expect(page.locator("#robots")).to_contain_text("Hold; 3D, 12 satellites; 80%")
        for name, verb in (("Take off", "takeoff"), ("Go home", "home"), ("Land", "land")):
            swarm.commands.clear()
            swarm.message = f"{name} is done"
            order(page, name, swarm.message)
            until(page, lambda: "outcome" in swarm.commands)
            assert verb in swarm.commands


def test_stop_is_green_only_once_every_robot_has_answered(browser, serve):
    swarm = MockSwarm()
    swarm.answering = {"agent_0"}
    with tab(browser, serve(Live(swarm))[0]) as page:
        halt = page.locator("#halt")
        expect(page.locator("#alarm")).to_contain_text("Waiting for a swarm")
        press(page, "Stop")
        expect(halt).to_contain_text("cannot tell if those are all")

        swarm.answering = set()
        swarm.begin(agents=5).show(conditions=("silent",) * 5, phase=Phase.STOPPED)
        page.evaluate("""() => new MutationObserver(() => {
            window.wasGreen ||= document.getElementById("halt").dataset.tone === "good";
        }).observe(document.getElementById("halt"), {attributes: true})""")
        press(page, "Stop")
        expect(halt).to_contain_text("NOT STOPPED: only the master answers")
        swarm.answering = {"agent_0", "agent_1", "agent_2"}
        expect(halt).to_contain_text("NOT CONFIRMED by agent_3, agent_4: 3 of 5")
        order(page, "Pause", "done")  # Other news does not hide it.
        expect(halt).to_have_css("background-color", RED)
        swarm.answering.add("agent_3")
        expect(halt).to_contain_text("NOT CONFIRMED by agent_4: 4 of 5")
        assert not page.evaluate("window.wasGreen")
        swarm.show(stopped=(4,))  # It has come back, and heard the stop from a neighbour.
        expect(halt).to_contain_text("Stopped: 5 of 5 robots answered")
        expect(halt).to_have_css("background-color", PALE_GREEN)
        swarm.stopped = False  # Somebody has released it from the command line.
        expect(halt).to_be_hidden()


@pytest.mark.usefixtures("panel_only")
def test_dead_agents_and_a_dead_master_show_and_banners_end_with_their_cause(
    browser, serve, monkeypatch
):
    swarm = MockSwarm().begin()
    with tab(browser, serve(Live(swarm))[0]) as page:
        phase, notice, banners = map(page.locator, ("#phase", "#notice", "#messages p:visible"))
        runs(page)
        swarm.show(conditions=("well", "silent", "well"))
        expect(phase).not_to_have_css("background-color", GREEN)
        swarm.show(conditions=("silent",) * 3)
        expect(phase).to_have_text("no robot heard")
        expect(phase).to_have_css("background-color", RED)
        swarm.show(conditions=("well",) * 3)
        runs(page)

        swarm.master = False
        press(page, "Cancel goal")  # The master has only just died, so this is sent.
        expect(notice).to_have_css("background-color", RED)
        expect(notice).to_contain_text("master")
        expect(page.locator("#problem")).to_have_text("the master is not heard")
        expect(phase).not_to_have_css("background-color", GREEN)
        order(page, "Start", "Not sent: the master is not heard.")
        monkeypatch.setattr("leader_selection.view.live._NOTICE_LIFE", 1e6)
        swarm.master = True
        expect(banners).to_have_count(0)

        press(page, "Stop")
        expect(page.locator("#halt")).to_have_css("background-color", RED)
        order(page, "Release", "done")
        expect(page.locator("#halt")).to_be_hidden()
        page.get_by_label("Spacing").fill("-1")
        order(page, "Change formation", "positive spacing")
        monkeypatch.setattr("leader_selection.view.live._NOTICE_LIFE", 0.5)
        expect(banners).to_have_count(0)


@pytest.mark.parametrize(
    ("with_swarm", "text"), [(True, "The swarm was ended"), (False, "That stops no robot")]
)
@pytest.mark.usefixtures("panel_only")
def test_ctrl_c_shows_as_an_end_and_not_as_a_lost_connection(browser, serve, with_swarm, text):
    address, end = serve(Live(MockSwarm().begin()), with_swarm=with_swarm)
    with tab(browser, address) as page:
        runs(page)
        end()
        expect(page.locator("#alarm")).to_contain_text(text)
        press(page, "Stop")
        expect(page.locator("#halt")).to_contain_text("NOT STOPPED")
        expect(page.locator("#phase")).to_have_text("ended")


@pytest.mark.usefixtures("panel_only")
def test_a_spacing_may_have_a_comma_and_must_fit_the_map(browser, serve):
    swarm = MockSwarm().begin(world=ROOMS)
    master = Master(swarm.scenario, configure(swarm.scenario)[0].swarm, autostart=False)
    swarm.desk = Desk(master, swarm.scenario)
    with tab(browser, serve(Live(swarm))[0]) as page:
        runs(page)
        page.get_by_label("Shape").select_option("line")
        for typed, outcome in [
            ("0,7", "line, 0.7 m apart"),
            ("1 5", "such as 0.7"),
            ("70", "the map's floor only"),
        ]:
            page.get_by_label("Spacing").clear()
            page.get_by_label("Spacing").press_sequentially(typed)
            order(page, "Change formation", outcome)
    assert math.dist(master.formation.slots[0], master.formation.slots[1]) == pytest.approx(0.7)


@pytest.mark.slow
def test_the_plot_and_the_trails_break_at_gaps_and_the_plot_spans_the_data(browser, serve):
    swarm = MockSwarm().begin()
    swarm.show(error=1.0, positions=swarm.snapshot.positions + np.array([0.1, 0, 0]))
    live, start = Live(swarm), swarm.snapshot.slots
    with tab(browser, serve(live)[0]) as page:
        for time, error in [(1.0, 1.0), (1.5, 1e-3), (9.0, 1e-6), (9.5, 1e-9)]:
            swarm.show(time=time, error=error, positions=start + np.array([time / 10, 0, 0]))
            expect(page.locator("#time")).to_have_text(f"{time} s")
        stretches = page.locator("#curve").get_attribute("d").split("M")[1:]
        heights = [sorted({float(y) for y in re.findall(r",([\d.]+)", s)}) for s in stretches]
        assert [len(stretch) for stretch in heights] == [2, 2]
        assert np.diff(np.ravel(heights)) == pytest.approx([26.4] * 3, abs=0.2)  # 3 of 10 decades
        expect(page.locator("#axes")).to_contain_text("1e-10")

        # Each robot has two pieces of trail, 0.05 m long, and nothing across the 0.75 m between.
        lengths = """() => {
            const trails = window.__viserSceneTree?.getState()["/swarm/trails"];
            const { buffer, byteOffset, byteLength } = trails?.message.props.points ?? {};
            const p = new Float32Array(buffer?.slice(byteOffset, byteOffset + byteLength) ?? 0);
            return Array.from({length: p.length / 6}, (_, i) => p[6 * i + 3] - p[6 * i]);
        }"""
        until(page, lambda: sum(page.evaluate(lengths)) > 0.29)
        assert sum(page.evaluate(lengths)) == pytest.approx(0.3, abs=1e-3)


INCIDENTS = (
    Incident("held", ("bo",), 0.5, 1.0, "bo is held"),
    Incident("agent_lost", ("cy",), 1.5, None, "cy is not heard"),
)


@pytest.mark.usefixtures("panel_only")
def test_arrival_and_incidents_show_live(browser, serve):
    swarm = MockSwarm().begin()
    with tab(browser, serve(Live(swarm))[0]) as page:
        arrival = page.locator("#arrival")
        runs(page)
        expect(arrival).to_be_hidden()
        swarm.show(arrived=False, incidents=INCIDENTS)
        expect(arrival).to_have_text("The group has not arrived yet.")
        expect(page.locator("#incidents li")).to_contain_text(["cy is not heard", "bo is held"])
        expect(page.locator("#incidents .open b")).to_have_text("from 1.5 s · agent lost · cy")
        swarm.show(arrived=True)
        expect(arrival).to_have_text("The group has arrived.")
        swarm.show(arrived=False, phase=Phase.FINISHED)
        expect(arrival).to_have_css("background-color", RED)


@pytest.mark.usefixtures("panel_only")
def test_arrival_and_incidents_show_on_the_time_line_of_a_real_run(browser, serve, tmp_path):
    keys = {"agents": 3, "dimension": 2, "rate": 10, "duration": 8}
    keys |= {"reference": {"waypoints": [[50, 0]]}, "faults": [{"at": 3, "crash": 2}]}
    simulate(build_scenario(**keys), out=tmp_path)
    incidents = open_run(tmp_path).summary["incidents"]
    (lost,) = [incident for incident in incidents if incident["code"] == "agent_lost"]
    with tab(browser, serve(Replay(tmp_path))[0]) as page:
        press(page, "Pause")
        expect(page.locator("#arrival")).to_have_text("The group did not arrive.")
        expect(page.locator("#marks .end")).to_have_text("✗")
        expect(page.locator("#incidents li")).to_contain_text([i["text"] for i in incidents])
        mark = page.locator("#marks").get_by_title(lost["text"])
        line, box = page.locator("#marks").bounding_box(), mark.bounding_box()
        assert (box["x"] - line["x"]) / line["width"] == pytest.approx(lost["time"] / 8, abs=0.03)
        mark.click()
        expect(page.locator("#time")).to_have_text(f"{lost['time']:.1f} s")
        expect(page.locator("#incidents .open")).to_contain_text([lost["text"]])


@pytest.mark.slow
@pytest.mark.usefixtures("panel_only")
def test_the_address_printed_for_all_networks_needs_no_name_server(browser, serve, monkeypatch):
    class Everywhere(socket.socket):  # It says so, yet listens only here.
        def getsockname(self):
            return "0.0.0.0", super().getsockname()[1]

    listener = Everywhere(fileno=socket.create_server(("127.0.0.1", 0)).detach())
    monkeypatch.setattr(server, "_listen", lambda *_: listener)
    monkeypatch.setattr(psutil, "net_if_addrs", dict)
    address, _ = serve(Live(MockSwarm().begin()), "0.0.0.0")
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=\w+", address)
    with tab(browser, address) as page:  # This browser resolves no name.
        runs(page)
