"""Who flies the drone, from arming to landing.

PX4 goes back to offboard by itself as soon as setpoints come again. So they are sent only in the
phases of `_STREAMING`, and only an operator's order leads into those.
"""

import math
from enum import Enum, auto

from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.flight import FlightOrder
from leader_selection.ros.platforms.px4 import failsafes
from leader_selection.ros.platforms.px4.holding import Holding
from leader_selection.ros.platforms.px4.wire import Mode, Request, Wire
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.motion import Pose
from leader_selection.vehicle.robot import Robot


class Phase(Enum):
    """See `Flight._advance` for the way from each to the next."""

    GROUND = auto()
    CHECKING = auto()
    """Its parameters are read afresh."""
    SWITCHING = auto()
    """To offboard, on the ground or in the air."""
    ARMING = auto()
    ASKING = auto()
    """PX4 has refused, and is asked why."""
    ARMED = auto()
    CLIMBING = auto()
    FLYING = auto()
    LANDING = auto()
    DISARMING = auto()
    HANDING_BACK = auto()
    """Setpoints have ceased, and PX4 is told to hold before it finds that out."""
    RELEASED = auto()
    """A pilot or PX4 has it."""


_STREAMING = (Phase.SWITCHING, Phase.ARMING, Phase.ARMED, Phase.CLIMBING, Phase.FLYING)
_OFFBOARD = (Phase.ARMING, Phase.ARMED, Phase.CLIMBING, Phase.FLYING)
_BEFORE_LIFT = (Phase.CHECKING, Phase.SWITCHING, Phase.ARMING, Phase.ARMED)
_CODES = {
    Phase.GROUND: Code.GROUNDED,
    Phase.ARMED: Code.ARMED,
    Phase.LANDING: Code.LANDING,
    Phase.DISARMING: Code.LANDING,
}

SILENCE = 1.6
"""Seconds without a mode after which the autopilot counts as not heard."""
_REPEAT = 0.4
"""Seconds between two tries of a command, and of setpoints before the first."""
_DEADLINE = 4.0
"""Seconds for which a command is tried."""
_ANSWER = 1.0
"""Seconds that parameters or texts may take."""
_WAITING = 8.0
"""Seconds that it may be armed, or told to climb, and stay on the ground. PX4 disarms after ten."""
_HOVERING = 0.7
"""The m/s under which a drone may be taken from its pilot."""
_CLIMB, _THERE, _LIFTED = 1.5, 0.25, 0.7
"""The m/s of a take-off; the m from its height at which that ends; the m up that prove lift."""


class Flight:
    """Call `watch` and then `send` on every tick."""

    def __init__(self, wire: Wire, robot: Robot) -> None:
        self.phase = Phase.GROUND
        self.home: Vector | None = None
        """Where it was armed from here."""
        self._wire, self._vehicle, self._robot = wire, wire.vehicle, robot
        self._now = self._since = self._tried_at = self._sent_at = -math.inf
        self._pose: Pose | None = None
        self._holding = Holding(robot, 0.0)
        self._mode = Mode.OTHER
        """That in which the phase began. If it changes, somebody else has acted, and wins."""
        self._height: float | None = None
        self._refusal: Cause | None = None
        self._denied = ("", "")
        self._why = "it was not armed by this agent"

    @property
    def heard(self) -> bool:
        """Whether the autopilot is."""
        return self._now - self._vehicle.heard_at <= SILENCE

    @property
    def cause(self) -> Cause | None:
        """Why the drone does not follow its agent, if it does not."""
        phase, vehicle = self.phase, self._vehicle
        if phase is Phase.GROUND and (unsafe := self._unsafe):
            return Cause(Code.UNSAFE_PARAMETERS, (unsafe,))
        if self._refusal and phase in (Phase.GROUND, Phase.RELEASED):
            return self._refusal
        if phase in (Phase.RELEASED, Phase.HANDING_BACK) or self._taking_back:
            obeyed = vehicle.mode is not Mode.OFFBOARD or phase is not Phase.HANDING_BACK
            state = f"in {vehicle.mode.value} mode" if obeyed else "told to hold"
            return Cause(Code.LEFT_OFFBOARD, (self._why, state))
        return None if phase is Phase.FLYING else Cause(_CODES.get(phase, Code.TAKING_OFF))

    @property
    def _taking_back(self) -> bool:
        return self.phase is Phase.SWITCHING and self._vehicle.armed

    @property
    def _unsafe(self) -> str:
        parameters = self._wire.parameters
        return "" if parameters is None else failsafes.judge(parameters)[0]

    def obey(self, order: FlightOrder, height: float) -> None:
        """Follow `order`, as far as it applies now. A take-off goes up to the z `height`."""
        phase, vehicle = self.phase, self._vehicle
        if not self.heard:
            return
        if order in (FlightOrder.LAND, FlightOrder.DISARM) and phase in _BEFORE_LIFT:
            self._enter(Phase.HANDING_BACK if self._taking_back else Phase.DISARMING)
        elif order is FlightOrder.LAND:
            if phase in (Phase.CLIMBING, Phase.FLYING) or (
                phase is Phase.RELEASED and vehicle.mode is Mode.HOLD
            ):
                self._enter(Phase.LANDING)
        elif phase is Phase.RELEASED and order is not FlightOrder.DISARM and self._hovers():
            self._enter(Phase.SWITCHING)
        elif (
            order in (FlightOrder.ARM, FlightOrder.TAKE_OFF)
            and self._pose
            and phase in (Phase.GROUND, *_BEFORE_LIFT)
        ):
            self._height = height if order is FlightOrder.TAKE_OFF else None
            if phase is Phase.GROUND:
                self._enter(Phase.CHECKING)

    def halt(self) -> None:
        """End a take-off, for an emergency stop."""
        if self.phase is Phase.CLIMBING:
            self._enter(Phase.FLYING if self._risen else Phase.LANDING)
        elif self.phase in _BEFORE_LIFT and not self._taking_back:
            self._enter(Phase.DISARMING)

    def let_go(self, why: str) -> None:
        """Stop the setpoints, and have PX4 hold."""
        if self.phase in (Phase.CLIMBING, Phase.FLYING) or self._taking_back:
            self._why = why
            self._enter(Phase.HANDING_BACK)
        elif self.phase in _BEFORE_LIFT:
            self._enter(Phase.DISARMING)

    def watch(self, now: float, pose: Pose | None) -> None:
        """Follow the autopilot. `pose` is the newest, or None if there is none that is fresh."""
        self._now, self._pose = now, pose
        vehicle, estimate = self._vehicle, self._vehicle.estimate
        # Just before PX4 itself gives up on the setpoints.
        lapse = max((self._wire.parameters or {}).get("COM_OF_LOSS_T", 1.0) - 0.1, _REPEAT)
        if self.phase in _OFFBOARD and now - self._sent_at > lapse:
            self.let_go("its agent hung")
        elif now - max(vehicle.heard_at, estimate.stamp if estimate else -math.inf) > lapse:
            self.let_go("its link was lost")
        if self.heard and (phase := self._advance()) is not None:
            self._enter(phase)

    def send(self, velocity: Vector) -> None:
        """Send a setpoint, if the drone is ours. Only in flight is it `velocity`."""
        if self.phase not in _STREAMING:
            return
        if self.phase is Phase.FLYING:
            velocity = self._holding.correct(self._now, velocity, self._pose)
        elif self.phase is Phase.CLIMBING and self._pose and self._height is not None:
            x, y, _ = self._holding.correct(
                self._now, ZERO, self._pose._replace(position=(*self._pose.position[:2], 0.0))
            )
            velocity = (
                x,
                y,
                max(-_CLIMB / 2, min(0.8 * (self._height - self._pose.position[2]), _CLIMB)),
            )
        else:
            velocity = ZERO
        self._sent_at = self._now
        self._wire.steer(velocity)

    def _advance(self) -> Phase | None:
        """Do what the phase asks, and return the next if it is over."""
        phase, vehicle, lasted = self.phase, self._vehicle, self._now - self._since
        if phase in _OFFBOARD and vehicle.mode is not Mode.OFFBOARD:
            self._why = "a failsafe took over" if vehicle.failsafe else "its mode was changed"
            return Phase.RELEASED
        if not vehicle.armed and phase not in (
            Phase.GROUND,
            Phase.CHECKING,
            Phase.SWITCHING,
            Phase.ARMING,
            Phase.ASKING,
        ):
            # The answer to a last request to arm may still be on its way.
            return None if phase is Phase.DISARMING and lasted < _ANSWER else Phase.GROUND
        match phase:
            case Phase.GROUND if vehicle.armed:
                self._refusal = None
                return Phase.RELEASED
            case Phase.GROUND | Phase.RELEASED if self._is_due(
                5 * _ANSWER if not self._unsafe else _ANSWER
            ):
                self._wire.read_parameters(failsafes.NAMES)
            case Phase.CHECKING if lasted >= _REPEAT:
                return Phase.GROUND if self._unsafe or vehicle.armed else Phase.SWITCHING
            case Phase.SWITCHING if lasted >= _REPEAT:
                return self._switch(lasted)
            case Phase.ARMING if vehicle.armed:
                self.home = self._pose.position if self._pose else None
                return Phase.ARMED
            case Phase.ARMING:
                return None if self._try(Request.ARM, "arm", lasted) else Phase.ASKING
            case Phase.ASKING if lasted >= _ANSWER:
                deed, result = self._denied
                self._refusal = Cause(
                    Code.NOT_ARMED, (deed, "; ".join(vehicle.complaints) or result)
                )
                return Phase.DISARMING if vehicle.armed else Phase.GROUND
            case Phase.ARMED if self._height is not None:
                return Phase.CLIMBING
            case Phase.ARMED if lasted > _WAITING:
                return Phase.DISARMING
            case Phase.CLIMBING:
                return self._climb(lasted)
            case Phase.LANDING:
                return self._land(lasted)
            case Phase.DISARMING if not self._try(Request.DISARM, "disarm", lasted):
                self._why = "it did not disarm"
                return Phase.RELEASED
            case Phase.HANDING_BACK:
                if vehicle.mode is not Mode.OFFBOARD and vehicle.heard_at > self._since:
                    return Phase.RELEASED
                # With an older mode, a pilot may have it by now.
                if vehicle.heard_at >= self._since and self._is_due(_REPEAT):
                    self._wire.request(Request.HOLD)
        return None

    def _switch(self, lasted: float) -> Phase | None:
        vehicle = self._vehicle
        if vehicle.mode is Mode.OFFBOARD:
            return Phase.FLYING if vehicle.armed else Phase.ARMING
        if vehicle.mode is self._mode and self._try(Request.OFFBOARD, "go to offboard", lasted):
            return None
        self._why = "it could not be taken back"
        return Phase.RELEASED if vehicle.armed else Phase.ASKING

    def _climb(self, lasted: float) -> Phase | None:
        pose, height = self._pose, self._height
        if pose is None or height is None:
            return Phase.FLYING if self._risen else Phase.LANDING
        if lasted > _WAITING and not self._risen:
            self._refusal = Cause(Code.NO_LIFT, ("it",))
            return Phase.LANDING
        overdue = self.home and lasted > _WAITING + 2 * (height - self.home[2]) / _CLIMB
        return Phase.FLYING if abs(height - pose.position[2]) < _THERE or overdue else None

    def _land(self, lasted: float) -> Phase | None:
        vehicle = self._vehicle
        if vehicle.mode is Mode.LAND:
            self._mode = Mode.LAND
        elif vehicle.mode is not self._mode:
            self._why = "its mode was changed"
            return Phase.RELEASED
        elif not self._try(Request.LAND, "land", lasted):
            self._refusal = Cause(
                Code.NOT_LANDED, ("; ".join(vehicle.complaints) or self._denied[1],)
            )
            return Phase.HANDING_BACK
        return None

    @property
    def _risen(self) -> bool:
        return not (self._pose and self.home) or self._pose.position[2] - self.home[2] > _LIFTED

    def _hovers(self) -> bool:
        """Return whether it may be taken back: not from a pilot at work, or from a way down."""
        vehicle, estimate = self._vehicle, self._vehicle.estimate
        busy = vehicle.mode in (Mode.LAND, Mode.RETURN, Mode.TAKEOFF) or self._unsafe
        return bool(
            self._pose and estimate and not busy and math.hypot(*estimate.velocity) < _HOVERING
        )

    def _try(self, request: Request, deed: str, lasted: float) -> bool:
        """Send `request` now and then. Return False once it is refused, or has gone unanswered."""
        refusal = self._vehicle.refused.get(request.command)
        if refusal or lasted > _DEADLINE:
            self._denied = (deed, refusal or "it does not answer")
            return False
        if self._is_due(_REPEAT):
            self._wire.request(request)
        return True

    def _is_due(self, period: float) -> bool:
        if due := self._now - self._tried_at >= period:
            self._tried_at = self._now
        return due

    def _enter(self, phase: Phase) -> None:
        self.phase, self._since, self._tried_at = phase, self._now, -math.inf
        self._mode, self._sent_at = self._vehicle.mode, max(self._sent_at, self._now)
        self._vehicle.refused.clear()
        if phase in (Phase.CHECKING, Phase.SWITCHING):
            self._refusal = None
        if phase in (Phase.CLIMBING, Phase.FLYING):
            self._holding = Holding(self._robot, self._now)
        elif phase is Phase.CHECKING:
            self._wire.read_parameters(failsafes.NAMES)
        elif phase is Phase.ASKING:
            self._wire.ask_why()
        elif phase is Phase.LANDING:
            self._vehicle.complaints.clear()
        elif phase is Phase.GROUND:
            self._why, self._height = "it was not armed by this agent", None
