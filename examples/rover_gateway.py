"""A stand-in for the gateway of rover.py and its three rovers: `python rover_gateway.py`."""

import contextlib
import math
import os
import socket
import time


class Gateway:
    """Moves its rovers, each of which keeps its last command for ever."""

    def __init__(self, port):
        self.poses = {"ada": [0.0, 0.0, 0.0], "bob": [0.3, 1.1, 0.0], "cyd": [0.0, 2.2, 0.0]}
        self.commands = dict.fromkeys(self.poses, (0.0, 0.0))
        self.line = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.line.bind(("127.0.0.1", port))
        self.line.setblocking(False)
        self.moved_at = time.monotonic()

    def step(self):
        """Move the rovers on to the present, and serve the lines that have come."""
        before, self.moved_at = self.moved_at, time.monotonic()
        for name, pose in self.poses.items():
            way, turn = (rate * (self.moved_at - before) for rate in self.commands[name])
            pose[0] += way * math.cos(pose[2] + turn / 2)
            pose[1] += way * math.sin(pose[2] + turn / 2)
            pose[2] += turn
        with contextlib.suppress(BlockingIOError):
            while True:
                data, sender = self.line.recvfrom(200)
                name, verb, *words = data.decode().split()
                if verb == "drive":
                    self.commands[name] = tuple(map(float, words))
                else:
                    self.line.sendto(self.answer(name, words[0]).encode(), sender)

    def answer(self, name, tag):
        """Return the answer to `where`."""
        return " ".join([tag, *map(str, self.poses[name])])


if __name__ == "__main__":
    gateway = Gateway(int(os.environ.get("ROVER_PORT", "9870")))
    with contextlib.suppress(KeyboardInterrupt):
        while True:
            gateway.step()
            time.sleep(0.005)
    for name, (x, y, _) in gateway.poses.items():
        print(f"{name} stands at ({x:.2f}, {y:.2f})")
