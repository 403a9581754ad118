"""Crazyswarm2's simulation server, stepped by its caller, who also sees the true positions.

The server, its model and the firmware's controllers are the installed ones. Four things differ
from `ros2 launch crazyflie launch.py backend:=sim`:

- Each drone gets its own copy of the firmware's library for PID, whose state is static.
- Poses go out at 10 Hz, as from real drones, and /clock at 200 Hz, where both have 2 kHz.
- Its four quaternion functions are those of `quaternions.py`, which give the same values sooner.
- The desired state, which only its plots read, is not worked out.
"""

import importlib.util
import shutil
import sys
from pathlib import Path

import cffirmware
import numpy as np
import rclpy
import yaml
from crazyflie_sim import crazyflie_sil
from crazyflie_sim.backend import np as model
from crazyflie_sim.crazyflie_server import CrazyflieServer
from rclpy.executors import SingleThreadedExecutor
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from testbed.live import quaternions

STEP = 0.005
POSE_PERIOD = 0.1


def server_arguments(scenario, controller, folder):
    """Return the ROS arguments that stand the scenario's drones on the ground at their starts."""
    robots = {
        name: {"enabled": True, "type": "cf21", "initial_position": [x, y, 0.0]}
        for name, (x, y, _) in zip(scenario.namespaces, scenario.start.positions, strict=True)
    }
    sim = {"backend": "np", "controller": controller, "visualizations": {"rviz": {"enabled": True}}}
    parameters = {
        "fileversion": 3,
        "robots": robots,
        "robot_types": {"cf21": {"big_quad": False}},
        "robot_description": "none",
        "sim": sim,
    }
    file = folder / "server.yaml"
    file.write_text(yaml.safe_dump({"/crazyflie_server": {"ros__parameters": parameters}}))
    return ["server", "--ros-args", "--params-file", str(file), "--log-level", "warn"]


class Server:
    """Needs an open rclpy context that got `server_arguments`."""

    def __init__(self, folder):
        model.rowan = crazyflie_sil.rowan = quaternions
        self.node = CrazyflieServer()
        self.node.timer.cancel()
        self.times, self.positions = [], []
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        for name, drone in self.node.cfs.items():
            drone._fwsetpoint_to_sim_data_types_state = lambda _: None
            if drone.controller_name == "pid":
                drone.controller = _own_pid(folder / name)

    @property
    def time(self):
        return self.node.backend.t

    @property
    def heights(self):
        return self.positions[-1][:, 2]

    @property
    def idle(self):
        """Whether no drone's motors have ever been asked for anything."""
        return all(drone.mode == drone.MODE_IDLE for drone in self.node.cfs.values())

    def step(self):
        backend, drones = self.node.backend, self.node.cfs.values()
        for _ in range(round(STEP / backend.dt)):
            for drone, body in zip(drones, backend.uavs, strict=True):
                drone.getSetpoint()
                body.step(drone.executeController(), backend.dt)
                drone.setState(body.state)
            backend.t += backend.dt
        states = [body.state for body in backend.uavs]
        backend.clock_publisher.publish(Clock(clock=Time(seconds=self.time).to_msg()))
        if len(self.times) % round(POSE_PERIOD / STEP) == 0:
            self.node.visualizations[0].step(self.time, states, None, None)
        self.times.append(self.time)
        self.positions.append(np.array([state.pos for state in states]))
        for _ in range(2):
            self._executor.spin_once(timeout_sec=0)

    def close(self):
        if rclpy.ok():
            self.node.destroy_node()


def _own_pid(folder):
    """Return `controllerPid` from a fresh copy of the firmware's library."""
    original = cffirmware._cffirmware
    folder.mkdir()
    spec = importlib.util.spec_from_file_location(
        original.__name__, shutil.copy(Path(original.__file__), folder)
    )
    library = importlib.util.module_from_spec(spec)
    sys.modules[original.__name__] = original  # Loading the copy took its place.
    library.controllerPidInit()
    return library.controllerPid
