"""How long the swarm is without a leader after a crash, and a robot without its agent.

python -m benchmarks.faults.failover [simulated] [live] [watchdog] [noise]
    [--send MODE] [--trials N]

`simulated` and `live` run `paper` under both values of `network.send`, unless one is named.
`noise` shows what hysteresis and a dwell time do to hand-overs and to tracking.
"""

import argparse
import os
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from random import Random, uniform
from statistics import mean, median

from leader_selection import build_scenario, load_scenario
from leader_selection.ros.transport.middleware import node_environment
from leader_selection.scenario.model import Fault, Network
from leader_selection.sim.compare import Job, cores, summaries
from leader_selection.sim.distributed import samples

SENDS = ["every-tick", "on-change"]


def report(name, seconds):
    middle, worst = median(seconds), max(seconds)
    print(f"{name:<48}{len(seconds):>4} trials, median {middle:.2f} s, worst {worst:.2f} s")


def paper(send, seed=0):
    return replace(load_scenario(seed=seed), network=Network(send=send))


def simulated(options):
    for send in options.send:
        times = []
        for seed in range(options.trials or 100):
            at = round(Random(seed).uniform(0.5, 12.0), 2)
            scenario = replace(paper(send, seed), faults=(Fault("crash", at, target="leader"),))
            times.append(next(s.time for s in samples(scenario) if s.time > at and s.leaders) - at)
        report(f"crash to a new leader, simulated, {send}", times)


@contextmanager
def running(scenario):
    """Start the nodes, and yield a probe and a function that kills an agent and starts it again."""
    from leader_selection.ros.processes.plan import prepare_folder, swarm_processes
    from leader_selection.ros.transport.loop import TickingNode, ros_context

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with tempfile.TemporaryDirectory() as folder:
        processes = swarm_processes(scenario, prepare_folder(scenario, Path(folder)))
        children = {p.label: subprocess.Popen(p.command(), **quiet) for p in processes}

        @contextmanager
        def killed(index):
            label = f"/agent_{index}/agent"
            children[label].kill()
            yield time.monotonic()
            children[label].wait()
            children[label] = subprocess.Popen(children[label].args, **quiet)

        try:
            with ros_context([]), TickingNode("probe", "benchmark") as probe:
                yield probe, killed
        finally:
            for child in children.values():
                child.terminate()
            for child in children.values():
                child.wait()


def wait_for(condition):
    end = time.monotonic() + 60.0
    while not (result := condition()):
        if time.monotonic() > end:
            raise TimeoutError("the swarm did not get there")
        time.sleep(0.002)
    return result


def kill_a_leader(send):
    """Return the time to the next leader, or None if the one killed had just handed over."""
    from leader_selection.protocol.messages import Announcement
    from leader_selection.protocol.screening import Drops
    from leader_selection.ros.transport import topics

    with running(replace(paper(send), duration=None)) as (probe, killed):
        words = topics.Receiver(probe, Announcement, topics.LEADER, Drops())
        wait_for(words.take)
        time.sleep(uniform(0.5, 12.0))
        words.take()
        claim = wait_for(words.take)[0].claim
        with killed(claim.leader) as killed_at:
            new = wait_for(lambda: [w for w in words.take() if w.claim[:3] > claim[:3]])
            return time.monotonic() - killed_at if new[0].claim.epoch > claim.epoch else None


def live(options):
    for send in options.send:
        times = []
        # A new swarm each time: an agent that is still rejoining may lead a part of its own.
        while len(times) < (options.trials or 40):
            if (seconds := kill_a_leader(send)) is not None:
                times.append(seconds)
        report(f"kill -9 to a new leader, live, {send}", times)


def watchdog(options):
    from geometry_msgs.msg import PoseStamped, Twist
    from std_srvs.srv import Trigger

    from leader_selection.ros.transport.loop import Mailbox, best_effort

    robots = {"driver": "hardware", "pose": {"type": "PoseStamped"}}
    keys = {"robots": robots, "safety": {"check_motion": False}}  # These robots never move.
    scenario = build_scenario(agents=2, dimension=2, duration=None, rate=20, **keys)
    times = []
    with running(scenario) as (probe, killed):
        poses = [probe.create_publisher(PoseStamped, f"/agent_{i}/odom", 1) for i in range(2)]
        commands = Mailbox(probe, Twist, "/agent_0/cmd_vel", best_effort())
        start = probe.create_client(Trigger, "/swarm/start")

        def stand():
            for i, publisher in enumerate(poses):
                message = PoseStamped()
                message.pose.position.x = float(i)
                publisher.publish(message)

        probe.create_timer(0.05, stand)

        def moves():
            start.call_async(Trigger.Request())
            time.sleep(1.0 + uniform(0.0, 0.05))
            return any(command != Twist() for command in commands.take())

        for _ in range(options.trials or 30):
            wait_for(moves)
            with killed(0) as killed_at:
                wait_for(lambda: Twist() in commands.take())
                times.append(time.monotonic() - killed_at)
    report("kill -9 to zero velocity, live", times)


def noise(_):
    print(f"{'paper, 10 seeds':<36}{'hand-overs':>11}{'error integral':>16}")
    plain = None
    cases = [(0.0, 0.0, 0.0), (0.0, 0.02, 0.0), (0.0, 0.0, 0.25), (0.01, 0.0, 0.0)]
    for deviation, hysteresis, dwell in [
        *cases,
        (0.01, 0.02, 0.0),
        (0.01, 0.05, 0.0),
        (0.01, 0.0, 0.25),
    ]:
        jobs = []
        for scenario in (load_scenario(seed=seed) for seed in range(10)):
            robots = tuple(replace(robot, pose_noise=deviation) for robot in scenario.robots)
            selection = replace(scenario.selection, hysteresis=hysteresis, dwell=dwell)
            jobs.append(Job(replace(scenario, robots=robots, selection=selection), "distributed"))
        results = list(summaries(jobs, cores()))
        handovers, integral = (mean(r[k] for r in results) for k in ("handovers", "error_integral"))
        plain = plain or integral
        name = f"noise {deviation:g} m, hysteresis {hysteresis:g}, dwell {dwell:g}"
        print(f"{name:<40}{handovers:>7.0f}{integral / plain:>16.2f}", flush=True)


def main():
    parts = {part.__name__: part for part in (simulated, live, watchdog, noise)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--send", nargs=1, choices=SENDS, default=SENDS)
    parser.add_argument("--trials", type=int)
    options = parser.parse_args()
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", "34")
    os.environ.update(node_environment(os.environ))  # For the probe; the nodes do it themselves.
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
