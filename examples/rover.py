"""Rovers that know no ROS. A radio gateway takes lines of text over UDP, and answers some.

NAME drive SPEED TURN_RATE
NAME where TAG                  is answered with: TAG X Y YAW
"""

import os
import socket
import time

from leader_selection import Platform

GATEWAY = ("127.0.0.1", int(os.environ.get("ROVER_PORT", "9870")))


class Rover(Platform):
    """One rover behind the gateway."""

    def __init__(self, node, name, robot):
        super().__init__(node, name, robot)
        self.line = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.line.connect(GATEWAY)
        self.line.setblocking(False)  # No method may wait.

    def pose(self):
        """Return the newest answer, and ask again. The tag tells how old an answer is."""
        pose = None
        try:
            while True:
                asked_at, x, y, yaw = map(float, self.line.recv(200).split())
                pose = (x, y, 0.0, yaw, time.monotonic() - asked_at)
        except BlockingIOError:
            self.line.send(f"{self.name} where {time.monotonic()}".encode())
        return pose

    def send(self, velocity, turn_rate):
        """Drive. The robot steers, so its velocity is in its own frame, with x ahead."""
        self.line.send(f"{self.name} drive {velocity[0]:.4f} {turn_rate:.4f}".encode())
