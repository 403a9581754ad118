"""One robot's mind: `output = agent.tick(now, pose, inbox)`."""

from random import Random
from typing import NamedTuple

from leader_selection.agent import laws
from leader_selection.agent.estimators.averages import Averages
from leader_selection.agent.estimators.eigenvalues import PowerIteration
from leader_selection.agent.estimators.swarm_size import Census
from leader_selection.agent.inbox import Inbox, Knowledge
from leader_selection.agent.leadership.selection import Succession
from leader_selection.agent.leadership.transitions import RECENT, next_claim
from leader_selection.agent.motion import Command, Pose
from leader_selection.agent.pilot.pilot import Pilot
from leader_selection.agent.reporter import Reporter
from leader_selection.agent.sensing.locator import Locator
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.messages import Announcement, State, Status
from leader_selection.scenario.model import EPSILON
from leader_selection.theory.cost import energy
from leader_selection.theory.vectors import ZERO, Vector


class Output(NamedTuple):
    """What to send after a tick. None is nothing this time."""

    command: Command
    state: State
    announcement: Announcement | None
    status: Status | None
    beacon: Beacon | None


class Agent:
    """Knows its own pose, its configuration and what its neighbours send."""

    def __init__(self, config: AgentConfig, incarnation: int) -> None:
        """`incarnation` must differ from that of every other agent and every earlier life."""
        swarm = config.swarm
        self.config = config
        self.knowledge = Knowledge(config, incarnation)
        self.state: State | None = None
        """The last state sent."""
        self.hindrance = ""
        """Set by the robot's driver: why it cannot be moved now. The robot is held meanwhile."""
        self._incarnation = incarnation
        self._random = Random(f"{swarm.seed} agent {config.index}")
        self._locator = Locator(config.robot, swarm.dimension, swarm.tick)
        self._pilot = Pilot(config)
        self._averages = Averages()
        self._power = PowerIteration(config.index, swarm.size, swarm.max_degree)
        self._census = Census(config.index, swarm.size, swarm.timeout)
        self.succession = Succession(swarm, self._random, central=False)
        self._reporter = Reporter(config, self.knowledge)
        self._pose = Pose(0.0, ZERO)
        self._anchor = ZERO
        self._estimate = ZERO
        self._starts = 0

    def emergency_stop(self) -> None:
        """Latch the stop here. It spreads with the next state."""
        self.knowledge.book.stop(self.knowledge.clock.time)

    def tick(self, now: float, pose: Pose | None, inbox: Inbox) -> Output:
        """Step to the local time `now`, given the pose and messages that came since the last."""
        config, known, pilot = self.config, self.knowledge, self._pilot
        clock = known.clock
        beacons = known.receive(now, inbox)
        pose, held = self._locate(now, pose)
        pilot.sense(clock.time, pose, beacons)
        known.meet(config.neighbours_at(clock.time) if config.schedule else pilot.in_range())
        if pose is not None:
            self._pose, self._anchor = pose, pilot.anchor(pose, known.offsets)

        # A held robot still passes on news, but its position neither pulls nor is pulled.
        peers = [] if held else [s for s in known.neighbours.states.values() if s.usable]
        going = known.book.going
        reference = known.valid_reference() if going else None
        if clock.running:
            self._pass_leadership(peers, reference, held=bool(held))
        leading = known.leadership.holds and not held
        self._update_estimate(reference, leading=leading)
        k_p = config.swarm.gains.k_p
        correction = laws.correction(self._anchor, peers, clock.time, k_p, config.swarm.tick)
        if going and not held:
            steering = pilot.steer(
                self._pose, clock.step, self._estimate, correction, leading=leading
            )
        else:
            steering = pilot.halt()
        self._locator.record(clock.uptime, steering.command, clock.step)
        self._update_estimators(peers, correction)

        power = self._power
        self.state = state = State(
            time=clock.time,
            position=self._pose.position,
            heading=self._pose.heading,
            slot=known.offsets[config.index],
            anchor=self._anchor,
            velocity=steering.command.velocity,
            drift=steering.drift,
            estimate=self._estimate,
            correction=correction,
            eigenvalue=power.eigenvalue,
            means=self._averages.means,
            integrals=self._averages.integrals,
            iterate=power.iterate,
            previous_iterate=power.previous,
            turn_rate=steering.command.turn_rate,
            reference=known.reference,
            swarm=config.swarm.fingerprint,
            sender=config.index,
            incarnation=self._incarnation,
            sequence=self.state.sequence + 1 if self.state else 0,
            round=power.round,
            degree=len(peers),
            claim=known.leadership.claim,
            orders=known.book.orders,
            tree=self._census.tree,
            usable=not held,
            leading=leading,
        )
        status = self._reporter.status(
            state, held or steering.problem or "", self.succession.problem
        )
        announcement = self._reporter.announcement(state)
        return Output(steering.command, state, announcement, status, pilot.beacon())

    def _locate(self, now: float, pose: Pose | None) -> tuple[Pose | None, str]:
        """Return the present pose, and why the robot is held, if it is."""
        known = self.knowledge
        starts = known.book.orders.starts
        if starts != self._starts and starts % 2:
            self._locator.accept_jump()
        self._starts = starts
        pose = self._locator.locate(now, known.clock.uptime, pose)
        if self.hindrance:
            return pose, self.hindrance
        if known.missed_formation:
            return pose, "it missed a change of formation; send the formation again"
        if known.joined_at == starts and self.config.robot.driver == "hardware":
            return pose, self._locator.problem or "it came up during the run; give `start` again"
        return pose, self._locator.problem

    def _pass_leadership(self, peers: list[State], reference: Vector | None, *, held: bool) -> None:
        known, swarm = self.knowledge, self.config.swarm
        leadership, uptime, own = known.leadership, known.clock.uptime, self.state
        if leadership.holds and leadership.since == uptime and leadership.claim.term:
            return  # A new leader leads for one tick at least, even if T is a single tick.
        due = self.succession.due(known.clock.time)
        if not leadership.holds or own is None:
            return
        if held:
            # Through held agents it wanders at random, until it reaches one that can lead.
            states = list(known.neighbours.states.values())
            if heirs := [state for state in states if state.usable] or states:
                heir = self._random.choice(heirs)
                claim = next_claim(leadership.claim, heir.sender, heir.incarnation)
                leadership.hand_over(claim, uptime)
            return
        if leadership.claim.term and uptime - leadership.since + EPSILON < swarm.selection.dwell:
            return
        leadership.hand_over(known.successor, uptime)
        if due and known.book.going:
            silence = known.neighbours.silence
            states = [own, *(s for s in peers if silence[s.sender] <= RECENT * swarm.hop)]
            successor = self.succession.choose(
                leadership.claim, states, own.time, reference or ZERO, own.tree.size, own.means
            )
            if successor is not None:
                leadership.hand_over(successor, uptime)

    def _update_estimate(self, reference: Vector | None, *, leading: bool) -> None:
        known, swarm = self.knowledge, self.config.swarm
        if reference is None:  # It lapses for all at the same instant, so they stop in formation.
            self._estimate = ZERO
        elif leading or swarm.relay:
            self._estimate = reference
        elif not self._hand_over_under_way():
            neighbours = known.neighbours.states.values()
            self._estimate = laws.next_estimate(
                self._estimate, neighbours, swarm.gains.k_u, swarm.tick
            )

    def _hand_over_under_way(self) -> bool:
        """Return whether our hand-over has yet to reach its successor, judged by that link's delay.

        Until then û stays as the leader had it, so that a slow link leaves no gap in the estimator.
        """
        known = self.knowledge
        if known.leadership.stepped_down is None:
            return False
        last = known.neighbours.states.get(known.leadership.claim.leader)
        delay = known.clock.time - last.time if last else self.config.swarm.hop
        return known.clock.uptime - known.leadership.stepped_down + EPSILON < delay

    def _update_estimators(self, peers: list[State], correction: Vector) -> None:
        averages = self._averages
        self._power.update(peers)
        self._census.update(peers, self.knowledge.clock.uptime)
        if self.state is not None and self.state.usable:
            averages.mix(self.state, peers)
        x, y, z = averages.offsets[:3]
        own = energy((x, y, z), self._estimate, correction, self.config.swarm.gains.k_n)
        averages.feed((*self._anchor, *self._estimate, own))
