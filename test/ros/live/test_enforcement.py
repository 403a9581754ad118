"""A swarm under its own policy. It needs SROS 2, and a middleware that is built with security."""

import os
import subprocess
import sys

import pytest
from geometry_msgs.msg import Twist
from std_srvs.srv import Trigger

from leader_selection.ros.security.policy import policy_xml
from testbed.live.lab import PATIENCE, command

OPEN = """
import sys, rclpy
from geometry_msgs.msg import Twist
from std_srvs.srv import Trigger
rclpy.init()
node = rclpy.create_node("agent", namespace="agent_0")
for name in sys.argv[1:]:
    try:
        if name.endswith("cmd_vel"):
            node.create_publisher(Twist, name, 1)
        else:
            node.create_client(Trigger, name)
    except RuntimeError:
        continue
    print(name)
"""


def keys(lab, name):
    """Make a keystore with an authority of its own, and return the environment that uses it."""
    pytest.importorskip("sros2", reason="SROS 2 comes only with ROS")
    from sros2.api._artifact_generation import generate_artifacts

    policy = lab.folder / "policy.xml"
    policy.write_text(policy_xml(lab.scenario))
    generate_artifacts(lab.folder / name, [], [policy])
    return {
        **os.environ,
        "ROS_SECURITY_ENABLE": "true",
        "ROS_SECURITY_STRATEGY": "Enforce",
        "ROS_SECURITY_KEYSTORE": str(lab.folder / name),
    }


def run(words, environment):
    return subprocess.run(
        words, env=environment, capture_output=True, text=True, timeout=PATIENCE, check=False
    )


def test_only_the_operator_s_keys_command_the_swarm(lab):
    lab.prepare(agents=3, rate=20)
    ours, foreign = keys(lab, "ours"), keys(lab, "foreign")
    as_agent = {**ours, "ROS_SECURITY_ENCLAVE_OVERRIDE": "/swarm/agents/agent_0"}
    names = ["/agent_0/cmd_vel", "/agent_1/cmd_vel", "/swarm/cmd_vel", "/swarm/release"]
    tried = run([sys.executable, "-c", OPEN, *names], as_agent)
    if "security libraries" in tried.stderr:
        pytest.skip("this Fast DDS is built without security")
    assert tried.stdout.split() == ["/agent_0/cmd_vel"], tried.stderr

    steering = lab.probe.create_publisher(Twist, "/swarm/cmd_vel", 1)  # The probe has no keys.
    pause = lab.probe.create_client(Trigger, "/swarm/pause")
    for label, process in lab.processes.items():
        lab.spawn(label, process.command(), env=ours)
    lab.until(lambda: "live 3/3" in lab.logs(), "the swarm runs")

    assert "the master does not answer" in run(command("pause"), foreign).stderr
    assert "ROS refused" in run(command("pause"), as_agent).stderr
    assert (steering.get_subscription_count(), pause.service_is_ready()) == (0, False)
    assert (lab.history, "paused" in lab.logs()) == ([], False)

    assert run(command("pause"), ours).stdout == "paused\n"
    lab.until(lambda: "paused" in lab.logs(), "the swarm pauses")
    assert run(command("stop"), ours).stdout.startswith("stopped")
    lab.until(lambda: "emergency stop" in lab.logs(), "the swarm stops")
