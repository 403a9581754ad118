"""What the monitor shows and saves of robots behind drivers."""

from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from leader_selection import build_scenario, open_run
from leader_selection.resources import config_directory
from leader_selection.ros.display.floor import publish_floor
from leader_selection.ros.display.markers import Picture
from leader_selection.ros.transport.loop import Mailbox, best_effort
from leader_selection.sim.distributed import World
from live import drivers
from live.test_robots import hardware, start


def test_a_held_leader_is_named_everywhere_and_the_run_keeps_its_way(lab):
    pictures = Mailbox(lab.probe, MarkerArray, "/swarm/markers", best_effort(5))
    fleet = [({"preset": "turtlebot3"}, drivers.TURTLEBOT3)] * 2
    keys = {"selection": {"strategy": "constant"}, "safety": {"avoid_obstacles": True}}
    keys["world"] = {"obstacles": [{"circle": [1, 0], "radius": 0.5}]}
    robots = hardware(lab, fleet, reference={"waypoints": [[30, 0.5]], "speed": 0.1}, **keys)
    start(lab, robots)
    lab.run_time(4.0)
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
    assert tuple(run.ways[0][1][-1]) == (30, 0.5, 0)
    assert 1.0 < run.summary["min_clearance"] < 1.51


def test_the_floor_waits_for_a_late_viewer_and_a_robot_that_checks_itself_is_no_alarm(lab):
    walker = {"circle": [1, 3], "radius": 0.2, "known": False, "velocity": [0.5, 0]}
    world = {"map": str(config_directory() / "maps" / "rooms.yaml")}
    world["obstacles"] = [walker, {"box": [[4, 5], [3, 3.5]]}]
    scenario = build_scenario(agents=2, dimension=2, world=world, start={"spread": 0})
    publish_floor(lab.probe, scenario)
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    (grid,) = lab.until(Mailbox(lab.probe, OccupancyGrid, "map", latched).take, "the map")
    assert (grid.header.frame_id, bytes(grid.data)) == ("map", scenario.world.map.data)
    assert (grid.info.width, grid.info.origin.position.x) == (scenario.world.map.width, -2.1)
    (standing,) = lab.until(Mailbox(lab.probe, MarkerArray, "obstacles", latched).take, "the box")
    assert [(m.pose.position.x, m.scale.y) for m in standing.markers] == [(4.5, 0.5)]

    picture, swarm = Picture(lab.probe, scenario), World(scenario)
    pictures = Mailbox(lab.probe, MarkerArray, "markers", best_effort())
    sample = swarm.step()._replace(time=2.0, problem="no way")
    states = [swarm.agents[0].state, swarm.agents[1].state._replace(usable=False)]
    lab.hooks.append(lambda: picture.show(Header(frame_id="map"), sample, states, 0.0))
    markers = {(m.ns, m.id): m for m in lab.until(pictures.take, "markers come")[0].markers}
    assert markers["walkers", 0].pose.position.x == 2.0
    assert ("problem", 0) in markers
    assert ("held", 1) not in markers
    assert markers["robots", 1].color.b == 1.0
