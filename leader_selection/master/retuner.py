"""Puts changed parameters into force, and sends the lead where a new strategy wants it."""

from collections.abc import Mapping
from dataclasses import replace

from leader_selection.errors import InputError
from leader_selection.master.dispatcher import Dispatcher
from leader_selection.master.guidance import Guidance
from leader_selection.master.parameters import check_parameters
from leader_selection.master.roster import Roster
from leader_selection.master.tuner import Tuner, Values
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.messages import Status
from leader_selection.protocol.tuning import tuned
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.strategies import find_strategy, first_leader


class Retuner(Tuner):
    """Judges an operator's changes, and applies them to the master's own parts."""

    def __init__(
        self,
        scenario: Scenario,
        swarm: SwarmConfig,
        roster: Roster,
        dispatcher: Dispatcher,
        guidance: Guidance,
        clock: RunClock,
    ) -> None:
        super().__init__(scenario)
        self.central = find_strategy(swarm.selection.strategy).central
        """Whether the strategy in force needs the agents' states in the inbox."""
        self._swarm, self._roster, self._clock = swarm, roster, clock
        self._dispatcher, self._guidance = dispatcher, guidance
        self._nominee: int | None = None
        """Whom a new strategy names. It gets the lead once it confirms that, and so is alive."""
        self._leaders = {swarm.selection.strategy: first_leader(scenario)}

    def hear(self, status: Status) -> None:
        """Take what an agent holds, which may be from before a restart."""
        tuning = self.tuning
        self.learn(status.tuning, self._clock.time)
        if self.tuning != tuning:
            self._retune()

    def vet(self, changes: Mapping[str, object]) -> Values:
        """Return `changes` as `tune` would take them now, or raise InputError with the reason."""
        checked = check_parameters(changes, self._scenario)
        self._heir(checked)
        return checked

    def tune(self, changes: Mapping[str, object], *, initial: bool = False) -> None:
        """Change some parameters on every agent, or raise InputError and change none.

        `initial` ones are those that the master was started with; `Tuner` says when they yield.
        """
        checked, old = check_parameters(changes, self._scenario), self.values
        heir = self._heir(checked)
        self.change(checked, self._clock.time, initial=initial)
        if self.values["selection.strategy"] != old["selection.strategy"]:
            self._nominee = heir
            self._dispatcher.appoint(None)
        self._retune()

    def _heir(self, changes: Values) -> int | None:
        """Under a new strategy the leader stays, unless the strategy names one for good."""
        old = self.values["selection.strategy"]
        strategy = str(changes.get("selection.strategy", old))
        stays = strategy in (old, "constant") or find_strategy(strategy).rule
        if stays or not self._clock.running:
            return None
        leader = self.leader_under(strategy)
        status = self._roster.present().get(leader)
        if status is None or not status.ready:
            name = self._swarm.names[leader]
            raise InputError(f"{strategy} would have {name} lead, which is missing or held")
        return leader

    def leader_under(self, strategy: str) -> int:
        """Return who leads first under `strategy`."""
        if strategy not in self._leaders:
            selection = replace(self._scenario.selection, strategy=strategy)
            self._leaders[strategy] = first_leader(replace(self._scenario, selection=selection))
        return self._leaders[strategy]

    def _retune(self) -> None:
        swarm = tuned(self._swarm, self.tuning) if self.tuning.serial else self._swarm
        self.central = find_strategy(swarm.selection.strategy).central
        self._dispatcher.succession.retune(swarm)
        self._guidance.set_speed(float(self.values["reference.speed"]))

    def appoint(self) -> None:
        """Send the lead to the nominee once it and a chain to it have confirmed the new strategy.

        Sent across a cut, the lead would be lost, and its part left without one for a timeout.
        """
        if (nominee := self._nominee) is None:
            return
        present = self._roster.present()
        confirmed = {i: s.position for i, s in present.items() if s.tuning == self.tuning}
        able = nominee in confirmed and present[nominee].ready and self._roster.is_fresh(nominee)
        if able and self._dispatcher.reaches(nominee, self._clock.time, confirmed):
            self._nominee = None
            self._dispatcher.appoint((nominee, present[nominee].incarnation))
