"""What the monitor shows and saves of robots behind drivers."""

from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header, String
from visualization_msgs.msg import MarkerArray

from leader_selection import build_scenario, load_scenario, open_run
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.messages import Orders
from leader_selection.protocol.phase import Phase
from leader_selection.resources import config_directory
from leader_selection.ros.display.diagnostics import Health
from leader_selection.ros.display.floor import LATCHED, obstacle, publish_floor
from leader_selection.ros.display.markers import Picture
from leader_selection.ros.display.snapshots import Snapshots
from leader_selection.ros.transport.loop import Mailbox, best_effort
from leader_selection.ros.transport.topics import VIEW_SETTING, VIEW_SNAPSHOT
from leader_selection.sim.distributed import Simulation
from leader_selection.view.snapshot import read_setting, read_snapshot
from live.test_robots import hardware, start
from testbed.live import drivers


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
    lab.sampled(lab.states[1].time + 2.0)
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


def test_a_hundred_changed_markers_are_those_that_a_new_picture_has(lab):
    scenario = build_scenario(agents=100, rate=20)
    swarm, header = Simulation(scenario), Header(frame_id="world")
    old, pictures = (
        Picture(lab.probe, scenario),
        Mailbox(lab.probe, MarkerArray, "markers", QoSProfile(depth=1)),
    )
    new = Picture(lab.probe, scenario)
    lab.until(lambda: old.wanted and new.wanted, "they match")

    def markers_of(picture, sample):
        picture.show(header, sample, [agent.state for agent in swarm.agents], sample.time)
        (array,) = lab.until(pictures.take, "markers come")
        return [marker for marker in array.markers if marker.ns != "trails"]

    markers_of(old, swarm.step()._replace(held={5: Cause(Code.STUCK)}, leader=1))
    later = [swarm.step() for _ in range(3)][-1]._replace(held={6: Cause(Code.NO_POSE)}, leader=2)
    *changed, gone = markers_of(old, later)
    assert changed == markers_of(new, later)
    assert (gone.ns, gone.id, gone.action) == ("held", 5, gone.DELETE)
    assert sum(marker.ns == "robots" for marker in changed) == 100


def test_a_spare_robot_is_grey_and_no_lettering_is_inside_an_obstacle(lab):
    scenario = load_scenario("patrol")
    swarm, picture = Simulation(scenario), Picture(lab.probe, scenario)
    pictures = Mailbox(lab.probe, MarkerArray, "markers", QoSProfile(depth=1))
    lab.until(lambda: picture.wanted, "they match")
    header, sample = Header(frame_id="world"), swarm.step()
    picture.show(header, sample, [agent.state for agent in swarm.agents], 0.0)
    (array,) = lab.until(pictures.take, "markers come")
    bodies = [marker for marker in array.markers if marker.ns == "robots"]
    assert [body.id for body in bodies if body.color.r == body.color.b] == [3]
    shelf = obstacle(header, "obstacles", 0, scenario.world.obstacles[0])
    texts = [marker for marker in array.markers if marker.text]
    assert min(text.pose.position.z for text in texts) > shelf.scale.z


def test_the_page_is_told_who_is_held_or_silent_or_has_not_heard_the_stop(lab):
    scenario = build_scenario(agents=5)
    swarm, health = Simulation(scenario), Health(scenario)
    snapshots = Snapshots(lab.probe, scenario, health)
    assert not snapshots.wanted
    sample = swarm.step()._replace(alive=[False, True, True, True, True], leader=0)
    stopped = Orders(starts=1, stopped=1)
    changes = {1: {"problem": "stuck"}, 2: {"orders": Orders(starts=1)}, 3: {"warning": "odd"}}
    for i, change in changes.items():
        health.hear(swarm.statuses[i]._replace(orders=stopped)._replace(**change), 0.0)
    lab.hooks.append(lambda: snapshots.show(sample, 0.0, Phase.STOPPED, ""))
    (setting,) = lab.until(Mailbox(lab.probe, String, VIEW_SETTING, LATCHED).take, "the setting")
    (text,) = lab.until(Mailbox(lab.probe, String, VIEW_SNAPSHOT, best_effort()).take, "a snapshot")
    snapshot = read_snapshot(text.data, read_setting(setting.data)[0], 5)
    assert snapshot.conditions == ("silent", "held", "unstopped", "warned", "warned")
    assert snapshot.remarks == ("", "stuck", "", "odd", "its status is not heard")
    assert snapshot.leader is None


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

    picture, swarm = Picture(lab.probe, scenario), Simulation(scenario)
    pictures = Mailbox(lab.probe, MarkerArray, "markers", best_effort())
    sample = swarm.step()._replace(time=2.0, problem=Cause(Code.NO_WAY, (1, 2)))
    states = [swarm.agents[0].state, swarm.agents[1].state._replace(usable=False)]
    lab.hooks.append(lambda: picture.show(Header(frame_id="map"), sample, states, 0.0))
    markers = {(m.ns, m.id): m for m in lab.until(pictures.take, "markers come")[0].markers}
    assert markers["walkers", 0].pose.position.x == 2.0
    assert ("problem", 0) in markers
    assert ("held", 1) not in markers
    assert markers["robots", 1].color.b == 1.0
