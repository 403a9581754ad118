"""Virtual computers for links.py: network namespaces on one bridge, with no way out.

The namespaces have no names. Each is held by a process that ends with this one, so two benchmarks
cannot collide, and the kernel removes every link and rule even after `kill -9`.
"""

import json
import os
import shutil
import subprocess
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

_TOOLS = {"ip": "iproute2", "nft": "nftables"} | dict.fromkeys(
    ("unshare", "nsenter", "setpriv"), "util-linux"
)

# Frames are dropped on the bridge, once per receiver, so that a sender learns nothing of it.
# RTPS gives discovery the even ports, and topics the odd ones.
_RULES = """
table bridge air {
    counter offered {}
    counter lost {}
    counter topics {}
    chain faults {}
    chain forward {
        type filter hook forward priority 0
        counter name offered
        udp dport & 1 == 1 counter name topics
        jump faults
    }
}
"""


class BenchmarkError(Exception):
    """The benchmark cannot run here, or did not measure what it should."""


def require_tools() -> None:
    if os.geteuid() != 0:
        raise BenchmarkError("making network namespaces needs root; run this with sudo")
    for tool, package in _TOOLS.items():
        if shutil.which(tool) is None:
            raise BenchmarkError(f"{tool} is not on the PATH; install the package {package}")


def address(host: int) -> str:
    return f"192.0.2.{host + 1}"  # A range that is reserved for examples.


class Hosts:
    """`count` hosts, each with one interface, eth0. The bridge has a namespace of its own."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._children: list[subprocess.Popen[bytes]] = []
        self._holders: list[int] = []
        self._bridge = count

    def __enter__(self) -> "Hosts":
        try:
            self._holders = [self._new_namespace() for _ in range(self.count + 1)]
            self._connect()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for child in self._children:
            child.kill()
        for child in self._children:
            child.communicate()

    def start(self, host: int, words: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
        return self._spawn([*self._enter(host), *words], stdin=subprocess.DEVNULL, **options)

    def run(self, host: int, words: Sequence[str], text: str = "") -> str:
        command = [*self._enter(host), *words]
        done = subprocess.run(
            command, input=text, capture_output=True, text=True, timeout=20, check=False
        )
        if done.returncode:
            raise BenchmarkError(f"`{' '.join(words)}` failed: {done.stderr.strip()}")
        return done.stdout

    def impair(self, loss: int = 0, cut: Collection[int] = (), *, multicast: bool = True) -> None:
        """Lose `loss` percent of all frames, and all between the hosts `cut` and the others."""
        rules = [f"numgen random mod 100 < {loss} counter name lost drop"] if loss else []
        if cut:
            ports = "{" + ", ".join(f"port{host}" for host in cut) + "}"
            rules += [f"iifname {ports} oifname != {ports} drop"]
            rules += [f"iifname != {ports} oifname {ports} drop"]
        if not multicast:
            rules += ["ip daddr 224.0.0.0/4 drop"]
        lines = ["flush chain bridge air faults"]
        lines += [f"add rule bridge air faults {rule}" for rule in rules]
        self.run(self._bridge, ["nft", "-f", "-"], "\n".join(lines) + "\n")

    def tune_arp(self, host: int, **settings: int) -> None:
        for key, value in settings.items():
            self.run(host, ["tee", f"/proc/sys/net/ipv4/neigh/eth0/{key}"], str(value))

    def forget_addresses(self) -> None:
        """Empty the ARP caches, as time does for a peer that has stopped answering."""
        for host in range(self.count):
            self.run(host, ["ip", "neigh", "flush", "dev", "eth0"])

    def counters(self) -> dict[str, int]:
        """Return the frames offered, lost and on topics."""
        listed = json.loads(self.run(self._bridge, ["nft", "-j", "list", "counters"]))["nftables"]
        found = {item["counter"]["name"]: item["counter"] for item in listed if "counter" in item}
        return {name: counter["packets"] for name, counter in found.items()}

    def traffic(self, host: int) -> list[int]:
        """Return the bytes and frames sent, and those received, on a host's interface."""
        table = Path(f"/proc/{self._holders[host]}/net/dev").read_text()
        fields = table.split("eth0:")[1].split()
        return [int(fields[column]) for column in (8, 9, 0, 1)]

    def _spawn(self, words: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
        command = ["setpriv", "--pdeathsig", "KILL", *words]
        self._children.append(subprocess.Popen(command, start_new_session=True, **options))
        return self._children[-1]

    def _enter(self, host: int) -> list[str]:
        return ["nsenter", f"--net=/proc/{self._holders[host]}/ns/net"]

    def _new_namespace(self) -> int:
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        holder = self._spawn(["unshare", "--net", "sh", "-c", "echo; exec cat"], **pipes)
        if not holder.stdout.readline():  # It speaks only from inside the new namespace.
            reason = holder.stderr.read().decode().strip()
            raise BenchmarkError(f"no network namespace: {reason}; a container needs --privileged")
        return holder.pid

    def _connect(self) -> None:
        lines = ["link add name air type bridge mcast_snooping 0", "link set dev air up"]
        for host, holder in enumerate(self._holders[: self.count]):
            lines += [f"link add name port{host} type veth peer name eth0 netns {holder}"]
            lines += [f"link set dev port{host} master air up"]
        self.run(self._bridge, ["ip", "-batch", "-"], "\n".join(lines) + "\n")
        self.run(self._bridge, ["nft", "-f", "-"], _RULES)
        for host in range(self.count):
            lines = [f"address add {address(host)}/24 dev eth0", "link set dev lo up"]
            lines += ["link set dev eth0 addrgenmode none", "link set dev eth0 up"]
            lines += ["route add 224.0.0.0/4 dev eth0"]
            self.run(host, ["ip", "-batch", "-"], "\n".join(lines) + "\n")
