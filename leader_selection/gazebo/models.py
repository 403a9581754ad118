"""The robots as Gazebo models, each scaled to its radius r and weighing about 1 kg.

A model's origin is the position that its agent knows: on the floor under the centre of a ground
robot, and at the centre of a flying one.
"""

import math
from xml.etree.ElementTree import Element

from leader_selection.gazebo.release import Release
from leader_selection.gazebo.sdf import Tree, add, add_collision, add_system, add_visual, at, fill
from leader_selection.gazebo.topics import COMMAND, SCAN, TRUE_POSE, WHEEL_ODOMETRY, topic
from leader_selection.gazebo.turtlebot3 import DROP, TurtleBot3
from leader_selection.gazebo.wheels import mismatch_wheels
from leader_selection.scenario.model import Scenario
from leader_selection.vehicle.robot import Robot, ScanLink
from leader_selection.vehicle.sensing import OdometryError

_SMALLEST = 0.02
"""The least radius, in m. A scenario may have zero, which physics cannot."""

_BLUE = (0.25, 0.6, 1.0, 1.0)
_DARK = (0.1, 0.1, 0.1, 1.0)
_WHITE = (1.0, 1.0, 1.0, 1.0)


def has_gravity(scenario: Scenario) -> bool:
    """Return whether the world has gravity and a solid floor. Only wheels need them."""
    return any(robot.kinematics.steers for robot in scenario.robots)


def model_name(namespace: str) -> str:
    """Return the name of a robot's model."""
    reserved = namespace == "world" or namespace.startswith("__")  # SDF keeps these for itself.
    return f"robot-{namespace}" if reserved else namespace


def add_robot(
    world: Element, scenario: Scenario, index: int, release: Release, turtlebot3: TurtleBot3 | None
) -> None:
    """Append the model of one robot, at its start pose."""
    robot, namespace = scenario.robots[index], scenario.namespaces[index]
    start = scenario.start
    (x, y, z), heading = robot.actual.put_down(start.positions[index], start.headings[index])
    if turtlebot3 and robot.kinematics.steers:
        model, z = turtlebot3.copy_for(namespace), DROP
    else:
        model = _our_model(scenario, index, release)
    if robot.kinematics.steers and robot.actual.odometry != OdometryError():
        mismatch_wheels(model, robot.actual.odometry)
    model.set("name", model_name(namespace))
    fill(model, {"pose": at(x, y, z, heading)})
    world.append(model)
    odometry = {
        "odom_topic": topic(namespace, TRUE_POSE),
        "odom_frame": scenario.frame,
        "robot_base_frame": namespace,
        "dimensions": 3,
        "odom_publish_frequency": 2.0 * scenario.rate,  # So that every tick finds a new pose.
    }
    add_system(model, release, "OdometryPublisher", odometry)


def _our_model(scenario: Scenario, index: int, release: Release) -> Element:
    robot, namespace = scenario.robots[index], scenario.namespaces[index]
    model, radius = Element("model"), max(robot.radius, _SMALLEST)
    command = {"topic": topic(namespace, COMMAND)}
    flies = scenario.dimension == 3 and not robot.kinematics.on_floor
    if robot.kinematics.steers:
        drive = {**command, **_wheeled(model, radius), **_limits(robot)}
        if robot.pose.topic == WHEEL_ODOMETRY:
            drive["odom_topic"] = topic(namespace, WHEEL_ODOMETRY)
            drive["odom_publish_frequency"] = 2.0 * scenario.rate
        add_system(model, release, "DiffDrive", drive)
    else:
        solid = robot.kinematics.solid or has_gravity(scenario) or bool(scenario.world)
        (_flying if flies else _sliding)(model, radius, solid=solid)
        add_system(model, release, "VelocityControl", command)
    # All that are on the floor scan at one height, just over the tallest hull.
    tallest = max(_SMALLEST, *(other.radius for other in scenario.robots))
    height = 0.25 * radius if flies else 1.1 * tallest - 0.3 * radius
    if robot.scan:
        _lidar(model[0], robot.scan, height, topic(namespace, SCAN))
    if not flies and any(other.scan for other in scenario.robots):
        _turret(model[0], robot, 0.3 * radius, height + 0.3 * tallest)
    return model


def _turret(body: Element, robot: Robot, foot: float, top: float) -> None:
    """Add the outline, for the others' lidars. Its own, from inside, sees none of it."""
    (x, y), radius = robot.visible.at, max(robot.visible.radius, _SMALLEST)
    add_visual(body, "turret", at(x, y, (foot + top) / 2), _disc(radius, top - foot), _BLUE)


def _lidar(body: Element, scan: ScanLink, height: float, name: str) -> None:
    """Add a lidar of 360 rays, just high enough over the body's middle to see none of it."""
    x, y, yaw = scan.pose
    # Gazebo renders a scan on a cube, and a ray along an edge, as at 45°, gets false echoes.
    last = math.pi - math.pi / 360
    rays = {"samples": 360, "min_angle": -last, "max_angle": last}
    sensor = {
        "pose": at(x, y, height, yaw),
        "topic": name,
        "update_rate": 10,
        "always_on": "true",
        "lidar": {"scan": {"horizontal": rays}, "range": {"min": 0.05, "max": 8.0}},
    }
    add(body, "sensor", sensor, name="lidar", type="gpu_lidar")


def _link(model: Element, name: str, pose: tuple[float, ...], mass: float, r: float) -> Element:
    """Append a link with the inertia of a ball of radius `r`."""
    inertia = dict.fromkeys(("ixx", "iyy", "izz"), 0.4 * mass * r * r)
    return add(
        model, "link", {"pose": pose, "inertial": {"mass": mass, "inertia": inertia}}, name=name
    )


def _disc(radius: float, height: float) -> Tree:
    return {"cylinder": {"radius": radius, "length": height}}


def _ball(radius: float) -> Tree:
    return {"sphere": {"radius": radius}}


def _wheeled(model: Element, r: float) -> Tree:
    """Add a round body on two wheels and two skids, and return what DiffDrive must know."""
    wheel, track, skid = 0.3 * r, 1.4 * r, 0.1 * r
    body = _link(model, "body", at(z=wheel), 1.0, r)
    add_collision(body, "hull", at(z=0.2 * r), _disc(r, 0.6 * r))
    add_visual(body, "hull", at(z=0.2 * r), _disc(r, 0.6 * r), _BLUE)
    add_visual(body, "nose", at(0.7 * r, 0.0, 0.5 * r), _ball(0.2 * r), _WHITE)
    for name, x in (("front", 0.8 * r), ("back", -0.8 * r)):
        # Just clear of the floor, so that the weight is on the wheels.
        add_collision(body, name, at(x, 0.0, skid - wheel + 0.002 * r), _ball(skid))
    for side, y in (("left", track / 2), ("right", -track / 2)):
        link = _link(model, f"{side}_wheel", at(0.0, y, wheel), 0.1, wheel)
        add_collision(link, "tyre", at(), _ball(wheel), friction=1.0)  # It touches at one point.
        add_visual(link, "tyre", at(), _ball(wheel), _DARK)
        joint = {"parent": "body", "child": f"{side}_wheel", "axis": {"xyz": (0, 1, 0)}}
        add(model, "joint", joint, name=side, type="revolute")
    return {
        "left_joint": "left",
        "right_joint": "right",
        "wheel_separation": track,
        "wheel_radius": wheel,
        "odom_publish_frequency": 1,  # Mostly, nothing reads it.
    }


def _limits(robot: Robot) -> Tree:
    limits = {
        "linear_velocity": robot.max_speed,
        "angular_velocity": robot.max_turn_rate,
        "linear_acceleration": robot.max_acceleration,
    }
    return {
        f"{end}_{name}": sign * limit
        for name, limit in limits.items()
        if limit is not None
        for end, sign in (("min", -1.0), ("max", 1.0))
    }


def _sliding(model: Element, r: float, *, solid: bool) -> None:
    """Add a round base that glides over the floor."""
    body = _link(model, "body", at(z=0.3 * r), 1.0, r)
    add_visual(body, "hull", at(), _disc(r, 0.6 * r), _BLUE)
    add_visual(body, "nose", at(0.7 * r, 0.0, 0.3 * r), _ball(0.2 * r), _WHITE)
    if solid:
        add_collision(body, "hull", at(), _disc(r, 0.6 * r))


def _flying(model: Element, r: float, *, solid: bool) -> None:
    """Add a quadrotor, whose guard is a ball."""
    body = _link(model, "body", at(), 1.0, r)
    fill(body, {"gravity": "false"})
    add_visual(body, "hull", at(), {"box": {"size": (0.7 * r, 0.7 * r, 0.25 * r)}}, _BLUE)
    for number, (x, y) in enumerate(((1, 1), (1, -1), (-1, 1), (-1, -1))):
        pose, colour = at(0.45 * r * x, 0.45 * r * y, 0.15 * r), _WHITE if x > 0 else _DARK
        add_visual(body, f"rotor_{number}", pose, _disc(0.36 * r, 0.04 * r), colour)
    if solid:
        add_collision(body, "guard", at(), _ball(r))
