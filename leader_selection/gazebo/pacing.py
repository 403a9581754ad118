"""How far simulated time may run: never much past the next tick of the slowest agent.

Gazebo gets a limit, at which it pauses by itself. So the world waits even when the computer is
too busy to run the code that sets the limits.
"""

import math

_SLACK = 0.5
"""Ticks by which an agent may be late before the world waits. It makes up for up to two."""

_IDLE = 0.2
"""Simulated seconds that are granted at a time while nobody ticks, as before the agents are up."""

_NOTICED = 0.9
"""Seconds of waiting that call for a word: just before the nodes say that time stands still."""

PATIENCE = 5.0
"""Seconds of real time for which the world waits for one agent. Then it counts as dead."""


class Pacer:
    """Follows the agents' ticks. `time` is simulated, and `wall` is real."""

    def __init__(self, rate: float, step: float) -> None:
        """`rate` is the agents', in Hz, and `step` the most that the clock moves at once, in s."""
        self._allowance = 1.0 / rate + max(_SLACK / rate, step)
        self._ticked: dict[int, float] = {}
        self._waits_since: dict[int, float] = {}

    def hear_heartbeat(self, agent: int, time: float) -> None:
        """Learn that an agent lives. From now on the world waits for it."""
        self._ticked.setdefault(agent, time)
        self._waits_since.pop(agent, None)

    def hear_command(self, agent: int, time: float) -> None:
        """Learn of a tick. It proves no life, since a watchdog commands a dead agent's robot."""
        if agent in self._ticked:
            self._ticked[agent] = time

    def release(self) -> None:
        """Wait for nobody, until their next heartbeats."""
        self._ticked.clear()
        self._waits_since.clear()

    def late(self, wall: float) -> list[int]:
        """Return the agents for which the world has waited long."""
        slowest = min(self._ticked.values(), default=0.0)
        waits = self._waits_since.items()
        return [a for a, since in waits if wall - since > _NOTICED and self._ticked[a] == slowest]

    def limit(self, time: float, wall: float) -> float:
        """Return the simulated time up to which the world may run."""
        for agent, ticked in list(self._ticked.items()):
            if time >= ticked + self._allowance:
                self._waits_since.setdefault(agent, wall)
            if wall - self._waits_since.get(agent, math.inf) > PATIENCE:
                del self._ticked[agent], self._waits_since[agent]
        return min(self._ticked.values()) + self._allowance if self._ticked else time + _IDLE
