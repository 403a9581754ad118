"""One robot's mind: `output = agent.tick(now, pose, inbox)`."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from leader_selection.agent.controller import Controller, Steering
from leader_selection.agent.estimators.bank import Estimators
from leader_selection.agent.inbox import Inbox, Knowledge
from leader_selection.agent.laws import own, paper
from leader_selection.agent.laws.estimate import ReferenceEstimate
from leader_selection.agent.laws.neighbourhood import Neighbourhood
from leader_selection.agent.leadership.handover import Handover
from leader_selection.agent.reporter import Reporter
from leader_selection.agent.sending import Sending
from leader_selection.localisation.deviation import SCATTER
from leader_selection.localisation.senses import Senses
from leader_selection.localisation.sightings.doubt import Stage
from leader_selection.localisation.sightings.senses import SightedSenses
from leader_selection.parts import PartError
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.fleet import survey
from leader_selection.protocol.messages import Announcement, State, Status, Telemetry
from leader_selection.scenario.model import PAPER_LAW
from leader_selection.theory.stability import greatest_gain, unpredicted_lag
from leader_selection.theory.vectors import ZERO, Vector, scale
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.world.scan import Scan

_FORESIGHT: Final = 3.0
"""Seconds for which a robot that somebody else moves is taken to keep its velocity."""

_BELOW: Final = 0.15
"""Metres under a neighbour from which a drone that has not yet moved may be on the ground."""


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
        self.charge = -1.0
        """Set by the driver too: the share of a full charge that is left; negative if unknown."""
        self.telemetry = Telemetry()
        """And this, for the status."""
        self.coasting = ZERO
        """And this: the velocity of a robot that is hindered, as when a pilot flies it."""
        self._incarnation, self._sequence = incarnation, 0
        self._sighted = SightedSenses(config, self.knowledge.clock) if swarm.has_sightings else None
        self.senses = self._sighted or Senses(config)
        self._controller = Controller(config, self.senses.surroundings)
        self._paper = swarm.law.name == PAPER_LAW
        self._law = paper.law if self._paper else own.OwnLaw(swarm.law, swarm.dimension)
        self._acceleration = survey(swarm).acceleration
        self.failure: PartError | None = None
        """That of a user's part. The robot is held until the operator's next `start`."""
        self._estimate = ReferenceEstimate(config, self.knowledge)
        self.estimators = Estimators(config)
        self._handover = Handover(config, self.knowledge)
        self.succession = self._handover.succession
        self._reporter = Reporter(config, self.knowledge, self.senses)
        self._sending = Sending(swarm, config.index) if swarm.on_change else None
        self._pose = Pose(0.0, ZERO)
        self._anchor = ZERO
        self._starts = 0
        robot = config.robot
        self._declared = robot.response
        real = robot.driver == "hardware" or robot.response.total > 0.0
        self._takes_off = real and swarm.dimension == 3 and not robot.kinematics.on_floor

    def emergency_stop(self) -> None:
        """Latch the stop here. It spreads with the next state."""
        self.knowledge.book.stop(self.knowledge.clock.time)

    def tick(self, now: float, pose: Pose | None, inbox: Inbox) -> Output:
        """Step to the local time `now`, given the pose and messages that came since the last."""
        known, controller = self.knowledge, self._controller
        clock, attendance = known.clock, known.attendance
        beacons = known.receive(now, inbox)
        if attendance.members is not controller.tracker.members:
            self.config = attendance.config
            controller.tracker.regroup(attendance.members)
            if attendance.joining and self._sighted is not None:
                self._sighted.doubt.forgive()
        config, restarted = self.config, known.joined_at is not None
        controller.tracker.abstains = restarted and attendance.master_heard_at is None
        if inbox.controls:
            self.succession.retune(known.tuned)
        if (sighted := self._sighted) is not None:
            sighted.hear(now, beacons, inbox.scan, inbox.detections, restarted=restarted)
        try:
            held = self._sense(now, pose, beacons, inbox.scan)
        except PartError as error:
            held = self._fail(error)
        stalled = clock.stalled and config.swarm.safety.avoid_collisions
        if stalled:
            controller.tracker.distrust()
        near = controller.near
        known.meet(config.neighbours_at(clock.time) if config.schedule else near.in_range())

        # A robot that is set aside still passes on news, but its position pulls nobody.
        going = known.book.going
        usable = [s for s in known.neighbours.states.values() if s.usable]
        aside = bool(held) or self.senses.check.doubted or (going and self._grounded(usable))
        apart = attendance.out or attendance.joining or bool(attendance.leg)
        aside = aside or apart
        peers = [] if aside else usable
        reference = known.valid_reference() if going else None
        all_go_home = attendance.leg and not (usable or attendance.out)  # Then none could lead.
        if (
            clock.running
            and not all_go_home
            and (held or apart or not aside or self.succession.selects)
        ):
            self._handover.consider(self.state, peers, reference, held=aside)
        leading = known.leadership.holds and not aside
        estimate = self._estimate.update(reference, leading=known.leadership.holds and not held)
        k_p, free = self._gain(), going and not (held or stalled)
        around = Neighbourhood([] if held else usable, self._anchor, k_p, known)
        try:
            correction = ZERO if self.failure else self._law(around, clock.step)
            steering = self._steer(correction, around, free=free, leading=leading)
        except PartError as error:
            held, aside, leading, correction = self._fail(error), True, False, ZERO
            steering = self._steer(correction, around, free=False, leading=False)
        self.estimators.update(
            self.state, peers, self._anchor, estimate, correction, clock, known.weights
        )
        if controller.together is not None:
            cause = held or steering.problem
            waits = cause is None or cause.code is Code.WAITS_FOR
            controller.together.troubled = self.senses.check.doubted or not waits

        state = self._compose(steering, correction, len(peers), usable=not aside, leading=leading)
        self.state, self._sequence = state, self._sequence + 1
        problem, warning = held or steering.problem, self.succession.problem or steering.warning
        status = self._reporter.status(
            state, problem, warning, steering.behind, self.charge, self.telemetry
        )
        announcement = self._reporter.announcement(state)
        news: State | None = state
        if self._sending is None:
            beacon = controller.beacon()
        else:
            noise = self.senses.check.deviation.noise + self.senses.jitter
            news = self._sending.select(state, clock.uptime, known.neighbours, noise)
            beacon = controller.beacon(self._sending.heartbeat, noise)
        command = steering.command
        if sighted is not None:
            command, beacon = sighted.correction.undo(command), sighted.sign(beacon)
        return Output(command, news, announcement, status, beacon)

    def _compose(
        self, steering: Steering, correction: Vector, degree: int, *, usable: bool, leading: bool
    ) -> State:
        known, power, averages = self.knowledge, self.estimators.power, self.estimators.averages
        return State(
            time=known.clock.time,
            position=self._pose.position,
            heading=self._pose.heading,
            slot=known.slot,
            anchor=self._anchor,
            velocity=steering.command.velocity,
            drift=steering.group_velocity,
            estimate=self._estimate.value,
            correction=correction,
            eigenvalue=power.eigenvalue,
            means=averages.means,
            integrals=averages.integrals,
            iterate=power.iterate,
            previous_iterate=power.previous,
            turn_rate=steering.command.turn_rate,
            reference=known.reference,
            swarm=self.config.swarm.fingerprint,
            sender=self.config.index,
            incarnation=self._incarnation,
            sequence=self._sequence,
            round=power.round,
            degree=degree,
            claim=known.leadership.claim,
            orders=known.book.orders,
            tree=self.estimators.census.tree,
            usable=usable,
            leading=leading,
        )

    def _sense(
        self, now: float, pose: Pose | None, beacons: Sequence[Beacon], scan: Scan | None
    ) -> Cause | None:
        """Find out how the robot stands. Return why it is held, if it is."""
        known, senses, controller = self.knowledge, self.senses, self._controller
        starts = known.book.orders.starts
        if starts != self._starts and starts % 2:
            senses.restart()
            self.failure = None
        self._starts = starts
        late = known.joined_at == starts and self.config.robot.driver == "hardware"
        late = late and not (known.attendance.out or known.attendance.invited)
        missed = known.missed_formation and not known.attendance.out
        driven = known.book.going and not (late or missed or self.hindrance)
        motion = senses.locate(now, known.clock.uptime, pose, driven=driven)
        if motion is not None and self.coasting != ZERO:
            motion = motion._replace(ahead=scale(self.coasting, _FORESIGHT))
        controller.sense(known.clock.time, motion, beacons)
        if (
            motion is not None
            and senses.wary
            and (overlapping := controller.near.overlapping()) is not None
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
                    now, motion.pose, scan, controller.near.discs() if scan else ()
                )
        if self.failure:
            return self._fail(self.failure)
        if self.hindrance:
            return self.hindrance
        if missed:
            return Cause(Code.MISSED_FORMATION)
        if late:
            return senses.problem or Cause(Code.CAME_LATE)
        return senses.problem

    def _fail(self, error: PartError) -> Cause:
        self.failure = self.failure or error
        return Cause(Code.PART_FAILED, (str(self.failure),))

    def _grounded(self, neighbours: list[State]) -> bool:
        """Return whether this drone may never have taken off. It must rise before it may pull."""
        if not self._takes_off or self.senses.check.proven:
            return False
        floor = self._anchor[2] + _BELOW + SCATTER * self.config.robot.pose_noise
        return self.config.swarm.safety.check_motion and any(
            s.anchor[2] > floor for s in neighbours
        )

    def _distance(self, correction: Vector, around: Neighbourhood) -> float:
        """Return how far the law would take the robot, which bounds how fast it may set off."""
        if self._paper:
            return paper.distance(correction, around.k_p, self.knowledge.degree, around.hold)
        return own.distance(correction, self._acceleration)

    def _gain(self) -> float:
        """Return k_p; less of it if the robot has turned out slower than the scenario says."""
        swarm, found = self.knowledge.tuned, self.senses.model.response
        if found is self._declared or found.total <= self._declared.total:
            return swarm.gains.k_p
        lag = swarm.hop + unpredicted_lag(found.delay, found.lag)
        return min(swarm.gains.k_p, greatest_gain(self.knowledge.degree or 1, lag))

    def _steer(
        self, correction: Vector, around: Neighbourhood, *, free: bool, leading: bool
    ) -> Steering:
        known, senses, controller = self.knowledge, self.senses, self._controller
        step, check, sighted = known.clock.step, senses.check, self._sighted
        if sighted is not None:
            controller.speed_limit, sighted.by_plan = sighted.speed_limit, bool(known.path)
        attendance = known.attendance
        aside = attendance.out or (attendance.joining and attendance.members.record.changing)
        aside = aside or bool(attendance.leg)
        place = attendance.parking_place(known.clock.uptime) if aside else None
        if not free:
            steering = controller.halt()
        elif check.doubted or (aside and place is None):
            steering = controller.brake(step)
        elif sighted is not None and sighted.doubt.stage is Stage.STANDING:
            steering = controller.brake(step)._replace(problem=sighted.doubt.cause)
        elif place is not None:
            steering = controller.park(
                step, place, attendance.parking_speed, check.stillness.dead_band
            )
            check.loose += controller.pulses.loose
        elif known.path:
            attendance.joining = False  # The plan takes it to its slot.
            steering = controller.drive(step, *known.path, check.stillness.dead_band)
            check.loose += controller.pulses.loose
        else:
            band, distance = check.stillness.dead_band, 0.0
            if leading and not self._paper:
                correction = ZERO  # Only by the paper's γ can a leader tell that it should wait.
            if attendance.joining or not controller.plain:
                distance = self._distance(correction, around)
            steering = controller.steer(
                step, self._estimate.value, correction, distance, leading=leading, dead_band=band
            )
            if attendance.joining:  # The master holds the group for it.
                attendance.approach(distance if around.states else None, known.clock.uptime)
                steering = steering._replace(behind=max(steering.behind, distance))
            check.loose += controller.pulses.loose
        if not free or steering.problem:
            senses.interrupt()
        senses.record(steering.command)
        return steering
