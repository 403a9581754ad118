"""What the filter keeps a robot clear of, or inside: one file each."""

from leader_selection.localisation.surroundings import Surroundings
from leader_selection.protocol.config import AgentConfig
from leader_selection.safety.barrier import Barrier
from leader_selection.safety.barriers.bounds import Bounds
from leader_selection.safety.barriers.collisions import Collisions
from leader_selection.safety.barriers.connectivity import Connectivity
from leader_selection.safety.barriers.fence import Fenced
from leader_selection.safety.barriers.obstacles import Obstacles
from leader_selection.safety.barriers.own import OwnBarrier
from leader_selection.safety.barriers.tether import Tether
from leader_selection.safety.tracker import Tracker
from leader_selection.vehicle.fleet import Fleet


def barriers_of(
    config: AgentConfig, fleet: Fleet, tracker: Tracker, surroundings: Surroundings | None
) -> list[Barrier]:
    """Return those that the scenario turns on."""
    swarm, index, safety, found = config.swarm, config.index, config.swarm.safety, list[Barrier]()
    if safety.avoid_collisions:
        found.append(Collisions(index, fleet, tracker))
    if safety.keep_connected and swarm.range is not None:
        found.append(Connectivity(index, fleet, tracker, swarm.range))
    if safety.avoid_collisions:
        found.append(Tether(swarm, fleet.robots[index], tracker))
    if safety.bounds is not None:
        found.append(Bounds(index, fleet, safety.bounds))
    if safety.fence is not None:
        found.append(Fenced(index, fleet, safety.fence))
    if surroundings is not None:
        found.append(Obstacles(fleet.robots[index], surroundings))
    return found + [OwnBarrier(fleet.robots[index], path) for path in safety.barriers]
