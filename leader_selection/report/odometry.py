"""The note for a live run that saw its robots through their wheels."""

from collections.abc import Collection

from leader_selection.scenario.model import Scenario
from leader_selection.vehicle.robot import Robot

_MOST_NAMES = 6


def odometry_notes(scenario: Scenario, true_topics: Collection[str]) -> list[str]:
    """Return the note, if any robot needs it. `true_topics` are known to carry true poses."""
    names = [
        name
        for name, robot in zip(scenario.names, scenario.robots, strict=True)
        if (robot.kinematics.on_floor or scenario.dimension == 2)
        and _counts_wheels(robot, true_topics)
    ]
    if not names:
        return []
    if len(names) == scenario.size:
        who = "all robots"
    else:
        more = len(names) - _MOST_NAMES
        who = ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
    if scenario.has_sightings:
        note = f"This summary rests on the odometry of {who}, as corrected by sightings."
        anchored = any(robot.is_anchor for robot in scenario.robots)
        return [note + " It cannot see the whole group drift." * (not anchored)]
    note = f"This summary rests on the odometry of {who}, and cannot see wheel slip."
    return [f"{note} The true errors may be larger."]


def _counts_wheels(robot: Robot, true_topics: Collection[str]) -> bool:
    pose = robot.pose
    if robot.driver == "built-in" or (pose.topic in true_topics and pose.origin == "world"):
        return False
    if pose.type == "TF":
        return pose.frame_id.endswith("odom")
    return pose.type == "Odometry" and (pose.origin == "start" or "odom" in pose.topic)
