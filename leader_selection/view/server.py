"""One port for viser's scene and for our panel, with the guard in front of both.

viser looks at neither Host nor Origin, and has no hook for that. A proxy would leave viser's own
port open to every site. So viser's call to `websockets` is wrapped as it starts, and a viser that
listens in some other way is refused.
"""

import asyncio
import contextlib
import errno
import gzip
import io
import json
import logging
import socket
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path
from typing import Any

import viser
import websockets.asyncio.server
from websockets.asyncio.server import ServerConnection
from websockets.datastructures import Headers
from websockets.exceptions import ConnectionClosed
from websockets.http11 import Request, Response

from leader_selection.errors import InputError, RunError
from leader_selection.view.addresses import page_addresses
from leader_selection.view.guard import Guard

_PORTS = range(8080, 8100)
_STATIC = Path(__file__).parent / "static"
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' blob:; worker-src blob: data:; "
    "style-src 'unsafe-inline'; img-src data: blob:; font-src data:; "
    "connect-src 'self' data: blob:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
"""The browser itself then refuses any other server, and to show the page inside another."""
_LONGEST_MESSAGE = 65_536
_FAREWELL = 0.5
"""Seconds for which the last state may take to be sent. A stalled tab must not delay the end."""


class _Unshared(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """Refuse to open a tunnel to the internet, which any client may ask of viser."""


class Server:
    """Serves the page. `command` gets each message of a panel, on the server's thread."""

    def __init__(
        self, host: str, port: int | None, command: Callable[[dict[str, Any]], None]
    ) -> None:
        self._command = command
        self._html = _page()
        self._packed = gzip.compress(self._html, 1)
        self._panels: dict[ServerConnection, asyncio.Event] = {}
        self._state = ""
        listener = _listen(host, port)
        address, port = listener.getsockname()[:2]
        self._guard = Guard(address)
        self.viser = self._start(listener)
        self.addresses = page_addresses(address, port, self._guard.token)

    @property
    def watched(self) -> bool:
        """Whether any browser has the page open."""
        return bool(self._panels)

    def tell(self, state: dict[str, Any]) -> None:
        """Send `state` to every panel. One that is slow gets only the newest."""
        self._state = json.dumps(state, separators=(",", ":"), allow_nan=False)
        self.viser.get_event_loop().call_soon_threadsafe(self._wake)

    def close(self, last: dict[str, Any] | None = None) -> None:
        """Send every panel the `last` state, and stop listening."""
        if last is not None:
            sending = self._send_all(json.dumps(last, allow_nan=False))
            asyncio.run_coroutine_threadsafe(sending, self.viser.get_event_loop()).result()
        with contextlib.redirect_stdout(io.StringIO()):
            self.viser.stop()

    def _start(self, listener: socket.socket) -> viser.ViserServer:
        module: Any = websockets.asyncio.server
        serve, wrapped = module.serve, []
        quiet = logging.Logger("view", logging.CRITICAL)  # Or each bad request prints a traceback.

        def guarded(scene: Any, *_: object, **options: Any) -> Any:
            async def handle(connection: ServerConnection) -> None:
                panel = connection.request and connection.request.path.endswith("/panel")
                await (self._serve_panel if panel else scene)(connection)

            wrapped.append(True)
            options |= {"process_request": self._answer, "max_size": _LONGEST_MESSAGE}
            return serve(handle, sock=listener, logger=quiet, close_timeout=0.5, **options)

        module.serve = guarded
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # Its banner has the wrong address.
                server = _Unshared("127.0.0.1", 0, verbose=False)
        finally:
            module.serve = serve
        if not wrapped:
            server.stop()
            listener.close()
            raise RunError(
                f'the page cannot guard viser {viser.__version__}; run pip install "viser==1.1.1"'
            )
        return server

    def _answer(self, _: ServerConnection, request: Request) -> Response | None:
        """Return the response, or None to let a websocket open."""
        headers = request.headers
        hosts = headers.get_all("Host")
        status, text = self._guard.judge(request.path, hosts, headers.get_all("Origin"))
        if status == HTTPStatus.UNAUTHORIZED:
            form = (_STATIC / "token.html").read_text(encoding="utf-8")
            return _response(status, form.replace("<!-- fault -->", text).encode(), "html")
        if status == HTTPStatus.SEE_OTHER:
            return _response(status, b"", Location=text)
        if status != HTTPStatus.OK:
            return _response(status, text.encode())
        if "Upgrade" in headers and text in ("", "panel"):
            return None
        if text:
            return _response(HTTPStatus.NOT_FOUND, b"There is only one page here.")
        if "gzip" in "".join(headers.get_all("Accept-Encoding")):
            return _response(status, self._packed, "html", Content_Encoding="gzip")
        return _response(status, self._html, "html")

    async def _send_all(self, state: str) -> None:
        self._state = state
        sends = asyncio.gather(*(c.send(state) for c in self._panels), return_exceptions=True)
        with contextlib.suppress(asyncio.TimeoutError):
            await asyncio.wait_for(sends, _FAREWELL)

    def _wake(self) -> None:
        for news in self._panels.values():
            news.set()

    async def _serve_panel(self, connection: ServerConnection) -> None:
        self._panels[connection] = news = asyncio.Event()

        async def send() -> None:
            with contextlib.suppress(ConnectionClosed):
                while await news.wait():
                    news.clear()
                    await connection.send(self._state)

        sending = asyncio.create_task(send())
        try:
            with contextlib.suppress(ConnectionClosed):
                async for text in connection:
                    with contextlib.suppress(ValueError, RecursionError):
                        if isinstance(message := json.loads(text), dict):
                            self._command(message)
        finally:
            del self._panels[connection]
            sending.cancel()


def _listen(host: str, port: int | None) -> socket.socket:
    """Listen on `port` or, without one, on the first of `_PORTS` that is free."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for number in _PORTS if port is None else (port,):
        try:
            return socket.create_server((host, number), family=family)
        except (OSError, TypeError, UnicodeError) as error:
            code = getattr(error, "errno", None)
            if code == errno.EACCES:
                raise InputError(f"--port {number} needs privileges; give one over 1023") from None
            if code != errno.EADDRINUSE:
                raise InputError(
                    f"--host {host!r} is no address of this computer; give 127.0.0.1 for this "
                    "computer alone, or 0.0.0.0 for all its networks"
                ) from None
    taken = f"ports {_PORTS[0]} to {_PORTS[-1]} are" if port is None else f"port {port} is"
    raise RunError(f"{taken} in use on {host}; give another with --port, or 0 for any")


def _page() -> bytes:
    """Return viser's page, which is one file, with our panel in it."""
    theirs = Path(viser.__file__).parent / "client" / "build" / "index.html"
    start, end, rest = theirs.read_text(encoding="utf-8").rpartition("</body>")
    return (start + _panel() + end + rest).encode()


def _panel() -> str:
    names = ("panel.css", "panel.html", "pace.js", "plot.js", "outcome.js", "floor.js", "panel.js")
    style, panel, *scripts = ((_STATIC / name).read_text(encoding="utf-8") for name in names)
    return f"<style>{style}</style>{panel}" + "".join(f"<script>{s}</script>" for s in scripts)


def _response(status: HTTPStatus, body: bytes, kind: str = "plain", **more: str) -> Response:
    headers = {
        "Content-Type": f"text/{kind}; charset=utf-8",
        "Content-Length": str(len(body)),
        "Connection": "close",
        "Cache-Control": "no-store",
        "Content-Security-Policy": _POLICY,
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
        **{name.replace("_", "-"): value for name, value in more.items()},
    }
    return Response(status, status.phrase, Headers(headers), body)
