"""The note for a live run that saw its robots through their wheels."""

from collections.abc import Collection

from leader_selection.scenario.model import Scenario
from leader_selection.vehicle.robot import Robot

_MOST_NAMES = 6


def odometry_notes(
    scenario: Scenario, true_topics: Collection[str], *, witnessed: bool = False
) -> list[str]:
    """Return the note, if any robot needs it. `true_topics` are known to carry true poses.

    A run is `witnessed` if the monitor had the true poses beside the reported ones.
    """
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
    what = "This summary"
    if witnessed:
        what = "Arrival, contacts and the shape error go by the true poses. All else"
    if scenario.has_sightings:
        note = f"{what} rests on the odometry of {who}, as corrected by sightings."
        anchored = any(robot.is_anchor for robot in scenario.robots)
        return [note + " It cannot see the whole group drift." * (not anchored)]
    note = f"{what} rests on the odometry of {who}, and cannot see wheel slip."
    return [f"{note} The true errors may be larger."]


def _counts_wheels(robot: Robot, true_topics: Collection[str]) -> bool:
    pose = robot.pose
    if robot.driver == "built-in" or (pose.topic in true_topics and pose.origin == "world"):
        return False
    if pose.type == "TF":
        return pose.frame_id.endswith("odom")
    return pose.type == "Odometry" and (pose.origin == "start" or "odom" in pose.topic)
