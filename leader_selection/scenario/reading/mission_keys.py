"""The keys of a mission, in a scenario or in a file of its own."""

from typing import get_args, get_type_hints

from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.angles import Angle
from leader_selection.scenario.reading.map_file import PATH
from leader_selection.scenario.reading.place_keys import PLAN, or_degrees
from leader_selection.scenario.reading.value_types import (
    Choice,
    Flag,
    Kind,
    ListOf,
    Number,
    OrNull,
    Section,
    Text,
)
from leader_selection.scenario.sections.shapes import SHAPES
from leader_selection.vehicle.robot import PoseLink

_POSITIVE = Number(1e-6)
_PLACE = ListOf(Number(), 2, 3, "[4, 0]")
_ANYWHERE = or_degrees(_PLACE)
_PLACES = ListOf(_ANYWHERE, 1, limits.REFERENCES, "[[4, 0], [4, 3]]")
_LEVEL = "[A-Za-z_][A-Za-z0-9_]*"
_FRAME = Text("[A-Za-z0-9_][A-Za-z0-9_/.-]*", "a frame of ASCII letters, digits, _, -, . and /")
_ROW = ListOf(Number(-1e10, 1e10), 3, 4, "[0.5, 1.2, 0]")
_ROWS = ListOf(_ROW, 2, limits.PATH_POINTS, "[[0, 0, 0], [4, 1, 0]]", single=PATH)
_ROWS_ARE = "a CSV file of time,x,y[,z], from this file's folder, or those rows as a list."

_SHAPE = Section(
    {
        "shape": (Choice(SHAPES), "A ready-made formation."),
        "spacing": (_POSITIVE, "The distance between its adjacent slots, in m."),
        "radius": (_POSITIVE, "A circle's radius, in m, in place of its spacing."),
        "offsets": (
            ListOf(_PLACE, 1, limits.AGENTS, "[[0, 0], [1.5, 0]]"),
            "A slot for each agent, or for each member, in m.",
        ),
    }
)
_TARGET = Section(
    {
        "topic": (
            Text(f"/?{_LEVEL}(/{_LEVEL})*", "a topic that ROS can use, such as /cart/odom"),
            "The topic of the target's poses.",
        ),
        "type": (
            Choice(get_args(get_type_hints(PoseLink)["type"])),
            "The message type of those poses. Default: as for `robots.pose`.",
        ),
        "reliable": (Flag(), "Whether to subscribe reliably. Default: as for `robots.pose`."),
        "frame_id": (_FRAME, "For TF: the fixed frame. Default: as for `robots.pose`."),
        "child_frame_id": (_FRAME, "For TF: the target's frame. For NamedPoseArray: its name."),
        "path": (_ROWS, f"A simulated target: {_ROWS_ARE}"),
        "radius": (
            Number(0, 1e3),
            "The radius of a circle that holds the target, in m. Default: `0.3`.",
        ),
        "timeout": (
            Number(0.1, 60),
            "A pose of the target that is older stops the group, in s. Default: `0.5`.",
        ),
    }
)


def mission_keys(agent: Kind) -> Section:
    """Return the section `mission`, given what names an agent."""
    step: dict[str, tuple[Kind, str]] = {
        "go": (_ANYWHERE, "Take the formation's centre there, in m."),
        "through": (_PLACES, "Take it past these places without stopping, and stand at the last."),
        "plan": (PLAN, "Fly a .plan file of QGroundControl, from this file's folder."),
        "speed": (
            _POSITIVE,
            (
                "With `go`, `through` or `plan`: the speed, in m/s. It replaces all of a plan's "
                "speeds. Default: `reference.speed`, or the plan's."
            ),
        ),
        "heading": (
            Angle(-7, 7),
            "With `go`: where the formation's +x points at the goal, in radians.",
        ),
        "wait": (Number(0), "Stand for so many seconds."),
        "formation": (_SHAPE, "Take another formation."),
        "path": (_ROWS, f"The centre's timed path: {_ROWS_ARE}"),
        "follow": (_TARGET, "Follow a target that is no part of the swarm."),
        "offset": (_PLACE, "With `follow`: from the target to the formation's centre, in m."),
        "for": (OrNull(_POSITIVE), "With `follow`: for so many seconds. Default: until the end."),
        "leave": (agent, "Take this robot out of the group."),
        "park": (
            _ANYWHERE,
            "With `leave`: where the robot goes, in m. Default: it stands where it is.",
        ),
        "join": (agent, "Take this robot into the group."),
        "home": (
            Flag(),
            (
                "Send each drone to where it took off, and down. It is the last step, of a mission "
                "without laps."
            ),
        ),
    }
    steps = ListOf(Section(step), 1, limits.STEPS, "[{go: [4, 0]}, {wait: 5}]")
    return Section(
        {
            "repeat": (
                OrNull(Number(1, 10**9, whole=True)),
                "The number of laps. With null they go on until the run ends. Default: `1`.",
            ),
            "steps": (steps, "What the group does, in order."),
        },
        required=("steps",),
    )
