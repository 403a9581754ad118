"""The keys of `robots` that lead to a PX4 autopilot, and which of them go together."""

from leader_selection.scenario.reading.located_value import Entry
from leader_selection.vehicle.robot import Robot

Connections = dict[str, dict[int | None, str]]
"""For each connection, the names of the robots on it, by their system ids."""

_COMMANDS = ("MAVLink", "TrajectorySetpoint")
_GREATEST_PORT = 65535


def check_autopilot(robot: Robot, settings: dict[str, Entry], section: Entry) -> None:
    """Refuse a command and a pose of which only one is an autopilot's."""
    command, pose = robot.command, robot.pose
    if command.type not in _COMMANDS:
        if pose.type == "GlobalPosition":
            settings["pose.type"].fail(
                f"is GlobalPosition, which only an autopilot gives, but the command is "
                f"{command.type}; use the preset px4 or px4-dds with no command, or another pose"
            )
    elif pose.type != "GlobalPosition":
        settings.get("pose.type", section).fail(
            f"gives the pose as {pose.type}, but a drone that is commanded by {command.type} flies "
            "by its autopilot's GlobalPosition; use the preset px4 or px4-dds with no other pose"
        )
    elif command.frame == "body":
        settings.get("command.frame", settings["command.type"]).fail(
            f"puts the command in the body frame, but {command.type} setpoints are along the "
            "world's axes; use a holonomic robot with frame: world"
        )


def claim_connection(
    robot: Robot, name: str, connections: Connections, settings: dict[str, Entry]
) -> None:
    """Note who is on the robot's connection, and refuse two that it cannot keep apart."""
    if robot.connection is None:
        return
    entry, link = settings["connection"], robot.connection.partition(",")[0]
    if link.startswith("udp"):
        kind, host, digits = link.split(":")
        if not 0 < (port := int(digits)) <= _GREATEST_PORT:
            entry.fail(f"has the port {port}; give one from 1 to {_GREATEST_PORT}")
        link = f"{kind}:{host}:{port}"
    if robot.command.type != "MAVLink":
        return
    users = connections.setdefault(link, {})
    for system_id, other in users.items():
        if link.startswith("udpin"):
            entry.fail(
                f"has both {other} and {name} listen on {link}, but only one can have a port; give "
                "each its own under robots.each, as PX4's simulator sends to 14540, 14541 and so on"
            )
        if None in (system_id, robot.system_id) or system_id == robot.system_id:
            entry.fail(
                f"gives {link} to both {other} and {name}, so both may fly one drone; give each "
                "its own connection or its own system_id, under robots.each"
            )
    users[robot.system_id] = name
