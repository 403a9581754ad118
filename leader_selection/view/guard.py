"""Who may open the page. It commands robots, and any site that a browser shows can call it.

On a loopback address a request must name a loopback host: a foreign name that has been pointed at
this computer (DNS rebinding) would otherwise count as the page's own origin. On any other address
every path begins with a token, that of the websockets too.
"""

import ipaddress
import secrets
from collections.abc import Sequence
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit


class Verdict(NamedTuple):
    """The answer to a request."""

    status: HTTPStatus
    text: str
    """What is asked for, without the token; where to go instead; or why it is refused."""


class Guard:
    """Judges the requests to a page that listens on `address`."""

    def __init__(self, address: str) -> None:
        self.token = "" if _is_loopback(address) else secrets.token_hex(12)

    def judge(self, target: str, hosts: Sequence[str], origins: Sequence[str]) -> Verdict:
        """Judge a request by its target and by all its Host and Origin headers."""
        host = hosts[0].lower() if len(hosts) == 1 else ""
        if not host or not (self.token or _is_loopback(_host_name(host))):
            return Verdict(HTTPStatus.FORBIDDEN, "Open this page as localhost or 127.0.0.1.")
        if any(origin.lower() not in (f"http://{host}", f"https://{host}") for origin in origins):
            return Verdict(HTTPStatus.FORBIDDEN, "This page takes nothing from another origin.")
        path, asks, query = target.partition("?")
        name, home = path.removeprefix("/"), "/"
        if self.token:
            first, _, name = name.partition("/")
            offered = first or parse_qs(query).get("token", [""])[0].strip()
            if not secrets.compare_digest(offered.encode(errors="replace"), self.token.encode()):
                return Verdict(HTTPStatus.UNAUTHORIZED, "That token is wrong." if offered else "")
            home = f"/{self.token}/"
        if asks:  # viser would take another server, or a file to play, from the query.
            return Verdict(HTTPStatus.SEE_OTHER, home)
        return Verdict(HTTPStatus.OK, name)


def _host_name(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"
