"""Where the master takes an operator's orders, and refuses those that come too late."""

import math
from collections.abc import Callable, Sequence

from leader_selection.errors import InputError, RunError
from leader_selection.master.master import Master
from leader_selection.protocol.orders import SERIALS_PER_SECOND, Answer, Order, Verb, staleness
from leader_selection.protocol.screening import vectors_fault
from leader_selection.scenario.itinerary import stages
from leader_selection.scenario.mission import NamedShape
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.agents import find_agent
from leader_selection.scenario.sections.mission import unpack_mission
from leader_selection.scenario.sections.shapes import formation_offsets
from leader_selection.theory.vectors import Vector
from leader_selection.world.grid import FREE

_CLOCK_LAG = 1.0
"""Seconds by which an agent's run time may be behind the master's: a few slow links' delay."""
_MOST_LEAD = 10.0
"""Seconds: the longest wait for the run time to pass a stop's number, which may be garbage."""


class Desk:
    """Each method returns the reply, or raises RunError or InputError with the reason.

    `now` is any clock that never steps. It must go on while a simulator's stands still.
    """

    def __init__(self, master: Master, scenario: Scenario) -> None:
        self._master = master
        self._scenario = scenario
        self.keep: Callable[[str, str], None] = lambda text, tables: None
        """Stores a mission that was sent, for a master that restarts."""
        self.fixed_members = ""
        """Why members must not change, or nothing."""
        self._mission = (math.nan, "")
        self._serial = 0
        self._stopped_at = -math.inf
        """An order that may have been given before this is refused."""
        self._spreads_until = -math.inf

    def watch(self, now: float) -> None:
        """Note a new stop, wherever it was given. Call it on every tick.

        A stop counts as new for as long as it spreads. Until then, the next stop could get no
        greater a number from an agent that has not heard this one, and be released with it. That
        ends once every agent has confirmed the number, or the run time has passed it.
        """
        master = self._master
        serial = master.book.orders.stopped
        if serial != self._serial and master.book.stopped:
            lead = min(max(serial / SERIALS_PER_SECOND - master.clock.time, 0.0), _MOST_LEAD)
            self._serial, self._spreads_until = serial, now + lead + _CLOCK_LAG
            self._stopped_at = now
        if self._stopped_at < self._spreads_until:
            self._stopped_at = min(now, self._spreads_until)
            confirmed = sum(s.orders.stopped >= serial for s in master.roster.last.values())
            if confirmed == self._scenario.size:
                self._spreads_until = -math.inf

    def take(self, order: Order, now: float) -> Answer:
        """Follow `order`, unless it has expired or a stop may have been given after it."""
        self.watch(now)
        try:
            success, message = True, self._follow(order, now) if order.verb else ""
        except (InputError, RunError) as error:
            success, message = False, str(error)
        return Answer(success, message, now, self._master.book.stopped)

    def start(self) -> str:
        """Start the run, or resume it."""
        if self._master.book.stopped:
            raise RunError("the emergency stop is latched; release it first")
        self._master.start()
        self._master.flights.resume()
        return "\nwarning: ".join(["started", *map(str, self._master.roster.warnings())])

    def pause(self) -> str:
        """Hold every robot still until `start`."""
        self._master.pause()
        return "paused"

    def stop(self, now: float) -> str:
        """Latch the emergency stop."""
        self._master.book.stop(self._master.clock.time)
        self.watch(now)
        return "stopped, until it is released"

    def release(self, now: float) -> str:
        """Release every stop that has come so far."""
        self.watch(now)
        self._master.book.release()
        return "released; the run goes on" if self._master.book.going else "released"

    def change_formation(self, shape: str, spacing: float, offsets: Sequence[Vector] = ()) -> str:
        """Take the named `shape` or, without one, `offsets`."""
        scenario = self._scenario
        if shape:
            size = len(self._master.formation.seated) if scenario.close_gaps else scenario.size
            offsets = formation_offsets(shape, size, spacing, scenario.dimension)
        if offsets and not vectors_fault(offsets, scenario.dimension):  # Else the master says why.
            _check_against_the_map(offsets, scenario)
        self._master.formation.change(offsets, NamedShape(shape, spacing * bool(shape)))
        return "the formation is changing"

    def run_mission(self, text: str, tables: str = "", source: str = "") -> str:
        """Run the mission that `text` holds; without one, the scenario's from its beginning."""
        master, scenario = self._master, self._scenario
        if master.book.stopped:
            raise RunError("the emergency stop is latched; release it first")
        if not master.roster.last or (master.clock.running and not master.formation.known):
            raise RunError("the master has not heard the agents yet; try again in a moment")
        if text.strip():
            mission = unpack_mission(text, tables, source, scenario, master.situation)
        elif scenario.mission is None:
            raise InputError("the scenario has no mission, and none was sent; give its steps")
        else:
            stages(scenario, mission := scenario.mission, master.situation)
        master.runner.start(mission)
        if text.strip():
            self.keep(text, tables)
        later = "" if master.book.going else "; it begins once the swarm runs"
        count = len(mission.steps)
        return f"the mission of {count} step{'s' * (count > 1)} is taken{later}"

    def change_member(self, verb: Verb, name: str, park: Vector | None = None) -> str:
        """Let the robot `name` leave, and perhaps `park`; let it join; or remove it."""
        master, scenario = self._master, self._scenario
        agent = find_agent(scenario, name)
        name, member = scenario.names[agent], agent in master.roster.members.now
        if self.fixed_members:
            raise RunError(self.fixed_members)
        if park and (fault := vectors_fault([park], scenario.dimension)):
            raise InputError(f"the place is refused: {fault}")
        if verb is Verb.REMOVE:
            master.members.remove(agent)
            return f"{name} counts as taken away, and is no obstacle any more"
        if verb is Verb.JOIN:
            master.members.join(agent)
            return f"{name} is a member already" if member else f"{name} joins"
        master.members.leave(agent, park)
        where = f"parks at x {park[0]:.2f} m, y {park[1]:.2f} m" if park else "stays where it is"
        return f"{name} leaves, and {where}" if member else f"{name} is no member, and {where}"

    def _follow(self, order: Order, now: float) -> str:
        if order.verb not in tuple(Verb):
            raise InputError(f"there is no order {order.verb!r}; give one of {', '.join(Verb)}")
        if stale := staleness(order, now, self._stopped_at):
            raise RunError(stale.text(order.verb))
        match Verb(order.verb):
            case Verb.START:
                return self.start()
            case Verb.PAUSE:
                return self.pause()
            case Verb.RELEASE:
                return self.release(now)
            case Verb.GOAL:
                return self._go_to(order.x, order.y)
            case Verb.CANCEL:
                self._master.guidance.visit(())
                return "the goal is cancelled, and the group stays where it is"
            case Verb.FORMATION:
                reply = self.change_formation(order.shape, order.spacing)
                return f"{reply}: {order.shape}, {order.spacing:g} m apart"
            case Verb.MISSION:
                if order.given != self._mission[0]:  # A call that is repeated begins nothing anew.
                    reply = self.run_mission(order.text, order.tables, order.name)
                    self._mission = (order.given, reply)
                return self._mission[1]
            case Verb.TAKEOFF:
                return self._master.flights.take_off()
            case Verb.LAND:
                return self._master.flights.land()
            case Verb.HOME:
                return self._master.flights.go_home()
            case Verb.OUTCOME:
                return self._master.flights.outcome()
            case verb:
                park = (order.x, order.y, order.z) if order.parks else None
                return self.change_member(verb, order.name, park)

    def _go_to(self, x: float, y: float) -> str:
        """Drones go there at the height that they have."""
        master = self._master
        if fault := vectors_fault([(x, y, 0.0)], self._scenario.dimension):
            raise InputError(f"the goal is refused: {fault}")
        if master.centre is None:
            advice = "" if master.book.orders.starts else "; start the run first"
            raise RunError(f"the goal is refused, as no leader is heard{advice}")
        master.guidance.visit([(x, y, master.centre[2])])
        later = "" if master.book.going else "; the group goes there once it runs"
        return f"the goal is x {x:.2f} m, y {y:.2f} m{later}"


def _check_against_the_map(offsets: Sequence[Vector], scenario: Scenario) -> None:
    """Refuse a formation that no place on the map can hold, whatever the walls inside it."""
    if (grid := scenario.world.map) is None:
        return
    free, yaw = grid.cells == FREE, grid.origin[2]
    runs = (free.any(axis=axis).nonzero()[0] for axis in (0, 1))
    floor = [grid.resolution * float(run[-1] - run[0] + 1) if len(run) else 0.0 for run in runs]
    body = 2.0 * min(robot.radius for robot in scenario.robots)
    spans = []
    for angle in (yaw, yaw + math.pi / 2.0):
        along = [x * math.cos(angle) + y * math.sin(angle) for x, y, _ in offsets]
        spans.append(max(along) - min(along) + body)
    room = [math.hypot(*floor)] * 2 if scenario.turn or scenario.face_goal else floor
    if any(span > most for span, most in zip(spans, room, strict=True)):
        raise InputError(
            f"the formation is refused: it spans {spans[0]:.3g} by {spans[1]:.3g} m, and the "
            f"map's floor only {floor[0]:.3g} by {floor[1]:.3g} m; give a smaller spacing"
        )
