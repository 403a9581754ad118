"""A link between the browser and the page's server that a test can stall, like a bad Wi-Fi."""

import contextlib
import socket
import threading
from urllib.parse import urlsplit


class StallingLink:
    """Relays to the server at `address`. While it is stalled, bytes wait and none is lost."""

    def __init__(self, address):
        self._port = urlsplit(address).port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self._up, self._down = threading.Event(), threading.Event()
        self._sockets, self._refusing = [], False
        self.resume()
        threading.Thread(target=self._accept, daemon=True).start()

    def stall(self, *, both_ways=False):
        """Hold what the browser sends. If the other way works, the page cannot tell."""
        self._up.clear()
        if both_ways:
            self._down.clear()

    def cut(self):
        """Close every connection, and take no new one until `resume`."""
        self._refusing = True
        while self._sockets:
            _close(self._sockets.pop())

    def resume(self):
        self._refusing = False
        self._up.set()
        self._down.set()

    def close(self):
        _close(self._listener)
        self.cut()
        self.resume()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if self._refusing:
                    _close(near)
                    continue
                self._sockets.append(near)
                self._sockets.append(far := socket.create_connection(("127.0.0.1", self._port)))
                for ends in ((near, far, self._up), (far, near, self._down)):
                    threading.Thread(target=_relay, args=ends, daemon=True).start()


def _relay(source, sink, passing):
    with contextlib.suppress(OSError):
        while data := source.recv(1 << 16):
            passing.wait()
            sink.sendall(data)
        sink.shutdown(socket.SHUT_WR)


def _close(connection):
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()
