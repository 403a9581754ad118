"""What a live swarm says of its goal and its troubles, while it runs and afterwards."""

import json
import signal

from diagnostic_msgs.msg import DiagnosticArray

from leader_selection.ros.transport.loop import Mailbox, best_effort

ROUTE = {
    "agents": 3,
    "rate": 20,
    "start": {"spread": 0},
    "propagation": "relay",
    "reference": {"waypoints": [[1, 0], [1, 1], [3, 1]], "speed": 0.5},
}


def watch_values(lab):
    values, box = {}, Mailbox(lab.probe, DiagnosticArray, "/diagnostics", best_effort(10))

    def hook():
        for entry in (entry for array in box.take() for entry in array.status):
            values[entry.hardware_id] = {pair.key: pair.value for pair in entry.values}

    lab.hooks.append(hook)
    return values


def test_a_master_that_was_ended_goes_on_and_the_run_tells_of_it_and_of_a_dead_agent(lab):
    lab.prepare(**ROUTE)
    values = watch_values(lab)
    lab.start()
    lab.all_agents(lambda s: s.anchor[0] > 1.3, "the last leg is reached")
    lab.children["/swarm/master"].terminate()
    lab.until(lambda: values.get("swarm", {}).get("code") == "master_lost", "the master is missed")
    assert values["swarm"]["arrived"] == "false"
    since = len(lab.history)
    lab.start("/swarm/master")
    lab.until(lambda: values["swarm"]["arrived"] == "true", "the group arrives")
    assert min(state.anchor[1] for state in lab.history[since:]) > 0.8

    lab.children["/agent_2/agent"].send_signal(signal.SIGKILL)
    lab.until(lambda: values["agent_2"]["code"] == "agent_lost", "the agent is missed")
    lab.until(lambda: values["swarm"]["code"] == "agent_lost", "the swarm says so")
    lab.children["/swarm/monitor"].terminate()
    assert lab.ended("/swarm/monitor") == 0
    summary = json.loads((lab.folder / "out" / "summary.json").read_text())
    told = [(x["code"], x["robots"], x["until"] is None) for x in summary["incidents"]]
    assert summary["arrived"] is True
    assert ("master_lost", [], False) in told
    assert told[-1] == ("agent_lost", ["agent_2"], True)
