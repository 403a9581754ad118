"""The robot's own beacon: what it says, and on which ticks."""

from collections.abc import Sequence

from leader_selection.localisation.hearsay import tell
from leader_selection.localisation.surroundings import Surroundings
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.config import AgentConfig
from leader_selection.safety.beacon_timing import BeaconTiming, OnChange
from leader_selection.safety.filter import SafetyFilter
from leader_selection.safety.hub import ThroughHub
from leader_selection.safety.together import Together
from leader_selection.safety.tracker import Tracker
from leader_selection.theory.vectors import norm
from leader_selection.vehicle.fleet import Fleet
from leader_selection.vehicle.motion import MotionState


class Broadcaster:
    """Gathers what an agent's parts have to tell the others, and hands them what comes."""

    def __init__(
        self,
        config: AgentConfig,
        fleet: Fleet,
        tracker: Tracker,
        surroundings: Surroundings | None,
        together: Together | None,
        filters: SafetyFilter | None,
    ) -> None:
        swarm = config.swarm
        timing = ThroughHub if swarm.has_hub else OnChange if swarm.on_change else BeaconTiming
        self.timing: BeaconTiming = timing(config, fleet, tracker)
        self._config = config
        self._tracker = tracker
        self._surroundings = surroundings
        self._together = together
        self._filters = filters

    def hear(self, time: float, beacons: Sequence[Beacon]) -> None:
        """Move on to the run time `time`, with the beacons that came."""
        self._tracker.hear(time, beacons)
        self.timing.hear(beacons)
        if self._surroundings is not None:
            self._surroundings.hearsay.hear(beacons)

    def compose(self, motion: MotionState, speed: float, *, held: bool) -> Beacon:
        """Return the beacon of a robot that stands so."""
        tracker, index = self._tracker, self._config.index
        beacon = Beacon(
            self._config.swarm.fingerprint,
            index,
            tracker.time,
            motion.pose.position,
            speed,
            held,
            silent=index,
            ahead=motion.ahead,
            spread=motion.spread,
            astray=motion.astray,
            members=tracker.members.record,
            abstains=tracker.abstains,
        )
        if tracker.silent:
            beacon = self._pass_on(beacon, list(tracker.silent.values()))
        if self._surroundings and (seen := self._surroundings.walkers_in_sight()):
            beacon = beacon._replace(walkers=tell(seen, complex(*beacon.position[:2])))
        if self._together is not None:
            beacon = beacon._replace(strain=self._together.strain)
        return self._filters.sign(beacon) if self._filters else beacon

    def _pass_on(self, beacon: Beacon, silent: list[Beacon]) -> Beacon:
        """Return `beacon` with the last place of one of the `silent` robots. They take turns."""
        last = silent[(self.timing.count + beacon.sender) % len(silent)]
        # Its lag counts as speed: those who hear this reckon with a timeout's travel.
        speed = last.speed + (norm(last.ahead) + last.spread) / self._config.swarm.timeout
        return beacon._replace(
            silent=last.sender,
            silent_position=last.position,
            silent_speed=speed,
            silent_time=last.time,
        )
