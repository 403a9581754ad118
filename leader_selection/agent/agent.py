"""One robot's mind: `output = agent.tick(now, pose, inbox)`."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from leader_selection.agent import laws
from leader_selection.agent.controller import Controller, Steering
from leader_selection.agent.estimators.averages import Averages
from leader_selection.agent.estimators.eigenvalues import PowerIteration
from leader_selection.agent.estimators.swarm_size import Census
from leader_selection.agent.estimators.tree_averages import TreeAverages
from leader_selection.agent.inbox import Inbox, Knowledge
from leader_selection.agent.leadership.selection import Succession
from leader_selection.agent.leadership.transitions import RECENT, next_claim
from leader_selection.agent.reporter import Reporter
from leader_selection.agent.sending import Sending
from leader_selection.localisation.deviation import SCATTER
from leader_selection.localisation.senses import Senses
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.messages import Announcement, State, Status
from leader_selection.scenario.model import EPSILON, periods
from leader_selection.theory.cost import energy
from leader_selection.theory.stability import greatest_gain, unpredicted_lag
from leader_selection.theory.vectors import ZERO, Vector, subtract
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.world.scan import Scan

_BELOW = 0.15
"""Metres under a neighbour from which a drone that has not yet moved may be on the ground."""

_SETTLED_ROUND = 0.05
"""Seconds between the rounds of a power iteration that has settled, on a graph that stays."""


class Output(NamedTuple):
    """What to send after a tick. None is nothing this time."""

    command: Command
    state: State | None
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
        """That of the last tick, whether or not it was sent."""
        self.hindrance: Cause | None = None
        """Set by the robot's driver: why it cannot be moved now. The robot is held meanwhile."""
        self._incarnation = incarnation
        self._random = Random(f"{swarm.seed} agent {config.index}")
        self.senses = Senses(config)
        self._controller = Controller(config, self.senses.surroundings)
        self._averages = TreeAverages() if swarm.heartbeat > 1 else Averages()
        rest = max(periods(_SETTLED_ROUND, swarm.tick) - 1, 0) if len(config.schedule) == 1 else 0
        self._power = PowerIteration(config.index, swarm.size, swarm.max_degree, rest)
        self._census = Census(config.index, swarm.size, swarm.timeout)
        self.succession = Succession(swarm, self._random, central=False)
        self._reporter = Reporter(config, self.knowledge, self.senses)
        self._sending = Sending(swarm, config.index) if swarm.heartbeat > 1 else None
        self._pose = Pose(0.0, ZERO)
        self._anchor = ZERO
        self._estimate = ZERO
        self._starts = 0
        self._deputy = config.index in swarm.selection.deputies
        robot = config.robot
        self._declared = robot.response
        real = robot.driver == "hardware" or robot.response.total > 0.0
        self._takes_off = real and swarm.dimension == 3 and not robot.kinematics.on_floor

    def emergency_stop(self) -> None:
        """Latch the stop here. It spreads with the next state."""
        self.knowledge.book.stop(self.knowledge.clock.time)

    def tick(self, now: float, pose: Pose | None, inbox: Inbox) -> Output:
        """Step to the local time `now`, given the pose and messages that came since the last."""
        config, known, controller = self.config, self.knowledge, self._controller
        clock = known.clock
        beacons = known.receive(now, inbox)
        if inbox.controls:
            self.succession.retune(known.tuned)
        held = self._sense(now, pose, beacons, inbox.scan)
        known.meet(config.neighbours_at(clock.time) if config.schedule else controller.in_range())

        # A robot that is set aside still passes on news, but its position pulls nobody.
        going = known.book.going
        usable = [s for s in known.neighbours.states.values() if s.usable]
        aside = bool(held) or self.senses.check.doubted or (going and self._grounded(usable))
        peers = [] if aside else usable
        reference = known.valid_reference() if going else None
        if clock.running and (held or not aside or self.succession.selects):
            self._pass_leadership(peers, reference, held=aside)
        leading = known.leadership.holds and not aside
        self._update_estimate(reference, leading=known.leadership.holds and not held)
        pulling, k_p = [] if held else usable, self._gain()
        correction = laws.correction(self._anchor, pulling, clock.time, k_p, clock.hold)
        steering = self._steer(correction, k_p, free=going and not held, leading=leading)
        self._update_estimators(peers, correction)

        self.state = state = self._compose(steering, correction, len(peers), aside, leading)
        problem, warning = (
            held or steering.problem,
            self.succession.problem or steering.warning,
        )
        status = self._reporter.status(state, problem, warning, steering.behind)
        announcement = self._reporter.announcement(state)
        if self._sending is None:
            return Output(steering.command, state, announcement, status, controller.beacon())
        noise = self.senses.check.deviation.noise
        news = self._sending.select(state, clock.uptime, known.neighbours, noise)
        beacon = controller.beacon_on_change(self._sending.heartbeat, noise)
        return Output(steering.command, news, announcement, status, beacon)

    def _compose(
        self, steering: Steering, correction: Vector, degree: int, aside: bool, leading: bool
    ) -> State:
        """Return this tick's state. Naming so many fields would double the cost."""
        config, known, power, averages = self.config, self.knowledge, self._power, self._averages
        (_, position, heading), (velocity, turn_rate, _) = self._pose, steering.command
        sequence = self.state.sequence + 1 if self.state else 0
        return State(
            known.clock.time,
            position,
            heading,
            known.slot,
            self._anchor,
            velocity,
            steering.group_velocity,
            self._estimate,
            correction,
            power.eigenvalue,
            averages.means,
            averages.integrals,
            power.iterate,
            power.previous,
            turn_rate,
            known.reference,
            config.swarm.fingerprint,
            config.index,
            self._incarnation,
            sequence,
            power.round,
            degree,
            known.leadership.claim,
            known.book.orders,
            self._census.tree,
            not aside,
            leading,
        )

    def _sense(
        self, now: float, pose: Pose | None, beacons: Sequence[Beacon], scan: Scan | None
    ) -> Cause | None:
        """Find out how the robot stands. Return why it is held, if it is."""
        known, senses, controller = self.knowledge, self.senses, self._controller
        starts = known.book.orders.starts
        if starts != self._starts and starts % 2:
            senses.restart()
        self._starts = starts
        late = known.joined_at == starts and self.config.robot.driver == "hardware"
        driven = known.book.going and not (late or known.missed_formation or self.hindrance)
        motion = senses.locate(now, known.clock.uptime, pose, driven=driven)
        controller.sense(known.clock.time, motion, beacons)
        if (
            motion is not None
            and senses.wary
            and (overlapping := controller.overlapping()) is not None
        ):
            motion = senses.disown(motion.pose, self.config.swarm.names[overlapping])
            controller.sense(known.clock.time, motion, ())
        if motion is not None:
            self._pose = motion.pose
            self._anchor = controller.anchor(
                known.offsets, senses.model.response.total, known.shift
            )
            if senses.surroundings is not None:
                senses.surroundings.look(
                    now, motion.pose, scan, controller.others() if scan else ()
                )
        if self.hindrance:
            return self.hindrance
        if known.missed_formation:
            return Cause(Code.MISSED_FORMATION)
        if late:
            return senses.problem or Cause(Code.CAME_LATE)
        return senses.problem

    def _grounded(self, neighbours: list[State]) -> bool:
        """Return whether this drone may never have taken off. It must rise before it may pull."""
        if not self._takes_off or self.senses.check.proven:
            return False
        floor = self._anchor[2] + _BELOW + SCATTER * self.config.robot.pose_noise
        return self.config.swarm.safety.check_motion and any(
            s.anchor[2] > floor for s in neighbours
        )

    def _gain(self) -> float:
        """Return k_p; less of it if the robot has turned out slower than the scenario says."""
        swarm, found = self.knowledge.tuned, self.senses.model.response
        if found is self._declared or found.total <= self._declared.total:
            return swarm.gains.k_p
        lag = swarm.hop + unpredicted_lag(found.delay, found.lag)
        return min(
            swarm.gains.k_p, greatest_gain(len(self.knowledge.neighbours.expected) or 1, lag)
        )

    def _steer(self, correction: Vector, k_p: float, *, free: bool, leading: bool) -> Steering:
        known, senses, controller = self.knowledge, self.senses, self._controller
        step, check = known.clock.step, senses.check
        if not free:
            steering = controller.halt()
        elif check.doubted:
            steering = controller.brake(step)
        else:
            degree, band = len(known.neighbours.expected), check.stillness.dead_band
            hold = known.clock.hold
            distance = 0.0 if controller.plain else laws.distance(correction, k_p, degree, hold)
            steering = controller.steer(
                step, self._estimate, correction, distance, leading=leading, dead_band=band
            )
            check.loose += controller.pulses.loose
        if not free or steering.problem:
            senses.interrupt()
        senses.record(steering.command)
        return steering

    def _pass_leadership(self, peers: list[State], reference: Vector | None, *, held: bool) -> None:
        known, swarm = self.knowledge, self.config.swarm
        leadership, uptime, own = known.leadership, known.clock.uptime, self.state
        if leadership.holds and leadership.since == uptime and leadership.claim.term:
            return  # A new leader leads for one tick at least, even if T is a single tick.
        due = self.succession.due(known.clock.time)
        if not leadership.holds or own is None:
            return
        silence, recent = known.neighbours.silence, RECENT * swarm.hop + swarm.quiet
        if held:
            # Through held agents it wanders at random, until it reaches one that can lead.
            states = [s for i, s in known.neighbours.states.items() if silence[i] <= recent]
            if heirs := [state for state in states if state.usable] or states:
                heir = self._random.choice(heirs)
                claim = next_claim(leadership.claim, heir.sender, heir.incarnation)
                leadership.hand_over(claim, uptime)
            return
        if leadership.claim.term and uptime - leadership.since + EPSILON < swarm.selection.dwell:
            return
        leadership.hand_over(known.successor, uptime)
        if due and known.book.going:
            states = [own, *(s for s in peers if silence[s.sender] <= recent)]
            successor = self.succession.choose(
                leadership.claim, states, own.time, reference or ZERO, own.tree.size, own.means
            )
            if successor is not None:
                leadership.hand_over(successor, uptime)

    def _update_estimate(self, reference: Vector | None, *, leading: bool) -> None:
        known, swarm = self.knowledge, self.knowledge.tuned
        if reference is None:  # It lapses for all at the same instant, so they stop in formation.
            self._estimate = ZERO
        elif leading or swarm.relay or self._deputy:
            self._estimate = reference
        elif not self._hand_over_under_way():
            neighbours = known.neighbours.states.values()
            self._estimate = laws.next_estimate(
                self._estimate, neighbours, swarm.gains.k_u, known.clock.hold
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
        if last and self._sending is not None:  # Most of its age is then no delay.
            delay -= known.neighbours.silence[last.sender]
        return known.clock.uptime - known.leadership.stepped_down + EPSILON < delay

    def _update_estimators(self, peers: list[State], correction: Vector) -> None:
        averages = self._averages
        self._power.update(peers)
        self._census.update(peers, self.knowledge.clock.uptime)
        if isinstance(averages, TreeAverages):
            last = self.state if peers else None
            off = subtract(last.anchor, averages.centre) if last else ZERO
            own = energy(off, self._estimate, correction, self.config.swarm.gains.k_n)
            signals, time = (*self._anchor, *self._estimate, own), self.knowledge.clock.time
            averages.update(self.config.index, self._census.tree, signals, peers, time)
            return
        if self.state is not None and self.state.usable:
            averages.mix(self.state, peers)
        x, y, z = averages.offsets[:3]
        own = energy((x, y, z), self._estimate, correction, self.config.swarm.gains.k_n)
        averages.feed((*self._anchor, *self._estimate, own))
