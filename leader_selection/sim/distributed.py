"""The agents' and the master's own code, over a simulated network, on simulated robots."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from random import Random

from leader_selection.agent.agent import Agent, Output
from leader_selection.agent.inbox import Inbox
from leader_selection.errors import InputError, RunError
from leader_selection.master.master import Master, MasterInbox
from leader_selection.protocol.beacon import Beacon, addressees
from leader_selection.protocol.causes import sentences
from leader_selection.protocol.config import configure
from leader_selection.protocol.messages import (
    Announcement,
    Claim,
    Dispatch,
    Membership,
    Progress,
    Reference,
    RunControl,
    State,
    Status,
)
from leader_selection.protocol.phase import Phase, phase_of
from leader_selection.report.sample import Sample, cut_off
from leader_selection.report.sightings import sighted
from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.sim.battery import SimulatedBattery
from leader_selection.sim.body import Body
from leader_selection.sim.channel import Channel
from leader_selection.sim.detector import Detector
from leader_selection.sim.faults import FaultPlan
from leader_selection.sim.lidar import Lidar, Placed
from leader_selection.sim.network import MASTER, Links
from leader_selection.theory.vectors import ZERO
from leader_selection.vehicle.motion import Command

_SET_UP_TICKS = 1000
_SET_UP_SECONDS = 6.0
"""Robots that go by sightings need a few, to find their places."""


class Simulation:
    """A swarm that has started. Each `step` is one tick."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._has_sightings = scenario.has_sightings
        robots = tuple(replace(robot, driver="built-in") for robot in scenario.robots)
        self.configs = configure(replace(scenario, robots=robots))
        self.links = Links(1.0 / scenario.rate, Random(f"{scenario.seed} network"))
        self.plan = FaultPlan(scenario.faults)
        start = scenario.start
        self.bodies = [
            Body(robot, start.positions[i], start.headings[i], Random(f"{scenario.seed} body {i}"))
            for i, robot in enumerate(scenario.robots)
        ]
        self._lidars = [Lidar(scenario, i) for i in range(scenario.size)]
        self.detectors = {
            i: Detector(scenario, i) for i, robot in enumerate(robots) if robot.sights_by("topic")
        }
        self._batteries = {
            i: SimulatedBattery(r) for i, r in enumerate(scenario.robots) if r.battery
        }
        self._lives = Random(f"{scenario.seed} incarnations")
        self.agents = [self._new_agent(i) for i in range(scenario.size)]
        self.master = self._new_master(autostart=False)
        self.awake = [True] * scenario.size
        """False for an agent that has crashed or is frozen."""
        self.statuses: dict[int, Status] = {}
        """Each agent's last, as a monitor would have it."""
        self.time = 0.0
        self.states_sent = self.beacons_sent = 0
        """By all the agents since the start, however many receive each."""
        self._states = Channel[tuple[int, State]](self.links)
        self._beacons = Channel[Beacon](self.links)
        self._dispatches = Channel[Dispatch](self.links)
        self._controls = Channel[RunControl](self.links)
        self._announcements = Channel[Announcement](self.links)
        self._reports = Channel[Status](self.links)
        self._expected = [frozenset[int]()] * scenario.size
        self._subscribers = [set[int]() for _ in range(scenario.size)]
        """Under `graph.range`: those whom each agent sees in range, and those who see it."""
        self._newest = Claim(leader=start.leader)
        self._reference = Reference()
        self._progress = Progress()
        self._members = Membership()
        self._tick = 0
        self._set_up()

    def step(self) -> Sample:
        """Run one tick, and return the truth at its instant."""
        self.time = (self._tick - self._first_tick) / self.scenario.rate
        self._apply_faults()
        self._run_tick()
        sample = self._sample()
        for body in self.bodies:
            body.advance(1.0 / self.scenario.rate)
        return sample

    def _new_agent(self, index: int) -> Agent:
        return Agent(self.configs[index], self._lives.getrandbits(32))

    def _new_master(self, *, autostart: bool) -> Master:
        return Master(self.scenario, self.configs[0].swarm, autostart=autostart)

    def _set_up(self) -> None:
        """Let everyone meet over flawless links, and start as an operator would."""
        while self._tick < 4 or self.master.obstacles():
            if self._tick > max(_SET_UP_TICKS, _SET_UP_SECONDS * self.scenario.rate):
                raise RunError("the swarm cannot start: " + sentences(self.master.obstacles()))
            self._run_tick()
        self._first_tick = self._tick
        self.states_sent = self.beacons_sent = 0
        self.master.start()
        self.links.settings = self.scenario.network

    def _apply_faults(self) -> None:
        begun, ended = self.plan.advance(self.time, self._newest.leader)
        if not (begun or ended):
            return
        for fault, address in ended:
            if fault.kind == "stop":
                self.master.book.release()
            elif fault.kind == "crash" and address == MASTER:
                self.master = self._new_master(autostart=True)
            elif fault.kind == "crash":
                self.agents[address] = self._new_agent(address)
        for fault, address in begun:
            if fault.kind == "stop" and address == MASTER:
                self.master.book.stop(self.master.clock.time)
            elif fault.kind == "stop":
                self.agents[address].emergency_stop()
        self.links.sides = self.plan.sides()
        self.plan.disable(self.bodies)
        self.awake = [not self.plan.strikes(i, "crash", "freeze") for i in range(len(self.agents))]

    def _run_tick(self) -> None:
        tick, plan = self._tick, self.plan
        now = tick / self.scenario.rate
        self._tick_master(tick, now)
        for i, (agent, body) in enumerate(zip(self.agents, self.bodies, strict=True)):
            inbox = Inbox(
                self._states.take(tick, i),
                self._dispatches.take(tick, i),
                self._controls.take(tick, i),
                self._beacons.take(tick, i),
            )
            if not self.awake[i]:
                body.drive(Command())  # As its watchdog would.
                continue
            local = now + plan.clock_offset(i) if plan.active else now
            pose = plan.sense(i, self.bodies, local) if plan.active else body.measure(now)
            if agent.config.robot.scan is not None:
                scan = self._lidars[i].sweep(local, self.time, body, self._placed())
                inbox = inbox._replace(scan=scan)
            if i in self.detectors:
                seen = self.detectors[i].detect(local, self.time, body, self._placed())
                inbox = inbox._replace(detections=seen)
            if i in self._batteries:
                agent.charge = self._batteries[i].advance(agent.knowledge)
            output = agent.tick(local, pose, inbox)
            body.drive(output.command)
            if not agent.config.schedule:
                self._subscribe(i, agent.knowledge.neighbours.expected)
            self._send(tick, i, output)
        self._tick += 1

    def _placed(self) -> Iterator[Placed]:
        return ((i, body.position, body.heading) for i, body in enumerate(self.bodies))

    def _tick_master(self, tick: int, now: float) -> None:
        inbox = MasterInbox(
            self._announcements.take(tick, MASTER),
            self._reports.take(tick, MASTER),
            self._states.take(tick, MASTER),
        )
        if self.plan.strikes(MASTER, "crash", "freeze"):
            return
        dispatches, control = self.master.tick(now + self.plan.clock_offset(MASTER), inbox)
        velocity = self.master.reference.velocity
        if self.master.clock.running and velocity != self._reference.velocity:
            self._reference = Reference(self.time, self._reference.number + 1, velocity)
        for leader, dispatch in dispatches:
            self._dispatches.send(tick, MASTER, leader, dispatch)
        if control is not None:
            for i in range(self.scenario.size):
                self._controls.send(tick, MASTER, i, control)

    def _send(self, tick: int, sender: int, output: Output) -> None:
        if output.state is not None:
            self.states_sent += 1
            letter = (sender, output.state)
            for receiver in self._listeners(sender, output.state.time):
                self._states.send(tick, sender, receiver, letter)
            if self.master.tuner.central:
                self._states.send(tick, sender, MASTER, letter)
        if output.announcement is not None:
            self._announcements.send(tick, sender, MASTER, output.announcement)
        if output.status is not None:
            self.statuses[sender] = output.status
            self._reports.send(tick, sender, MASTER, output.status)
        if output.beacon is not None:
            self.beacons_sent += 1
            for receiver in addressees(output.beacon) or range(self.scenario.size):
                if receiver != sender:
                    self._beacons.send(tick, sender, receiver, output.beacon)

    def _listeners(self, sender: int, time: float) -> Iterable[int]:
        """Return who listens: its neighbours now and on arrival, or all that see it in range."""
        config = self.agents[sender].config
        if config.schedule:
            now, then = config.neighbours_at(time), config.neighbours_at(time + config.swarm.hop)
            return now if now is then else now | then
        return sorted(self._subscribers[sender])

    def _subscribe(self, index: int, expected: frozenset[int]) -> None:
        if expected is not self._expected[index]:
            for other in expected ^ self._expected[index]:
                self._subscribers[other] ^= {index}
            self._expected[index] = expected

    def _sample(self) -> Sample:
        states = [a.state if up else None for a, up in zip(self.agents, self.awake, strict=True)]
        master, heard = self.master, not self.plan.strikes(MASTER, "crash", "freeze")
        if master.report.swarm:  # One that has just restarted has nothing to say yet.
            self._progress = master.report
        self._members = max(self._members, master.roster.members.record)
        away = self.configs[0].swarm.members(self._members).out
        claims = (state.claim for state in states if state and state.sender not in away)
        self._newest = max(claims, default=self._newest)
        phases = set(map(phase_of, {state.orders for state in states if state}))
        return Sample(
            time=self.time,
            leader=self._newest.leader,
            leaders=sum(state.leading for state in states if state),
            reference=self._reference.velocity,
            reference_number=self._reference.number,
            alive=self.awake,
            positions=[body.position for body in self.bodies],
            slots=[agent.knowledge.slot for agent in self.agents],
            velocities=[body.velocity for body in self.bodies],
            estimates=[agent.state.estimate if agent.state else ZERO for agent in self.agents],
            headings=[body.heading for body in self.bodies],
            commands=[state.velocity if state else ZERO for state in states],
            turn_rates=[state.turn_rate if state else 0.0 for state in states],
            held={
                i: c for i, s in self.statuses.items() if s.code and self.awake[i] and (c := s.hold)
            },
            way=master.way,
            problem=master.problem if heard else None,
            progress=self._progress,
            phase=Phase.STOPPED if Phase.STOPPED in phases else phase_of(master.book.orders),
            master_alive=heard,
            sighted=sighted(self.statuses, self.awake) if self._has_sightings else {},
            cut_off=cut_off(states, away),
            away=away,
        )


def samples(scenario: Scenario) -> Iterator[Sample]:
    """Simulate `scenario`, and yield each tick."""
    if scenario.duration is None:
        raise InputError("duration is null, and a simulation must end; give --duration")
    world = Simulation(scenario)
    for _ in range(math.ceil((scenario.duration - EPSILON) * scenario.rate)):
        sample = world.step()
        # On robots the leader just stays. Here that would be a wrong result under the rule's name.
        for succession in (
            world.agents[sample.leader].succession,
            world.master.dispatcher.succession,
        ):
            if succession.problem:
                raise RunError(succession.problem.text)
        for name, agent in zip(scenario.names, world.agents, strict=True):
            if agent.failure:
                raise RunError(f"{name}, at {world.time:g} s: {agent.failure}") from agent.failure
        yield sample
