"""What the monitor shows and saves of robots behind drivers."""

from visualization_msgs.msg import MarkerArray

from leader_selection import open_run
from leader_selection.ros.transport.loop import Mailbox, best_effort
from live import drivers
from live.test_robots import hardware, start


def test_a_held_leader_is_named_everywhere_and_the_summary_knows_its_odometry(lab):
    pictures = Mailbox(lab.probe, MarkerArray, "/swarm/markers", best_effort(5))
    fleet = [({"preset": "turtlebot3"}, drivers.TURTLEBOT3)] * 2
    robots = hardware(lab, fleet, selection={"strategy": "constant"})
    start(lab, robots)
    lab.run_time(2.0)
    robots[0].clock_error = 100
    lab.diagnosed("agent_0", "synchronise the clocks")
    lab.diagnosed("swarm", "held: agent_0")

    def picture_of_it():
        for picture in pictures.take():
            markers = {(m.ns, m.id): m for m in picture.markers if m.action == m.ADD}
            if ("held", 0) in markers and "clocks" in markers["held", 0].text:
                return markers
        return None

    markers = lab.until(picture_of_it, "RViz names it")
    assert markers["held", 0].text.startswith("agent_0")
    halos = [marker.pose.position.y for (name, _), marker in markers.items() if name == "leader"]
    assert markers["robots", 0].pose.position.y not in halos
    lab.until(lambda: "running  held: agent_0" in lab.logs(), "the status line names it")
    lab.run_time(lab.states[1].time + 1.0)
    lab.children["/swarm/monitor"].terminate()
    assert lab.ended("/swarm/monitor") == 0

    run = open_run(lab.folder / "out")
    entry = next(entry for entry in run.summary["held"] if "clocks" in entry["reason"])
    assert entry["name"] == "agent_0"
    assert entry["time"] > 1.5
    assert run.held[-1, 0]
    assert "cannot see wheel slip" in run.summary["notes"][0]
    assert "agent_0 was held" in lab.logs()
    assert "cannot see wheel slip" in lab.logs()
    assert abs(run.headings[0, 0] - 0.9) < 0.05
    assert run.commands[:, 1].any()
    assert run.command_ages.any()
