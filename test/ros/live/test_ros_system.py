"""The swarm among other ROS programs: namespaces and parameters."""

import json

from rcl_interfaces.srv import ListParameters, SetParameters
from rclpy.parameter import Parameter

from leader_selection.protocol.messages import State
from leader_selection.protocol.screening import Drops
from leader_selection.ros.transport.topics import Receiver
from testbed.live.lab import SMALL, command

SHARED = {"/tf", "/clock", "/diagnostics", "/rosout", "/parameter_events"}


def test_two_swarms_share_a_domain(lab):
    file = lab.folder / "pair.json"
    file.write_text(json.dumps({**SMALL, "agents": 2, "rate": 20}))
    states, receivers = {}, {}
    for name in ("north", "hall/south"):
        options = ("--namespace", name, "--processes", 1, "--out", lab.folder / name)
        lab.spawn(name, command("swarm", file, *options))
        receivers[name] = Receiver(lab.probe, State, f"/{name}/agent_1/state", Drops())
    lab.hooks.append(lambda: states.update((n, s) for n, r in receivers.items() for s in r.take()))

    def moving():
        return {name for name, state in states.items() if state.velocity[0] > 0.1}

    lab.until(lambda: moving() == {"north", "hall/south"}, "both move")
    lab.discovered("/north/swarm/master", "/hall/south/agent_0/agent")
    topics = {name for name, _ in lab.probe.get_topic_names_and_types()} - SHARED
    services = {name for name, _ in lab.probe.get_service_names_and_types()}
    homes = ("/north/", "/hall/south/", "/tests/probe/")
    assert [name for name in topics | services if not name.startswith(homes)] == []
    assert {"/north/swarm/run", "/hall/south/agent_0/cmd_vel"} <= topics

    status, said = lab.run("stop", "--namespace", "north")
    assert (status, "release --namespace north" in said) == (0, True)
    lab.diagnosed("north/swarm", "emergency stop")
    stopped_at = states["hall/south"].time
    lab.until(lambda: states["hall/south"].time > stopped_at + 0.5, "the other goes on")
    assert moving() == {"hall/south"}
    assert lab.diagnostics["hall/south/agent_0"] == "running"

    for name in receivers:
        lab.children[name].terminate()
        assert lab.ended(name) == 0
        assert json.loads((lab.folder / name / "summary.json").read_text())["duration"] > 0.0


def test_every_node_answers_for_its_parameters_and_warns_of_unknown_ones(lab):
    lab.prepare(agents=2, count=1)
    for label, process in lab.processes.items():
        lab.spawn(label, [*process.command(), "--ros-args", "-p", "gains.kp:=2.0"])
    for node in ("/swarm/master", "/swarm/monitor", "/agent_0/agent", "/agent_1/agent"):
        listed = lab.call(ListParameters, f"{node}/list_parameters", ListParameters.Request())
        assert "use_sim_time" in listed.result.names
    change = SetParameters.Request(
        parameters=[Parameter("use_sim_time", value=True).to_parameter_msg()]
    )
    (result,) = lab.call(SetParameters, "/agent_1/agent/set_parameters", change).results
    assert (result.successful, "give it to the launch" in result.reason) == (False, True)
    assert lab.logs().count("the parameter gains.kp is ignored here") == len(lab.processes)
    assert "did you mean 'gains.k_p'" in lab.logs()
