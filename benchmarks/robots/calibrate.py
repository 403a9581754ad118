"""How near `calibrate` comes to a simulated robot's delay plus lag.

python -m benchmarks.robots.calibrate [SEEDS]

Each seed draws a delay up to 0.2 s, a lag of 0.1 to 0.8 s, a drift up to 2 cm/s on each axis, a
pose noise up to 1 cm and, for every other seed, a dead band. The agents are told none but the
noise. `monitored` records as the live monitor does, from the agents' states, with poses that come
at 10 Hz and 30 ms late.
"""

import argparse
from pathlib import Path
from random import Random

import numpy as np
import yaml

from leader_selection import Run, Scenario, build_scenario, simulate
from leader_selection.report.calibration.calibrate import calibrate
from leader_selection.report.errors import Chunk
from leader_selection.report.recorder import Recorder
from leader_selection.report.run import from_chunks
from leader_selection.resources import config_directory
from leader_selection.ros.nodes.observer import Observer
from leader_selection.sim.body import Body
from leader_selection.sim.distributed import Simulation
from leader_selection.vehicle.motion import Pose

ROBOTS = {
    "holonomic": {"model": "holonomic", "max_speed": 0.5, "max_acceleration": 1.0},
    "differential": {
        "preset": "turtlebot3",
        "driver": "built-in",
        "look_ahead": 0.2,
        "max_acceleration": 0.5,
    },
}


def thin_poses(body: Body, every: int) -> None:
    """Let only every so many poses of `body` through."""
    measure, ticks = body.measure, iter(range(10**9))

    def sometimes(now: float) -> Pose | None:
        return None if next(ticks) % every else measure(now)

    body.measure = sometimes  # type: ignore[method-assign,assignment]


def monitored(scenario: Scenario) -> Run:
    """Simulate, and record what the agents say, each at an instant of its own in the tick."""
    world, observer = Simulation(scenario), Observer(scenario)
    chunks: list[Chunk] = []
    recorder = Recorder(scenario, None, chunks.append)
    phases = [Random(f"{scenario.seed} {name}").random() / scenario.rate for name in scenario.names]
    for body in world.bodies:
        thin_poses(body, round(scenario.rate / 10))
    while world.time < (scenario.duration or 0.0):
        world.step()
        for agent, phase in zip(world.agents, phases, strict=True):
            assert agent.state is not None
            observer.hear(agent.state._replace(time=agent.state.time + phase))
        for status in world.statuses.values():
            observer.hear_status(status)
        for sample in observer.samples(world.time):
            recorder.add(sample)
    return from_chunks(scenario, recorder.close(scenario.rate, {"model": "live"}), chunks)


def miss(name: str, robots: str, live: bool, seed: int) -> float:
    """Return the printed delay plus lag over the true one, less one, of the worst robot."""
    draw = Random(seed).uniform
    delay, lag = draw(0.0, 0.2), draw(0.1, 0.8)
    keys = yaml.safe_load((config_directory() / f"{name}.yaml").read_text(encoding="utf-8"))
    drift = [draw(-0.02, 0.02) for _ in range(keys["dimension"])]
    actual = {"delay": delay, "lag": lag, "drift": drift, "dead_band": seed % 2 * draw(0.01, 0.03)}
    keys["robots"] = ROBOTS[robots] | {"actual": actual, "pose_noise": draw(0.0, 0.01)}
    keys["robots"]["pose_delay"] = 0.03 * live
    scenario = build_scenario(**keys | {"seed": seed, "network": {"send": "every-tick"}})
    result = calibrate((monitored if live else simulate)(scenario), Path(name))
    if result.error or not result.keys:
        return np.nan
    found = yaml.safe_load(result.keys)["robots"]
    totals = [sum(own["response"].values()) for own in (found, *found.get("each", {}).values())]
    return float(max((total / (delay + lag) - 1.0 for total in totals), key=abs))


def main() -> None:
    """Print a row for each scenario, kind of robot and way of recording."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="?", type=int, default=20)
    seeds = parser.parse_args().seeds
    print("| scenario | robots | recorded | refused | mean miss | worst miss |")
    for name, robots in (
        ("calibrate", "holonomic"),
        ("calibrate", "differential"),
        ("drones", "holonomic"),
        ("wheeled", "differential"),
    ):
        for live in (False, True):
            misses = np.array([miss(name, robots, live, seed) for seed in range(seeds)])
            cells = (f"{np.nanmean(misses):+.1%}", f"{np.nanmax(abs(misses)):.1%}")
            row = (f"`{name}`", robots, "monitored" if live else "simulated")
            print("|", " | ".join((*row, str(np.isnan(misses).sum()), *cells)), "|", flush=True)


if __name__ == "__main__":
    main()
