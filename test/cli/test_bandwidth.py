"""`check` predicts the traffic, and warns where Wi-Fi will not carry it."""

import pytest
import yaml

from leader_selection import build_scenario, load_scenario
from leader_selection.cli import main
from leader_selection.cli.bandwidth import bandwidth_warnings, explain_bandwidth
from leader_selection.protocol.traffic import HEADERS, SIZES, predict
from testbed.swarms import make_world, run_until

FLEET = {
    "agents": 10,
    "dimension": 2,
    "rate": 50,
    "formation": {"shape": "circle", "radius": 2},
    "start": {"spread": 0},
    "reference": {"velocities": [[0.1, 0]]},
    "propagation": "relay",
    "safety": {"avoid_collisions": True},
    "robots": {"preset": "turtlebot3"},
}


@pytest.mark.parametrize("send", ["every-tick", "on-change"])
@pytest.mark.parametrize("strategy", ["local", "global"])
def test_the_predicted_frames_are_those_that_the_agents_send(send, strategy):
    robots = {"radius": 0.1, "max_speed": 0.3}
    keys = {"network": {"send": send}, "selection": {"strategy": strategy}, "robots": robots}
    world = make_world(**FLEET | keys | {"agents": 5})
    run_until(world, 1.0)
    frames, delays, states = [], world.links.delays, world.states_sent
    world.links.delays = lambda *link: frames.append(link) or delays(*link)
    run_until(world, 4.0)
    # The simulator has no monitor, which reads states and statuses, and no discovery.
    unseen = (world.states_sent - states) / 3 + 5 * 2 + (7 * 6 - 2) / 3
    assert predict(world.scenario).frames == pytest.approx(len(frames) / 3 + unseen, rel=0.03)


def test_real_robots_that_would_fill_the_channel_get_a_warning_whose_remedy_works(tmp_path, capsys):
    for send in ("every-tick", "on-change"):
        file = tmp_path / "lab.yaml"
        file.write_text(yaml.safe_dump(FLEET | {"network": {"send": send}}))
        assert main(["check", str(file)]) == 0
        out, err = capsys.readouterr()
        assert "Mbit/s" in out
        crowded = "Wi-Fi will not carry that; set network.send to on-change, for" in err
        assert crowded == ("Wi-Fi" in err) == (send == "every-tick")


def test_built_in_robots_get_the_verdict_but_no_warning():
    scenario = build_scenario(agents=100, rate=20, network={"send": "on-change"})
    assert "Wi-Fi will not carry that; take fewer robots" in [*explain_bandwidth(scenario)][-1]
    assert not [*bandwidth_warnings(scenario)]


@pytest.mark.parametrize("name", ["drones", "rooms", "wheeled"])
def test_the_examples_for_real_robots_leave_most_of_a_channel_free(name):
    assert predict(load_scenario(name)).airtime < 0.15


def test_each_lidar_adds_its_two_summaries_a_second_for_the_master_and_the_monitor():
    keys = FLEET | {"safety": {"avoid_obstacles": True}}
    blind, seeing = (
        predict(build_scenario(**keys | {"robots": {"radius": 0.1, **scan}}))
        for scan in ({}, {"scan": {"topic": "scan"}})
    )
    assert seeing.frames == pytest.approx(blind.frames)
    assert seeing.bytes - blind.bytes == pytest.approx(10 * 2 * 2 * 360)


def test_the_paths_of_a_plan_count_among_obstacles():
    keys = FLEET | {"safety": {"avoid_obstacles": True}, "robots": {"radius": 0.1}}
    pillar = {"world": {"obstacles": [{"circle": [9, 9], "radius": 1}]}}
    bare, among = (predict(build_scenario(**keys | more), busy=True) for more in ({}, pillar))
    paths = 10 * 4 * (10 * 7 * 24)  # To ten robots, four times a second, seven points for each
    # Each robot also gets two more broadcasts a second, and sends two more statuses to two readers.
    broadcast, status = SIZES["RunControl"] + HEADERS + 10 * 2 * 24, SIZES["Status"] + HEADERS
    assert among.bytes - bare.bytes == pytest.approx(paths + 10 * 2 * (broadcast + 2 * status))
