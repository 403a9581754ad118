"""The operator's `takeoff`, `land` and `home`: each is ordered, followed, and answered."""

import math
from collections.abc import Mapping
from enum import Enum, auto
from typing import TYPE_CHECKING

from leader_selection.errors import RunError
from leader_selection.master.missions.home import GO_HOME, check_can_go_home
from leader_selection.protocol.causes import Code, sentences
from leader_selection.protocol.flight import MANOEUVRES, ON_THE_GROUND, FlightOrder, awaits_take_off
from leader_selection.protocol.messages import Status
from leader_selection.scenario.sections.presets import DRONE_PRESET, traits

if TYPE_CHECKING:
    from leader_selection.master.master import Master

_ECHO = 1.2
"""Seconds from an order until every status that comes is younger than it."""


class _Doing(Enum):
    NOTHING = auto()
    ARMING = auto()
    """None lifts until all are armed."""
    CALLING_OFF = auto()
    TAKING_OFF = auto()
    LANDING = auto()
    GOING_HOME = auto()


class Flights:
    """Orders return the reply, or raise RunError or InputError. Call `review` on each tick."""

    def __init__(self, master: "Master") -> None:
        self.orders: list[FlightOrder] = []
        """For the node to pass on, and to clear."""
        self._master = master
        kinds = [traits(robot) for robot in master.scenario.robots]
        self._drones = {i for i, kind in enumerate(kinds) if kind.takes_off}
        self._arming = {i for i, kind in enumerate(kinds) if kind.arms}
        self._doing, self._since = _Doing.NOTHING, -math.inf
        self._refusals = ""

    def take_off(self) -> str:
        """Arm the drones and lift them."""
        master = self._master
        self._need_drones()
        self._need_no_stop()
        obstacles = [] if master.book.orders.starts else master.obstacles()
        if obstacles and not awaits_take_off(obstacles):
            raise RunError("the swarm is not ready: " + sentences(obstacles))
        if master.book.going:  # No drone climbs into a group that moves.
            master.pause()
        if not self._arming:
            self._order(FlightOrder.TAKE_OFF, _Doing.TAKING_OFF)
        elif self._doing is not _Doing.ARMING:
            self._order(FlightOrder.ARM, _Doing.ARMING)
        return Code.TAKING_OFF.sentence

    def land(self) -> str:
        """Land them where they are."""
        self._need_drones()
        self._order(FlightOrder.LAND, _Doing.LANDING)
        self._master.pause()
        return Code.LANDING.sentence

    def go_home(self) -> str:
        """Fly each to where it took off, and land it. That ends any mission, and any pause."""
        master = self._master
        check_can_go_home(master.scenario)
        self._need_no_stop()
        if not master.roster.last or (master.clock.running and not master.formation.known):
            raise RunError("the master has not heard the agents yet; try again in a moment")
        if not master.book.going:
            master.start()
        if not (master.runner.runs and master.runner.at_home_step):
            master.runner.start(GO_HOME)
        self._doing, self._since = _Doing.GOING_HOME, master.clock.uptime
        return "going home"

    def resume(self) -> None:
        """Let the drones that have left the swarm's control come back, as the operator says so."""
        if self._arming:
            self.orders.append(FlightOrder.RESUME)

    def review(self) -> None:
        """Lift the drones once all are armed, or disarm them all if one is not."""
        if self._doing is not _Doing.ARMING or not self._echoed:
            return
        statuses = self._statuses(self._arming)
        if any(status and status.code == Code.TAKING_OFF for status in statuses.values()):
            return
        # One that is in the air already, with a pilot, say, is no reason to stay on the ground.
        fit = ("", Code.ARMED, Code.LEFT_OFFBOARD)
        started = bool(self._master.book.orders.starts)
        unfit = {i: s for i, s in statuses.items() if (s.code not in fit if s else not started)}
        self._refusals = self._told(unfit)
        if self._master.book.stopped:
            self._refusals = Code.EMERGENCY_STOP.sentence
        if self._refusals:
            self._order(FlightOrder.DISARM, _Doing.CALLING_OFF)
        else:
            self._order(FlightOrder.TAKE_OFF, _Doing.TAKING_OFF)

    def outcome(self) -> str:
        """Return what came of the last order, or nothing while it lasts.

        Raises RunError, with each drone that did not follow it and why.
        """
        master, doing = self._master, self._doing
        if doing is _Doing.NOTHING:
            raise RunError("this master has given no such order; it may have restarted")
        if doing is _Doing.ARMING or not self._echoed:
            return ""
        if doing is _Doing.GOING_HOME:
            return self._homecoming()
        statuses = self._statuses(self._drones, members=doing is not _Doing.LANDING)
        if any(status and status.code in MANOEUVRES for status in statuses.values()):
            return ""
        if doing is _Doing.CALLING_OFF:
            raise RunError(f"no drone has taken off: {self._refusals}")
        down = {i: s for i, s in statuses.items() if s and s.code in ON_THE_GROUND}
        if doing is _Doing.LANDING:
            # The watchdog of a drone that is not armed from here lands it.
            known = {
                i: s
                for i, s in statuses.items()
                if s or i in self._arming & master.roster.members.now
            }
            if up := {i: status for i, status in known.items() if i not in down}:
                raise RunError(f"not all have landed: {self._told(up)}")
            if not down:
                raise RunError("no drone reports that it is on the ground; see /diagnostics")
            return "landed"
        if failed := {i: s for i, s in statuses.items() if i in down or s is None}:
            raise RunError(self._told(failed))
        if held := {
            i: s for i, s in self._statuses(set(master.roster.last)).items() if not s or s.problem
        }:
            return f"the take-off is over, but some robots are held: {self._told(held)}"
        return "in the air"

    def _homecoming(self) -> str:
        master = self._master
        if problem := master.homing.problem or master.runner.problem:
            raise RunError(problem.text)
        if not master.runner.at_home_step:
            raise RunError("another order has ended the way home")
        if master.runner.runs:
            if not master.book.going:
                raise RunError("a pause or a stop holds the drones on their way home")
            return ""
        members = self._statuses(set(range(master.scenario.size)))
        if away := {i: s for i, s in members.items() if not master.homing.has_landed(i)}:
            raise RunError(f"not all have landed: {self._told(away)}")
        return "landed at home"

    @property
    def _echoed(self) -> bool:
        return self._master.clock.uptime - self._since >= _ECHO

    def _order(self, order: FlightOrder, doing: _Doing) -> None:
        self.orders.append(order)
        self._doing, self._since = doing, self._master.clock.uptime

    def _statuses(self, agents: set[int], *, members: bool = True) -> dict[int, Status | None]:
        roster = self._master.roster
        heard = roster.heard()
        return {i: heard.get(i) for i in sorted(agents & roster.members.now if members else agents)}

    def _told(self, statuses: Mapping[int, Status | None]) -> str:
        names = self._master.scenario.names
        return "; ".join(
            f"{names[i]}: {status.problem or 'it is in the air'}"
            if status
            else f"{names[i]}: its agent is not heard"
            for i, status in statuses.items()
        )

    def _need_drones(self) -> None:
        if not self._drones:
            raise RunError(
                f"only drones under the presets px4, px4-dds and {DRONE_PRESET}, with their own "
                "commands, take off and land from here; use the robot's own stack"
            )

    def _need_no_stop(self) -> None:
        if self._master.book.stopped:
            raise RunError("the emergency stop is latched; release it first")
