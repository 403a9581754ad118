"""The socket or the serial port behind `robots.connection`. Each raises OSError if it fails."""

import contextlib
import importlib
import socket
from typing import Protocol

_MOST_READS = 2000
"""In one tick. A socket's buffer holds fewer datagrams."""

_BAUD = 921600


class Port(Protocol):
    """Bytes each way. No method waits."""

    def read(self) -> list[tuple[bytes, object]]:
        """Return what has come, each piece with its sender."""

    def write(self, data: bytes, receiver: object) -> None:
        """Send `data` to a sender of `read`, or for None to wherever the connection names."""

    def close(self) -> None:
        """Free it."""


def open_port(connection: str) -> Port:
    """Return the port that a scenario's `connection` names."""
    if connection.startswith("/"):
        device, _, baud = connection.partition(",")
        return _Serial(device, int(baud or _BAUD))
    kind, host, number = connection.split(":")
    return _Udp((host, int(number)), listens=kind == "udpin")


class _Udp:
    def __init__(self, address: tuple[str, int], *, listens: bool) -> None:
        address = socket.gethostbyname(address[0]), address[1]
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._peer = None if listens else address
        if listens:
            # So a watchdog can bind beside an agent that hangs. Linux then serves the newer.
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                self._socket.bind(address)
            except OSError:
                self._socket.close()
                raise

    def read(self) -> list[tuple[bytes, object]]:
        pieces: list[tuple[bytes, object]] = []
        with contextlib.suppress(BlockingIOError):
            while len(pieces) < _MOST_READS:
                pieces.append(self._socket.recvfrom(4096))
        return pieces

    def write(self, data: bytes, receiver: object) -> None:
        if isinstance(peer := self._peer or receiver, tuple):
            with contextlib.suppress(BlockingIOError):
                self._socket.sendto(data, peer)

    def close(self) -> None:
        self._socket.close()


class _Serial:
    def __init__(self, device: str, baud: int) -> None:
        serial = importlib.import_module("serial")
        self._line = serial.Serial(device, baud, timeout=0, write_timeout=0)

    def read(self) -> list[tuple[bytes, object]]:
        return [(self._line.read(65536), None)]

    def write(self, data: bytes, receiver: object) -> None:
        self._line.write(data)

    def close(self) -> None:
        self._line.close()
