"""The page's loop: from a source, recorded or live, to the scene and the panel, and back."""

import contextlib
import math
import queue
import secrets
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from leader_selection.protocol.phase import Phase
from leader_selection.view.camera import screens
from leader_selection.view.scene import Scene
from leader_selection.view.server import Server
from leader_selection.view.snapshot import Setting, Snapshot
from leader_selection.view.source import Command, Source, number

_PERIOD = 0.05
_PANEL_PERIOD = 0.2
"""Seconds between two states of the panel, which takes a longer silence for a lost connection."""
_STOPS_KEPT = 32
"""So many of the last stops are acknowledged: more than all tabs give between two states."""


class Page:
    """Shows `source` on a port, until it is closed."""

    def __init__(self, source: Source, host: str, port: int | None) -> None:
        self._source = source
        self._commands = queue.Queue[Command](maxsize=256)
        self._name = secrets.token_hex(4)
        """By this, a tab that connects again knows whether the server is still the same."""
        self._stops = deque[float | None](maxlen=_STOPS_KEPT)
        """The number that its tab gave to each stop."""
        self._scene: Scene | None = None
        self._drawn: tuple[object, ...] = ()
        self._snapshot: Snapshot | None = None
        self._told_at = -math.inf
        self._banners = source.banners
        self._server = Server(host, port, self._receive)
        self.addresses = self._server.addresses
        server = self._server.viser
        server.gui.configure_theme(show_logo=False, show_share_button=False)
        server.scene.configure_environment_map(None)
        server.scene.configure_default_lights(enabled=False, cast_shadow=False)
        server.scene.add_light_ambient("/ambient", intensity=1.9)
        server.scene.add_light_directional("/sun", intensity=1.6, position=(-1.0, -2.0, 4.0))

    def run(self, interrupted: Callable[[], bool], *, with_swarm: bool = False) -> None:
        """Serve until `interrupted`, then close. `with_swarm` says that the swarm ends then too."""
        last = None
        try:
            while not interrupted():
                self._step(self._wait())
            last = {"ended": "swarm" if with_swarm else "server"}
        finally:
            self._server.close(last)

    def _receive(self, command: Command) -> None:
        """Take a command on one of the server's threads. A stop waits for nothing."""
        if command.get("do") == "stop":
            self._source.stop()
            self._stops.append(number(command.get("value")))
        else:
            with contextlib.suppress(queue.Full):
                self._commands.put_nowait(command)

    def _wait(self) -> Command | None:
        with contextlib.suppress(queue.Empty):
            return self._commands.get(timeout=_PERIOD)
        return None

    def _step(self, command: Command | None) -> None:
        stops = list(self._stops.copy())  # First, so that the state has news of each of them.
        now, source, commanded = time.monotonic(), self._source, command is not None
        source.advance(now, self._server.watched)
        if command is not None:
            self._obey(command)
        if not self._server.watched or (commanded and not self._commands.empty()):
            return
        if source.setting is not None and source.snapshot is not None:
            self._draw(source.setting, source.snapshot, again=commanded)
        if commanded or source.banners != self._banners or now - self._told_at >= _PANEL_PERIOD:
            self._told_at, self._banners = now, source.banners
            self._server.tell({**self._state(), "server": self._name, "stops": stops})

    def _obey(self, command: Command) -> None:
        scene, verb, value = self._scene, command.get("do"), command.get("value")
        if scene and verb == "follow":
            scene.camera.follow(bool(value))
        elif scene and verb == "names":
            scene.names = bool(value)
        elif scene and verb == "reset":
            scene.camera.reset()
        elif verb == "goal":
            ray = [number(x) for x in value] if isinstance(value, list) else []
            sound = len(ray) == 6 and None not in ray
            place = scene.floor_at(ray[:3], ray[3:]) if scene and sound else None
            self._source.obey({**command, "value": place})
        else:
            self._source.obey(command)

    def _draw(self, setting: Setting, snapshot: Snapshot, *, again: bool) -> None:
        server, source = self._server.viser, self._source
        if self._scene is None or self._scene.setting is not setting:
            self._scene = Scene(server, setting, snapshot)
        drawn = (source.goal, screens(server))
        if again or snapshot is not self._snapshot or drawn != self._drawn:
            self._snapshot, self._drawn = snapshot, drawn
            self._scene.show(snapshot, source.trails(), source.goal)

    def _state(self) -> dict[str, Any]:
        source, scene, snapshot = self._source, self._scene, self._snapshot
        state = source.panel() | {name: banner._asdict() for name, banner in source.banners.items()}
        if scene is None or snapshot is None:
            return state
        names, leader, measured = scene.setting.names, snapshot.leader, snapshot.heard.any()
        figures = {
            "time": f"{snapshot.time:.1f} s",
            "leader": "none" if leader is None else names[leader],
            "heard": f"{snapshot.heard.sum()} of {len(names)}",
            "speed": f"{math.hypot(*snapshot.reference):.2f} m/s",
            "error": f"{snapshot.error:.3f}" if measured else "-",
            "spread": f"{snapshot.formation_error:.3f} m" if measured else "-",
            "cell": f"grid {scene.cell:g} m",
        }
        view = {"follow": scene.camera.follows, "names": scene.names}
        state["sighted"] = bool(snapshot.uncertainties)
        return state | {"figures": figures, "robots": _robots(names, snapshot), "view": view}


def _robots(names: tuple[str, ...], snapshot: Snapshot) -> list[tuple[str, str, str, list[str]]]:
    """Return each robot's name, mark, health in words and orders, those in trouble first."""
    rows = []
    for i, (name, condition) in enumerate(zip(names, snapshot.conditions, strict=True)):
        leads, remark = i == snapshot.leader and condition != "silent", snapshot.remarks[i]
        if condition == "unstopped":
            role = "has not heard the stop"
        elif snapshot.phase is Phase.WAITING:
            role = "not ready" if condition == "held" else "ready"
        elif condition == "held":
            role = "held"
        elif snapshot.phase is Phase.RUNNING:
            role = "leads" if leads else "follows"
        else:
            role = "stopped" if snapshot.phase is Phase.STOPPED else snapshot.phase.value
        words = "not heard" if condition == "silent" else ": ".join(filter(None, (role, remark)))
        if snapshot.uncertainties and condition != "silent":
            words += f"; {_sightings(names, snapshot, i)}"
        mark: str = "leader" if leads and condition == "well" else condition
        orders = ["leave"]
        if i in snapshot.away and condition != "unstopped":
            silent = condition == "silent"
            words = ": ".join(filter(None, ("no member", "not heard" if silent else remark)))
            mark, orders = "away", ["remove" if silent else "join"]
        if snapshot.autopilots and snapshot.autopilots[i] and condition != "silent":
            words += f"\n{snapshot.autopilots[i]}"
        rows.append((name, mark, words, orders))
    return sorted(rows, key=lambda row: row[1] in ("well", "leader", "away"))


def _sightings(names: tuple[str, ...], snapshot: Snapshot, robot: int) -> str:
    seen = ", ".join(names[j] for i, j in snapshot.sightings if i == robot)
    uncertainty = snapshot.uncertainties[robot]
    return f"{f'±{uncertainty:.2f} m' if uncertainty else 'anchor'}, sees {seen or 'nobody'}"
