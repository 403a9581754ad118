"""The addresses at which a browser finds the page. They are numbers: a tablet knows no names."""

import ipaddress
import socket

import psutil


def page_addresses(bound: str, port: int, token: str) -> list[str]:
    """Return the URLs of a server that is `bound` to one address of this computer, or to all."""
    hosts = _own(bound) if ipaddress.ip_address(bound).is_unspecified else [bound]
    query = f"/?token={token}" if token else ""
    return [f"http://{f'[{host}]' if ':' in host else host}:{port}{query}" for host in hosts]


def _own(wildcard: str) -> list[str]:
    """Return this computer's address on each network that is up or, without any, its loopback."""
    family = socket.AF_INET6 if ":" in wildcard else socket.AF_INET
    loopback = "::1" if family == socket.AF_INET6 else "127.0.0.1"
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        entry.address
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == family
    ]
    # An address with a scope, as in fe80::1%eth0, cannot stand in a URL.
    usable = [a for a in found if "%" not in a and not ipaddress.ip_address(a).is_loopback]
    return usable or [loopback]
