"""A live swarm: the monitor's snapshots on their way in, and the operator's commands out.

Each state of the panel has a ticket, which is the time here, and a tab sends its newest with every
command. The command was given no earlier than that, however long it then was on its way. So both
this server and the master can refuse one that is old, or that a stop may have come after.
"""

import math
import re
import threading
import time
from collections.abc import Callable
from typing import Any

from leader_selection.protocol.orders import LIFETIME, Order, Verb, staleness
from leader_selection.protocol.phase import Phase
from leader_selection.scenario.sections.shapes import SHAPES
from leader_selection.theory.metric import Array
from leader_selection.view.halt import Halt
from leader_selection.view.history import History
from leader_selection.view.line import Line, Link, Reply
from leader_selection.view.snapshot import Setting, Snapshot, read_setting, read_snapshot
from leader_selection.view.source import Banner, Command, Tone, incident_rows, number

_SILENCE = 1.5
"""Seconds without a snapshot, after which the page says so."""
_NOTICE_LIFE = 10.0
"""Seconds for which the outcome of a command shows: long enough to read it twice."""
_DECIMAL = re.compile(r"\s*([0-9]{1,9}([.,][0-9]*)?|[.,][0-9]+)\s*")


class _Refused(Exception):  # noqa: N818 (it is an answer to the operator, and no failure)
    """A command is not passed on. The argument says why."""


class Live:
    """A `Source` that outlasts the swarms that it shows."""

    def __init__(self, link: Link, clock: Callable[[], float] = time.monotonic) -> None:
        """`clock` is that of `advance` and of `link`."""
        self.setting: Setting | None = None
        self.snapshot: Snapshot | None = None
        self.goal: tuple[float, float] | None = None
        self._link, self._clock = link, clock
        self._line, self._halt, self._history = Line(link), Halt(link), History()
        self._announced: tuple[str, Setting] | None = None
        self._fault = ""
        self._now, self._heard_at = 0.0, -math.inf
        self._takes_goals = True
        self._notice, self._noticed_at = Banner(), -math.inf
        self._ordering = threading.Lock()
        self._stopped_at = -math.inf

    @property
    def banners(self) -> dict[str, Banner]:
        """What came of the last stop, and of the last other command."""
        recent = self._now - self._noticed_at < _NOTICE_LIFE
        return {"halt": self._halt.banner, "notice": self._notice if recent else Banner()}

    def advance(self, now: float, watched: bool) -> None:
        """Take in what has come."""
        self._now, was_heard = now, self._line.heard
        replies, unanswered = self._line.advance(now)
        if self._line.heard and not was_heard:
            self._say("")  # What was refused for want of a master is over.
        for order in unanswered:
            self._say(f"The master did not answer the order ({order.verb}), which has now expired.")
        for reply in replies:
            self._hear(reply)
        self._listen(watched)
        with self._ordering:
            self._halt.advance(now, replies, master_heard=self._line.heard)

    def obey(self, command: Command) -> None:
        """Pass on an order, a formation or a goal, unless it is stale."""
        verb = command.get("do")
        if verb == "goals":
            self._takes_goals = bool(command.get("value"))
        elif verb in tuple(Verb) and (verb != Verb.GOAL or self._takes_goals):
            try:
                self._send(self._order(Verb(verb), command))
                self._say("Sent; waiting for the master…", Tone.PLAIN)
            except _Refused as refusal:
                self._say(f"Not sent: {refusal}.")

    def stop(self) -> None:
        """Give the emergency stop."""
        with self._ordering:
            self._stopped_at = self._clock()
            self._link.stop()

    def trails(self) -> Array:
        """Return the recent positions."""
        return self._history.trails()

    def panel(self) -> dict[str, Any]:
        """Return how the swarm is, as far as that is known, and the last minute's error."""
        snapshot, flat = self.snapshot, self.setting is not None and self.setting.dimension == 2
        return {
            "mode": "live",
            "ticket": self._now,
            "title": self._link.where,
            "phase": self._phase()._asdict(),
            "old": not (self._fresh or self._finished),
            "moving": bool(snapshot and self._fresh and snapshot.phase is Phase.RUNNING),
            "finished": self._finished,
            "alarm": self._alarm(),
            "problem": self._problem(),
            "arrival": self._arrival()._asdict(),
            "incidents": incident_rows(snapshot.incidents, math.inf) if snapshot else [],
            "plot": self._history.plot(),
            "shapes": [shape for shape in SHAPES if not (flat and shape == "cube")],
            "flies": bool(snapshot and snapshot.autopilots),
            "goals": self._takes_goals,
            "mission": snapshot.mission if snapshot else "",
        }

    @property
    def _fresh(self) -> bool:
        return self._now - self._heard_at < _SILENCE

    @property
    def _finished(self) -> bool:
        return self.snapshot is not None and self.snapshot.phase is Phase.FINISHED

    def _phase(self) -> Banner:
        """Only a swarm that runs, with nothing amiss, is green."""
        snapshot = self.snapshot
        if snapshot is None or not (self._fresh or self._finished):
            return Banner("no data", Tone.BAD)
        phase = snapshot.phase
        if phase is Phase.STOPPED:
            return Banner(phase.value, Tone.BAD)
        if phase in (Phase.RUNNING, Phase.PAUSED) and not snapshot.heard.any():
            return Banner("no robot heard", Tone.BAD)
        if phase is not Phase.RUNNING:
            return Banner(phase.value, Tone.PLAIN)
        conditions = {c for i, c in enumerate(snapshot.conditions) if i not in snapshot.away}
        amiss = self._problem() or not conditions <= {"well", "warned"}
        return Banner(phase.value, Tone.WARNING if amiss else Tone.GOOD)

    def _arrival(self) -> Banner:
        if self.snapshot is None or self.snapshot.arrived is None:
            return Banner()
        if self.snapshot.arrived:
            return Banner("The group has arrived.", Tone.GOOD)
        if self._finished:
            return Banner("The group did not arrive.", Tone.BAD)
        return Banner("The group has not arrived yet.", Tone.PLAIN)

    def _problem(self) -> str:
        if self.snapshot is None or self._finished or not self._fresh:
            return ""
        return self.snapshot.problem if self._line.heard else "the master is not heard"

    def _alarm(self) -> str:
        if self.snapshot is None:
            waiting = f"Waiting for a swarm's monitor in {self._link.where}"
            return f"{'; '.join(filter(None, (waiting, self._link.elsewhere())))}.{self._fault}"
        if self._finished:
            return "The run has ended."
        if self._fresh:
            return ""
        return (
            f"No data for {self._now - self._heard_at:.0f} s: this picture is old, and the robots "
            f"may still move. Stop needs no data.{self._fault}"
        )

    def _listen(self, watched: bool) -> None:
        setting, snapshot = self._link.listen(watched)
        try:
            if setting is not None:
                announced = read_setting(setting)
                if not self._announced or announced[0] != self._announced[0]:
                    self._announced = announced
                    self._halt.expect(announced[1])
            if snapshot is not None and self._announced is not None:
                run, newest = self._announced
                if (taken := read_snapshot(snapshot, run, len(newest.names))) is not None:
                    self._take(newest, taken)
        except ValueError as error:
            self._fault = f" The last message could not be read ({error}); is it of this release?"

    def _take(self, setting: Setting, snapshot: Snapshot) -> None:
        last = self.snapshot
        new_run = setting is not self.setting or last is None or snapshot.time < last.time
        if new_run:
            self._history, self.goal = History(), None
            if last is not None:
                self._say("")  # What the last swarm answered says nothing of this one.
        self.setting, self.snapshot = setting, snapshot
        self._heard_at, self._fault = self._now, ""
        self._history.add(snapshot)
        self._halt.see(self._now, setting, snapshot, new_run=new_run)

    def _order(self, verb: Verb, command: Command) -> Order:
        if (given := number(command.get("ticket"))) is None:
            raise _Refused("the command does not say when it was given; load the page again")
        order, value = Order(verb.value, given, given + LIFETIME), command.get("value")
        if verb is Verb.FORMATION:
            spacing = _decimal(command.get("spacing"))
            if value not in SHAPES or not spacing:
                raise _Refused("choose a shape, and give a positive spacing in metres, such as 0.7")
            return order._replace(shape=value, spacing=spacing)
        if verb is Verb.MISSION:
            if not isinstance(value, str):
                raise _Refused("write the mission's steps, or nothing for the scenario's")
            return order._replace(text=value)
        if verb in (Verb.LEAVE, Verb.JOIN, Verb.REMOVE):
            if self.setting is None or value not in self.setting.names:
                raise _Refused("the swarm has no robot of that name")
            return order._replace(name=value)
        if verb is Verb.GOAL:
            x, y = map(number, value) if isinstance(value, tuple) else (None, None)
            if x is None or y is None:
                raise _Refused("that goal is not on the floor")
            if self._finished or not self._fresh:
                raise _Refused("the picture is too old to set a goal by")
            return order._replace(x=x, y=y)
        return order

    def _send(self, order: Order) -> None:
        with self._ordering:
            if stale := staleness(order, self._clock(), self._stopped_at):
                raise _Refused(stale.text(order.verb))
            if not self._line.send(order):
                raise _Refused("the master is not heard")

    def _hear(self, reply: Reply) -> None:
        order, answer = reply.order, reply.answer
        if answer.success and order.verb in (Verb.GOAL, Verb.CANCEL, Verb.MISSION):
            self.goal = (order.x, order.y) if order.verb == Verb.GOAL else None
        if order.verb == Verb.OUTCOME:
            if not (answer.message and self._line.question.verb):
                return
            self._line.question = Order()
        elif answer.success and order.verb in (Verb.TAKEOFF, Verb.LAND, Verb.HOME):
            self._line.question = Order(Verb.OUTCOME.value)
        if order.verb and reply.asked_at > self._stopped_at:  # Else the stop is the news.
            self._say(f"The master: {answer.message}", Tone.GOOD if answer.success else Tone.BAD)

    def _say(self, text: str, tone: Tone = Tone.BAD) -> None:
        self._notice, self._noticed_at = Banner(text, tone), self._now


def _decimal(text: object) -> float | None:
    """Read a number as it was typed, with a decimal point or a decimal comma."""
    if isinstance(text, str) and _DECIMAL.fullmatch(text):
        return float(text.replace(",", "."))
    return None
