"""How soon a changed parameter is in force on ten agents, and whether goals delay a stop.

python -m benchmarks.live.programming [simulated] [live] [linux_defaults]

`live` needs root: each agent gets a virtual computer, as in network/, and no packet leaves the
machine. Its times run from the operator's call to the tick of the last agent, on one clock.
It has the ARP settings that docs/network.md recommends, and `linux_defaults` has not.
"""

import argparse
import itertools
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random, uniform
from statistics import median

from benchmarks.network.hosts import BenchmarkError, Hosts, require_tools
from benchmarks.network.run import ARP
from leader_selection import build_scenario
from leader_selection.ros.processes.plan import prepare_folder
from leader_selection.sim.distributed import Simulation

AGENTS, LOSS, TRIALS = 10, 30, 25
SENDING = ("every-tick", "on-change")
SWARM = {"agents": AGENTS, "dimension": 2, "duration": None, "propagation": "relay"}


def report(name, seconds):
    middle, worst = median(seconds), max(seconds)
    figures = f"median {middle:.3f} s, worst {worst:.3f} s, {sum(s > 1 for s in seconds)} over 1 s"
    print(f"{name:<46}{len(seconds):>4} trials, {figures}", flush=True)


def simulated():
    for send, rate in itertools.product(SENDING, (10, 20, 100)):
        network, times, random = {"loss": LOSS / 100, "send": send}, [], Random(0)
        world = Simulation(build_scenario(**SWARM, rate=rate, network=network))
        for trial in range(100):
            for _ in range(round(random.uniform(0.1, 0.6) * rate)):
                world.step()
            began, gain = world.time, 1 + trial / 1000
            world.master.tuner.tune({"gains.k_p": gain})
            while any(agent.knowledge.tuned.gains.k_p != gain for agent in world.agents):
                world.step()
            times.append(world.time - began)
        report(f"a change, simulated, {rate} Hz, {send}", times)


def live(recommended=True):
    require_tools()
    for send in SENDING:
        with tempfile.TemporaryDirectory() as name, Hosts(AGENTS + 1) as hosts:
            for host in range(hosts.count if recommended else 0):
                hosts.tune_arp(host, **ARP)
            measure(hosts, Path(name), send)


def linux_defaults():
    live(recommended=False)


def measure(hosts, folder, send):
    keys = {"reference": {"velocities": [[1, 0]]}, "network": {"send": send}}
    file = str(prepare_folder(build_scenario(**SWARM, **keys, rate=20), folder / "out"))
    environment = {**os.environ, "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_DOMAIN_ID": "35"}
    environment |= {"ROS_HOME": str(folder), "ROS_LOCALHOST_ONLY": "0"}
    environment.pop("ROS_STATIC_PEERS", None)

    def start(host, *words):
        with (folder / f"{words[0]}-{host}").open("w") as log:
            command = [sys.executable, "-m", __spec__.name, "--child", *words]
            return hosts.start(host, command, env=environment, stdout=log, stderr=subprocess.STDOUT)

    def notes(name):
        lines = (folder / name).read_text().splitlines()
        return [json.loads(line[5:]) for line in lines if line.startswith("note ")]

    def delays(job, reached):
        """Return, for each call of the operator, the time until all agents had `reached` it."""
        if start(AGENTS, job).wait(300):
            raise BenchmarkError((folder / f"{job}-{AGENTS}").read_text())
        logs = [notes(f"agent-{i}") for i in range(AGENTS)]
        return [
            max(
                next((at for at, *seen in log if at > began and reached(value, *seen)), math.inf)
                for log in logs
            )
            - began
            for began, value in notes(f"{job}-{AGENTS}")
        ]

    start(AGENTS, "master", file)
    for i in range(AGENTS):
        start(i, "agent", file, str(i))
    end = time.monotonic() + 120.0
    while not all(any(moves for *_, moves in notes(f"agent-{i}")) for i in range(AGENTS)):
        if time.monotonic() > end:
            raise BenchmarkError("no start: " + (folder / f"master-{AGENTS}").read_text())
        time.sleep(0.2)
    if send == SENDING[0]:
        stops = delays("stop", lambda _, gain, moves: not moves)
        report("a stop", stops[::2])
        report("a stop, just after a goal of 1,000 poses", stops[1::2])
    hosts.impair(LOSS)
    before = hosts.counters()
    times = delays("tune", lambda wanted, gain, moves: wanted <= gain < 2)
    lost, offered = (hosts.counters()[key] - before[key] for key in ("lost", "offered"))
    report(f"a change, live, 20 Hz, {send}, {lost / offered:.0%} lost", times)


def note(*values):
    print("note", json.dumps([time.monotonic(), *values]), flush=True)


def run_node(words):
    """Run a node. An agent notes when its gain changes, and when its robot starts or stops."""
    from leader_selection.ros.__main__ import main
    from leader_selection.ros.nodes.agent import AgentNode

    step, last = AgentNode.step, None

    def noted_step(node, now):
        nonlocal last
        step(node, now)
        seen = (node.agent.knowledge.tuned.gains.k_p, any(node.agent.state.velocity))
        if seen != last:
            note(*(last := seen))

    AgentNode.step = noted_step
    return main(words)


def operate(job):
    import rclpy
    from rcl_interfaces.srv import SetParameters
    from rclpy.action import ActionClient
    from rclpy.parameter import Parameter
    from std_srvs.srv import Trigger

    from leader_selection.action import FollowWaypoints
    from leader_selection.ros.follow_waypoints import point
    from leader_selection.ros.transport.loop import ros_context

    def connect(kind, name):
        client = node.create_client(kind, f"/swarm/{name}")
        assert client.wait_for_service(60.0), f"{name} is not there"
        return client

    def call(client, request):
        future = client.call_async(request)
        rclpy.spin_until_future_complete(node, future, timeout_sec=10.0)
        assert future.done(), f"{client.srv_name} does not answer"

    with ros_context([]):
        node = rclpy.create_node("_benchmark", start_parameter_services=False)
        setter = connect(SetParameters, "master/set_parameters")
        stop, release = connect(Trigger, "emergency_stop"), connect(Trigger, "release")
        goals = ActionClient(node, FollowWaypoints, "/swarm/follow_waypoints")
        assert goals.wait_for_server(60.0), "the action is not there"
        time.sleep(2.0)
        for trial in range(TRIALS if job == "tune" else 0):
            note(gain := 1 + trial / 100)
            change = Parameter("gains.k_p", value=gain).to_parameter_msg()
            call(setter, SetParameters.Request(parameters=[change]))
            time.sleep(uniform(1.1, 1.2))
        for trial in range(TRIALS - 1 if job == "stop" else 0):
            goals.send_goal_async(FollowWaypoints.Goal(poses=[point("500,0")]))
            time.sleep(uniform(0.5, 0.6))
            if trial % 2:
                goals.send_goal_async(FollowWaypoints.Goal(poses=[point("600,0")] * 1000))
            note(None)
            call(stop, Trigger.Request())
            time.sleep(0.4)
            call(release, Trigger.Request())
        node.destroy_node()
    return 0


def main():
    if sys.argv[1:2] == ["--child"]:
        return operate(sys.argv[2]) if sys.argv[2] in ("tune", "stop") else run_node(sys.argv[2:])
    parts = {part.__name__: part for part in (simulated, live, linux_defaults)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    try:
        for name in parser.parse_args().parts or parts:
            parts[name]()
    except BenchmarkError as error:
        return f"error: {error}"
    return 0


if __name__ == "__main__":
    sys.exit(main())
