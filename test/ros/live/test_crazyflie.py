"""Crazyswarm2's own simulation server, on the firmware's own controllers."""

import signal

import numpy as np
import psutil
import pytest

from leader_selection import build_scenario

ABSENT = "it is in no package registry; source Crazyswarm2, with the firmware's Python bindings"


@pytest.fixture
def flights(monkeypatch):
    for module in ("cffirmware", "crazyflie_sim", "crazyflie_interfaces"):
        pytest.importorskip(module, reason=f"no {module}: {ABSENT}")
    module = pytest.importorskip("testbed.live.crazyflie")
    monkeypatch.setattr(module, "PATIENCE", 240.0)
    return module


def pair(flights, **keys):
    keys.setdefault("start", {"positions": [[-0.6, 0, 0.5], [0.6, 0.1, 0.6]]})
    return build_scenario(
        agents=["cf0", "cf1"],
        rate=20,
        formation={"offsets": [[-0.5, 0, 0], [0.5, 0, 0]]},
        robots=flights.ROBOTS,
        **keys,
    )


@pytest.mark.usefixtures("flights")
def test_the_quicker_quaternion_functions_are_rowan_s():
    import rowan

    from testbed.live import quaternions

    q, v = rowan.normalize([0.9, -0.2, 0.3, 0.5]), np.array([0.4, -1.1, 2.0])
    for call in (
        lambda module: module.rotate(q, v),
        lambda module: module.normalize(3 * q),
        lambda module: module.to_euler(q, convention="xyz"),
        lambda module: module.calculus.integrate(q, v, 0.1),
    ):
        assert np.allclose(call(quaternions), call(rowan), rtol=0, atol=1e-14)


def test_drones_on_pid_take_off_fly_in_formation_and_land_at_the_end(flights, tmp_path):
    scenario = pair(flights, duration=7, reference={"waypoints": [[0.6, 0, 0.6]], "speed": 0.3})
    positions, heights = flights.fly(scenario, "pid", tmp_path)
    _, resting, _, centre = flights.measure(scenario, positions)
    assert resting < 0.02
    assert centre == pytest.approx([0.6, 0, 0.6], abs=0.08)
    assert max(heights) < 0.05


def test_drones_on_mellinger_land_when_an_agent_dies_and_on_ctrl_c(flights, tmp_path):
    scenario = pair(flights, duration=None, reference={"velocities": [[0, 0.2, 0]]})
    with flights.flight(scenario, "mellinger", tmp_path) as lab:
        server = lab.server
        lab.gather()
        assert lab.run("start") == 1
        assert "cf0: on the ground" in lab.log
        assert server.idle
        assert lab.run("takeoff") == 0
        lab.until(lambda: server.positions[-1][0, 1] > 0.3)
        assert all(0.35 < height < 0.7 for height in server.heights)

        nodes = psutil.Process(lab.swarm.pid).children()
        next(node for node in nodes if {"agent", "cf1"} <= set(node.cmdline())).kill()
        lab.wait(3.0)
        assert server.heights[1] < 0.05
        assert server.heights[0] > 0.35
        lab.swarm.send_signal(signal.SIGINT)
        lab.until(lambda: lab.swarm.poll() is not None and server.heights[0] < 0.05)
    assert lab.swarm.returncode == 0
    assert "Traceback" not in lab.log


@pytest.mark.parametrize("controller", ["pid", "mellinger"])
def test_drones_land_midway_go_on_and_cross_on_their_way_home(flights, tmp_path, controller):
    starts = np.array([[0.6, 0.1, 0.6], [-0.6, 0, 0.6]])  # Each on the side of the other's slot.
    scenario = pair(
        flights,
        duration=None,
        start={"positions": starts.tolist()},
        reference={"waypoints": [[0, 1, 0.6]], "speed": 0.3},
        safety={"avoid_collisions": True, "bounds": [[-2, 2], [-2, 2], [0.3, 2]]},
    )
    slots = np.add(scenario.offsets, [0, 1, 0.6])
    with flights.flight(scenario, controller, tmp_path) as lab:
        server = lab.server
        lab.gather()
        assert lab.run("takeoff") == 0, lab.log
        lab.until(lambda: server.positions[-1][:, 1].mean() > 0.4)

        assert lab.run("land") == 0, lab.log
        assert max(server.heights) < 0.05
        assert lab.run("takeoff") == 0, lab.log
        hovering = server.positions[-1]
        # The firmware's PID overshoots by 0.1 m, also in a take-off without the swarm.
        assert hovering[:, 2] == pytest.approx([0.6, 0.6], abs=0.15)
        lab.wait(1.0)
        assert server.positions[-1] == pytest.approx(hovering, abs=0.05)
        assert lab.run("start") == 0, lab.log
        lab.until(lambda: np.allclose(server.positions[-1], slots, rtol=0, atol=0.1))

        assert lab.run("home") == 0, lab.log
        assert "landed at home" in lab.log
        assert server.positions[-1] == pytest.approx(starts * [1, 1, 0], abs=0.1)
    flown = np.array(server.positions)
    assert np.linalg.norm(flown[:, 0] - flown[:, 1], axis=1).min() > 2 * scenario.robots[0].radius
    assert "Traceback" not in lab.log
