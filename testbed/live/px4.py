"""The real PX4 on its own simulator, SIH, with our swarm and commands as a user starts them.

LEADER_SELECTION_TEST_PX4 names PX4's folder build/px4_sitl_default. For uXRCE-DDS, MicroXRCEAgent
must be on PATH and px4_msgs importable. Use it only inside `testbed.live.isolation`.
"""

import contextlib
import importlib.util
import os
import select
import shutil
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import psutil
import pymap3d
import yaml
from pymavlink.dialects.v20 import common as mavlink

VARIABLE = "LEADER_SELECTION_TEST_PX4"
ORIGIN = (47.397742, 8.545594, 488.0)
GROUP_SAFE = {"COM_OBL_RC_ACT": 5}
OFFBOARD, POSITION, HOLD, LAND = 6 << 16, 3 << 16, 4 << 16 | 3 << 24, 4 << 16 | 6 << 24
_STATION, _TRUTH, _STATION_AT_PX4 = 14550, 19410, 18570
_READ = (mavlink.MAVLINK_MSG_ID_HEARTBEAT, mavlink.MAVLINK_MSG_ID_HIL_STATE_QUATERNION)


def absence(link="px4"):
    """Return why PX4 cannot be flown here over `link`, or None."""
    if not Path(os.environ.get(VARIABLE, "/nowhere"), "bin/px4").is_file():
        return f"PX4 is in no package registry; build it, and name its build folder in {VARIABLE}"
    if link == "px4-dds" and not (
        shutil.which("MicroXRCEAgent") and importlib.util.find_spec("px4_msgs")
    ):
        return "MicroXRCEAgent and px4_msgs are in no package registry; build and source them"
    return None


def frames(data):
    """Yield the id and the bytes of each MAVLink message in a datagram."""
    while len(data) > 7:
        newer = data[0] == 0xFD
        size = data[1] + (12 if newer else 8)
        yield (int.from_bytes(data[7:10], "little") if newer else data[5]), data[:size]
        data = data[size:]


class Field(contextlib.ExitStack):
    """Drones at `places`, their pilots, and a record of their true positions and modes."""

    def __init__(self, folder, places, link="px4", parameters=GROUP_SAFE):
        super().__init__()
        self.folder, self.link, self.size = Path(folder), link, len(places)
        self.names = [f"uav{i}" for i in range(self.size)]
        self.tracks = [[] for _ in places]
        """Of each, rows of the time and x, y and z."""
        self.modes = [[] for _ in places]
        """Of each, the time, the mode and whether it is armed, at each heartbeat."""
        self.sticks = {}
        self.commands = []
        self._places, self._parameters = places, parameters
        self._codec = mavlink.MAVLink(None, 255, 190)

    def __enter__(self):
        super().__enter__()
        ports = [_STATION, *(_TRUTH + i for i in range(self.size))]
        self._sockets = [self.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in ports]
        for own, port in zip(self._sockets, ports, strict=True):
            own.bind(("127.0.0.1", port))
        self._over = threading.Event()
        listener = threading.Thread(target=self._listen)
        listener.start()
        self.callback(listener.join)
        self.callback(self._over.set)
        if self.link == "px4-dds":
            self.spawn("xrce", ["MicroXRCEAgent", "udp4", "-p", "8888"])
        build = Path(os.environ[VARIABLE])
        for i, (x, y) in enumerate(self._places):
            latitude, longitude, _ = pymap3d.enu2geodetic(x, y, 0.0, *ORIGIN)
            (home := self.folder / self.names[i]).mkdir(parents=True)
            settings = {
                "PX4_SIM_MODEL": "sihsim_quadx",
                "PX4_SIMULATOR": "sihsim",
                "PX4_HOME_LAT": latitude,
                "PX4_HOME_LON": longitude,
                "PX4_HOME_ALT": ORIGIN[2],
                "PX4_UXRCE_DDS_NS": self.names[i],
                "PX4_PARAM_SDLOG_MODE": -1,
                **{f"PX4_PARAM_{name}": value for name, value in self._parameters.items()},
            }
            words = [build / "bin/px4", "-i", i, "-d", "-w", home, build / "etc"]
            self.spawn(self.names[i], words, settings)
        return self

    def spawn(self, name, words, settings=None):
        environment = os.environ | {key: str(value) for key, value in (settings or {}).items()}
        with (self.folder / f"{name}.log").open("a") as log:
            child = subprocess.Popen(
                [*map(str, words)],
                env=environment,
                stdout=log,
                stderr=log,
                stdin=subprocess.DEVNULL,
            )
        self.callback(_end, child)
        return child

    def launch(self, **keys):
        """Start the swarm of these drones, with `keys` added to its scenario."""
        each = {
            name: {"connection": f"udpin:127.0.0.1:{14540 + i}", "system_id": i + 1}
            for i, name in enumerate(self.names)
        }
        self.keys = {
            "agents": self.names,
            "dimension": 3,
            "duration": None,
            "rate": 20,
            "world": {
                "origin": dict(zip(("latitude", "longitude", "altitude"), ORIGIN, strict=True))
            },
            "robots": {"preset": self.link, "each": each},
            "safety": {"avoid_collisions": True},
            **keys,
        }
        self.file = self.folder / "scenario.yaml"
        self.file.write_text(yaml.safe_dump(self.keys))
        self.until(lambda: all(self.tracks) and all(self.modes), "PX4 starts")
        self.swarm = self.spawn("swarm", _ours("swarm", self.file, "--out", self.folder / "out"))

    def order(self, *words):
        """Give a command, and return its exit status and what it printed."""
        self.commands.append(words[0])
        done = subprocess.run(
            _ours(*words), capture_output=True, text=True, timeout=600, check=False
        )
        return done.returncode, (done.stdout + done.stderr).strip()

    def node(self, *words):
        """Return the process of the swarm that has these words in its command."""
        nodes = psutil.Process(self.swarm.pid).children()
        return next(node for node in nodes if set(words) <= set(node.cmdline()))

    def restart(self, node, *names):
        words = [
            sys.executable,
            "-m",
            "leader_selection.ros",
            node,
            self.folder / "out/scenario.yaml",
        ]
        return self.spawn("swarm", [*words, *names])

    def finish(self):
        """End the swarm as Ctrl-C does."""
        self.swarm.send_signal(signal.SIGINT)
        self.swarm.wait(60)

    @property
    def log(self):
        return (self.folder / "swarm.log").read_text()

    def until(self, condition, what, patience=90.0):
        end = time.monotonic() + patience
        while not condition():
            assert time.monotonic() < end, f"never: {what}; see {self.folder}"
            time.sleep(0.1)

    def set_mode(self, index, mode):
        numbers = (1, mode >> 16 & 0xFF, mode >> 24, 0, 0, 0, 0)
        self._tell(
            index,
            self._codec.command_long_encode(index + 1, 1, mavlink.MAV_CMD_DO_SET_MODE, 0, *numbers),
        )

    def set_parameter(self, index, name, value):
        kind = mavlink.MAV_PARAM_TYPE_REAL32
        if isinstance(value, int):
            kind, (value,) = (
                mavlink.MAV_PARAM_TYPE_INT32,
                struct.unpack("<f", struct.pack("<i", value)),
            )
        self._tell(index, self._codec.param_set_encode(index + 1, 1, name.encode(), value, kind))

    def mode(self, index):
        return self.modes[index][-1][1]

    def modes_since(self, index, since):
        return {mode for at, mode, _ in self.modes[index] if at >= since}

    @property
    def armed(self):
        return [modes[-1][2] for modes in self.modes]

    @property
    def now(self):
        """The true positions."""
        return np.array([track[-1][1:] for track in self.tracks])

    def between(self, start, end=None):
        """Return the true positions at 10 Hz, by time, drone and axis."""
        times = np.arange(start, end or time.monotonic(), 0.1)
        tracks = [np.array(track[:]) for track in self.tracks]
        return np.stack(
            [np.stack([np.interp(times, t[:, 0], t[:, k]) for k in (1, 2, 3)], 1) for t in tracks],
            1,
        )

    def _tell(self, index, message):
        self._sockets[0].sendto(message.pack(self._codec), ("127.0.0.1", _STATION_AT_PX4 + index))

    def _listen(self):
        codec, steered_at = mavlink.MAVLink(None), 0.0
        while not self._over.wait(0.01):
            while ready := select.select(self._sockets, [], [], 0)[0]:
                for own in ready:
                    for number, frame in frames(own.recv(4096)):
                        if number in _READ:
                            self._note(codec.decode(bytearray(frame)))
            if time.monotonic() - steered_at > 0.05:
                steered_at = time.monotonic()
                for index, (forward, right) in list(self.sticks.items()):
                    self._tell(
                        index,
                        self._codec.manual_control_encode(index + 1, forward, right, 500, 0, 0),
                    )

    def _note(self, message):
        index, now = message.get_srcSystem() - 1, time.monotonic()
        if message.get_type() == "HIL_STATE_QUATERNION":
            altitude = message.alt / 1e3
            east, north, _ = pymap3d.geodetic2enu(
                message.lat / 1e7, message.lon / 1e7, altitude, *ORIGIN
            )
            self.tracks[index].append((now, east, north, altitude - ORIGIN[2]))
        elif message.autopilot == mavlink.MAV_AUTOPILOT_PX4:
            self.modes[index].append((now, message.custom_mode, bool(message.base_mode & 128)))


def _ours(*words):
    return [sys.executable, "-m", "leader_selection", *map(str, words)]


def _end(child):
    child.terminate()
    try:
        child.wait(20)
    except subprocess.TimeoutExpired:
        child.kill()
