"""Which parameters are in force, also after the master was started again."""

from collections.abc import Mapping
from typing import Any

from leader_selection.protocol.messages import Tuning
from leader_selection.protocol.tuning import PARAMETERS, values
from leader_selection.scenario.model import Scenario

Values = dict[str, float | str]


class Tuner:
    """Lays three sources over the scenario, each over the last.

    1. What the master was started with.
    2. What the agents hold: the changes made under an earlier master. So a master that is started
       again with its old parameters file does not undo them.
    3. What the operator has told this master, even before it had heard an agent.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.tuning = Tuning()
        self._scenario = scenario
        self._initial: Values = {}
        self._held: Tuning | None = None
        self._ordered: Values = {}

    @property
    def values(self) -> Values:
        """The parameters in force, by name."""
        return values(self.tuning, self._scenario)

    @property
    def broadcast(self) -> Tuning:
        """What to tell the agents: nothing until one has said what it holds."""
        return Tuning() if self._held is None else self.tuning

    def change(self, changes: Mapping[str, float | str], time: float, *, initial: bool) -> None:
        """Take checked `changes` at the run's `time`."""
        (self._initial if initial else self._ordered).update(changes)
        self._settle(time)

    def learn(self, held: Tuning, time: float) -> None:
        """Learn what is in force on an agent."""
        held = held if held.serial else Tuning()
        if self._held is None or held > self._held:
            self._held = held
            self._settle(time)

    def _settle(self, time: float) -> None:
        held = self._held or Tuning()
        found = values(held, self._scenario)
        wanted = found | ({} if held.serial else self._initial) | self._ordered
        if wanted == found and (held > self.tuning or self._held is None):
            self.tuning = held
        elif wanted != self.values or held > self.tuning:
            fields: dict[str, Any] = {PARAMETERS[name]: value for name, value in wanted.items()}
            self.tuning = Tuning(max(held.serial, self.tuning.serial) + 1, time, **fields)
