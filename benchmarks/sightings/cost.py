"""What sightings cost an agent in CPU time, and the swarm in bytes.

python -m benchmarks.sightings.cost [--sizes 3,5,8] [--seconds 20]

Burgers among chair legs drive at 20 Hz, each with ten scans of 360 rays a second. Two such swarms
take turns, tick by tick: one with sightings, and one on true poses without. The time per scan is
all that the first one's agents take longer, over their scans. The bytes are those of the states and
beacons that were sent, to each receiver and with their headers.
"""

import argparse
import time

from leader_selection.protocol.traffic import HEADERS, SIZES
from leader_selection.sim.distributed import Simulation
from testbed.trials import sightings


class Meter:
    """Stands in for each agent's `tick` in a simulation."""

    def __init__(self, scenario):
        self.world = Simulation(scenario)
        self.seconds = self.scans = self.bytes = 0
        for agent in self.world.agents:
            agent.tick = self._metered(agent.tick, len(agent.config.schedule[0]) + 1)

    def _metered(self, tick, readers):
        def metered(now, pose, inbox):
            began = time.process_time()
            output = tick(now, pose, inbox)
            self.seconds += time.process_time() - began
            self.scans += inbox.scan is not None
            self.bytes += readers * (SIZES["State"] + HEADERS) * bool(output.state)
            if output.beacon:
                length = SIZES["Beacon"] + HEADERS + len(output.beacon.sightings)
                self.bytes += (self.world.scenario.size - 1) * length
            return output

        return metered


def compare(size, seconds, send):
    keys = {"size": size, "rate": 20, "network": {"send": send}, "graph": {"type": "ring"}}
    plain = {"sightings": None, "each": {}, "actual": {}}
    meters = [Meter(sightings.laps(0, robots=robots, **keys)) for robots in ({}, plain)]
    for _ in range(round(20 * seconds)):
        for meter in meters:
            meter.world.step()
    return meters


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", default="3,5,8")
    parser.add_argument("--seconds", type=float, default=20.0)
    arguments = parser.parse_args()
    print(f"{'robots':>6}{'send':>12}{'ms per scan':>13}{'CPU, as a ratio':>17}{'more bytes':>12}")
    for size in map(int, arguments.sizes.split(",")):
        for send in ("every-tick", "on-change"):
            sighted, plain = compare(size, arguments.seconds, send)
            each = 1e3 * (sighted.seconds - plain.seconds) / sighted.scans
            ratio, more = sighted.seconds / plain.seconds, sighted.bytes / plain.bytes - 1
            print(f"{size:>6}{send:>12}{each:>13.2f}{ratio:>17.2f}{more:>12.1%}", flush=True)


if __name__ == "__main__":
    main()
