"""Whether the robot moves as it is told.

    trusted ── too much is unexplained ──→ doubted ── nothing explains it ──→ held
       ↑                                     │                                │
       └──── a lag or a drift explains it ───┘         the operator's start ──┘

At first a robot that lags cannot be told from one that is stuck. So a doubted robot brakes and
stands: whatever its lag, it must then end up where its commands add up to. Mostly it does not come
to that: a lag that shows while the robot is under way is adopted there and then.
"""

import math
from collections import deque
from typing import Final

from leader_selection.localisation.causes import likely_cause
from leader_selection.localisation.deviation import SCATTER, Deviation, Reading
from leader_selection.localisation.explanation import Explanation, explain
from leader_selection.localisation.stillness import Stillness
from leader_selection.protocol.causes import Cause
from leader_selection.theory.vectors import ZERO, Vector, add, dist, dot, norm, subtract
from leader_selection.vehicle.response import ResponseModel
from leader_selection.vehicle.robot import Robot
from leader_selection.vehicle.wander import longest_step

_PERIOD: Final = 0.045
"""The least time between two poses that are compared, in s."""

_LIMIT: Final = 0.15
"""Metres of unexplained motion at which a robot is doubted."""

_EVIDENCE: Final = 2.0
"""Seconds before a doubt from which the poses must be explained; longer if they are noisy."""

_WAIT: Final = 1.5
"""Seconds, beyond its known response, for which a doubted robot may stand and catch up."""

_RETRY: Final = 0.3
"""Seconds of standing between two tries to explain the poses. Noise puts off the first."""

_FROZEN: Final = 0.8
"""Seconds after which a pose that stays exactly the same is not merely late."""

_HINT: Final = 0.04
"""Metres of unexplained motion at which it is worth looking for a lag."""

_SLOWEST: Final = 1.6
"""The greatest delay plus lag that is looked for, in s."""

_MOST_RESETS: Final = 3
"""In a minute. A robot that needs more is held."""


class MotionCheck:
    """Times are the agent's uptime, and places have the coordinates of `ResponseModel`."""

    def __init__(self, robot: Robot, model: ResponseModel, *, enabled: bool) -> None:
        """Unless `enabled`, it measures the noise and the drift, and nothing else."""
        self.deviation = Deviation(robot.pose_noise)
        self.stillness = Stillness(robot)
        self.cause: Cause | None = None
        """Why the robot is held, if it is."""
        self.doubted = False
        self.proven = False
        """Whether the robot has moved as told since the run last started."""
        self.loose = 0.0
        """Metres by which the model may be off until the next pose."""
        self._robot = robot
        self._model = model
        self._enabled = enabled
        self._last: Reading | None = None
        self._was_reset = False
        self._readings: deque[Reading] = deque(maxlen=140)
        self._calm: Reading | None = None  # The last at which nothing was amiss.
        self._excused_until = self._doubted_at = self._stands_since = self._next_try = 0.0
        self._next_search, self._search_pause = 0.0, 0.3
        self._reset_at = deque([-math.inf] * _MOST_RESETS, maxlen=_MOST_RESETS)

    def restart(self) -> None:
        """Trust the robot again, since the operator says so."""
        if self.cause:
            self.deviation.reset(ZERO)
            self.deviation.displace(ZERO)
            self.stillness = Stillness(self._robot)
            self._reset_at.extend([-math.inf] * _MOST_RESETS)
        self.cause, self.doubted, self.proven, self._last = None, False, False, None

    def excuse(self, seconds: float) -> None:
        """Do not go by the model for a while, as the robot may not have had those commands."""
        if not self.doubted:
            self._excused_until = self._model.time + seconds + 2 * self._model.response.total

    def skip_step(self) -> None:
        """Note that the vehicle's estimator has reset: the step to the next pose is not motion."""
        self._was_reset = True

    def hold(self, cause: Cause) -> None:
        """Hold the robot."""
        self.cause, self.doubted = cause, False

    def observe(self, time: float, place: Vector, *, driven: bool) -> None:
        """Take a pose. Unless the robot is `driven`, somebody else may be moving it."""
        model, deviation, last = self._model, self.deviation, self._last
        if self.cause or (last is not None and time - last.time < _PERIOD):
            return
        self._last = new = Reading(time, place, model.travelled.at(time), model.commanded.at(time))
        was_reset, self._was_reset = self._was_reset, False
        if last is None or time - last.time > self._robot.pose_timeout:
            deviation.resume()
            self._readings.clear()
            return
        still = place[:2] == last.place[:2] and (model.steers or place[2] == last.place[2])
        if still and driven and self._enabled:
            told = subtract(new.travelled, last.travelled)
            x, y, z = add(told, deviation.drift, time - last.time)
            self.stillness.add((x, y, 0.0 if model.steers else z), time - last.time)
        elif self.stillness.way:
            self.stillness.clear()
        if was_reset:
            begun = subtract(place, subtract(new.travelled, last.travelled))
            deviation.jumps = add(deviation.jumps, subtract(begun, last.place))
            last = last._replace(place=begun)
        judge = driven and time >= self._excused_until
        learn = not (still or self.doubted)
        deviation.update(
            last, new, model.response.total, judge=judge, learn=learn, loose=self.loose
        )
        self.loose = 0.0
        if not driven:
            self.doubted = False
        if not (judge or self.doubted):
            self._readings.clear()
        if deviation.jumps != ZERO:
            new = Reading(time, subtract(place, deviation.jumps), new.travelled, new.commanded)
        self._readings.append(new)
        if self.doubted:
            self._try(new)
        elif driven:
            self._watch(new)

    def _watch(self, new: Reading) -> None:
        deviation, first = self.deviation, self._readings[0]
        size = max(norm(deviation.unexplained), self.stillness.way)
        if self._calm is None or size <= 0.01 + 2 * deviation.noise + deviation.wander:
            self._calm = new
        # Heights that wander apart are no sign of a drone that is still on the ground.
        self.proven |= deviation.wander > 0.0
        if not self.proven:
            moved, told = subtract(new.place, first.place), subtract(new.travelled, first.travelled)
            self.proven = dot(moved, told) > (0.04 + 4 * deviation.noise) ** 2
        # A pose that stays the same to the last bit does not wander.
        blur = deviation.noise if self.stillness.way > _LIMIT else deviation.blur
        limit = _LIMIT + 4 * blur
        if not self._enabled:
            deviation.unexplained = ZERO
            return
        if size > limit and size > limit + norm(self._model.pending()) / 4:
            self.doubted, self._next_try = True, min(_RETRY * deviation.patience**2, _WAIT)
            self._doubted_at = self._stands_since = new.time
        elif size > _HINT + 4 * blur and new.time >= self._next_search:
            self._search(new.time)

    def _search(self, time: float) -> None:
        """Adopt a response that fits far better, unless it is quicker than the declared one."""
        known, idle = self._model.response, time - self._next_search
        self._search_pause = 0.2 if idle > 3.0 else min(1.5 * self._search_pause, 3.0)
        self._next_search = time + self._search_pause
        found = self._explain(time - 3.0, _SLOWEST)
        if found is None or found.response.total <= self._robot.response.total:
            return
        if abs(found.response.total - known.total) > 0.05 + known.total / 8:
            self._adopt(found, self.deviation.drift)

    def _explain(self, since: float, slowest: float) -> Explanation | None:
        known, deviation = self._model.response, self.deviation
        return explain(self._readings, since, known, slowest, deviation.noise, deviation.wander)

    def _adopt(self, found: Explanation, drift: Vector) -> None:
        model, last = self._model, self._last
        if found.response != model.response and last is not None:
            model.adopt(found.response, found.velocity)
            self._last = last._replace(travelled=model.travelled.at(last.time))
        self.deviation.reset(drift)
        self.stillness.clear()
        self.doubted, self._calm = False, None

    def _try(self, new: Reading) -> None:
        model, readings = self._model, self._readings
        if len(readings) > 1 and dist(readings[-2].commanded, new.commanded) > 1e-4:
            self._stands_since = new.time
        stood, known = new.time - self._stands_since, model.response
        frozen = self.stillness.seconds > _FROZEN and self.stillness.way > _LIMIT / 2
        calm = self._calm or readings[0]
        told, moved = subtract(new.commanded, calm.travelled), subtract(new.place, calm.place)
        blur = SCATTER * self._robot.pose_noise + longest_step(self.deviation.wander, 1.0)
        dropped = not model.steers and moved[2] < -2 * _LIMIT - blur and told[2] > -_LIMIT / 2
        if not (frozen or dropped):
            if stood < self._next_try:
                return
            self._next_try = stood + _RETRY
            since = self._doubted_at - _EVIDENCE * self.deviation.patience
            found = self._explain(since, max(stood, known.total))
            if found is not None and new.time - self._reset_at[0] > 60.0:
                self._reset_at.append(new.time)
                self._adopt(found, self.deviation.drift if self.deviation.wander else found.drift)
                return
            if stood < _WAIT + known.total:
                return
        flown = self.proven or model.steers
        self.hold(likely_cause(told, moved, blur, steers=model.steers, frozen=frozen, flown=flown))
