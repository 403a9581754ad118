"""Why something is amiss: a code for programs, and the one table that puts it into words."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

_RESTART = "; give `start` to take it back in"
_NOT_DRIVEN = "is not armed, or needs robots.dead_band"
_CLOCKS = "its stamp is {:.2g} s {}; synchronise the clocks"


class Code(str, Enum):
    """Its value stands in messages and files. Its sentence takes the facts of a `Cause`."""

    sentence: str

    def __new__(cls, value: str, sentence: str) -> "Code":
        """Make a member of a pair in the table below."""
        member = str.__new__(cls, value)
        member._value_, member.sentence = value, sentence
        return member

    def __str__(self) -> str:
        return str(self.value)

    # What happened to a run: the codes of its incidents.
    CONTACT = "contact", "{} touched {}"
    NOT_ARRIVED = "not_arrived", "{}"
    NO_WAY = (
        "no_way",
        (
            "there is no way to ({:.2f}, {:.2f}), so the group stands; give a goal in free space "
            "that a robot can reach"
        ),
    )
    BLOCKED = "blocked", "the group has got no nearer for {:g} s, with {:.2f} m to go: {}"
    NO_ROOM = (
        "no_room",
        "the formation does not fit at the goal; the robots gather, with their centre {:.2f} m off",
    )
    HELD = "held", "{} was held: {}"
    AGENT_LOST = "agent_lost", "the agent of {} is not heard"
    MASTER_LOST = "master_lost", "the master is not heard"
    PARTITION = "partition", "the graph is cut, and {} follow another leader than the rest"
    EMERGENCY_STOP = "emergency_stop", "the emergency stop was given"
    SPEED_CAPPED = (
        "speed_capped",
        "{:.3g} m/s is asked, but the group goes at {:.3g} m/s at most; {}",
    )
    MISSION_ENDED = "mission_ended", "an operator's goal, joystick or cancel has ended the mission"
    MISSION_LOST = (
        "mission_lost",
        "the master has restarted, and does not have the mission that was sent; send it again",
    )
    TARGET_LOST = "target_lost", "no pose of the target has come for {:g} s, so the group stands{}"
    TARGET_JUMPED = (
        "target_jumped",
        (
            "the target's pose jumped by {:.2f} m, so the group stands; check its source, then "
            "give `start` to go on"
        ),
    )
    STEP_FAILED = "step_failed", "step {} of the mission cannot be done, so the group stands: {}"
    NOT_PARKED = "not_parked", "{} did not get to its parking place, and stands at ({:.2f}, {:.2f})"
    NOT_HOME = (
        "not_home",
        (
            "{} gets no nearer to its home, and hovers at ({:.1f}, {:.1f}, {:.1f}); clear its way, "
            "or give `land`"
        ),
    )
    LOW_BATTERY = "low_battery", "the battery of {} is low, and {}"
    MEMBERS_STUCK = (
        "members_stuck",
        (
            "too few members are heard to finish a change of members; bring back {}, or take them "
            "away and run `leader-selection remove NAME`"
        ),
    )
    PART_FAILED = "part_failed", "{}; mend it, or give `start` to try again"
    RULE_FAILED = "rule_failed", "the rule {} failed at {:.3g} s: {}"

    # Why a group gets no nearer, or has not arrived.
    GOAL_AWAY = "goal_away", "the goal is {:.2f} m away"
    WAYPOINTS_LEFT = "waypoints_left", "waypoints before it that were not passed: {}"
    STEPS_LEFT = "steps_left", "the mission has come only to step {} of lap {}: {}"
    OFF_PATH = "off_path", "the group cannot keep to its path or its target"
    GIVEN_UP = "given_up", "the goal was cancelled, replaced by steering, or lost with the master"
    NOT_AT_REST = "not_at_rest", "the group had not come to rest there"
    ABSENT = "absent", "held or not heard: {}"
    NO_LEADER = "no_leader", "no leader is heard"
    STANDING = "standing", "{} is {}, and stands at ({:.2f}, {:.2f}), where it may block the way"
    STRAGGLER = "straggler", "{} is {:.2f} m from its place"
    PLANNING = "planning", "the way is still being planned"
    OBSTRUCTED = "obstructed", "something that is not on the map, or a robot, is in the way"
    HEMMED_IN = "hemmed_in", "the safety filters or the robots' limits leave no way forward"

    # Why a robot is held: its pose.
    NO_POSE = "no_pose", "no pose has come yet"
    STALE_POSE = "stale_pose", "stale pose: none has come for over {:g} s"
    POSE_STAMP = "pose_stamp", f"stale pose: {_CLOCKS}"
    NON_FINITE_POSE = "non_finite_pose", "non-finite pose"
    ZERO_POSE = "zero_pose", "zero pose: the tracker has lost the robot, or its odometry was reset"
    JUMPING_POSE = (
        "jumping_pose",
        (
            "jumping pose: it may be mirrored, turned or another robot's; check the localisation, "
            "then give `start` to accept it"
        ),
    )
    POSE_SOURCE = "pose_source", "{}"
    POSE_ORIGIN = "pose_origin", "{}"

    # Its lidar.
    NO_SCAN = "no_scan", "no scan has come yet"
    STALE_SCAN = "stale_scan", "stale scan: none has come for over {:g} s"
    SCAN_STAMP = "scan_stamp", f"stale scan: {_CLOCKS}"
    BLANK_SCAN = (
        "blank_scan",
        "no scan: all its rays are zero or NaN; is the lidar covered, or stopped?",
    )
    BAD_SCAN = "bad_scan", "bad scan: {}"

    # Its sightings of the other robots.
    NO_SIGHTING = "no_sighting", "it has seen no other robot for {:.0f} s{}"
    AMBIGUOUS_SIGHTING = (
        "ambiguous_sighting",
        (
            "for {:.0f} s it could not tell which of the things that it sees are the other robots; "
            "clear the floor round them, or check that they stand where they believe"
        ),
    )
    SIGHTING_STAMP = "sighting_stamp", f"stale sightings: {_CLOCKS}"
    PLACING = "placing", "it looks for the other robots, to find its place"
    UNSEEN = "unseen", "no other robot has seen it for {:.0f} s"
    NO_CORRECTION = "no_correction", "its agent has restarted, and waits to be told where it is"

    # The motion check.
    FALLEN = "fallen", f"it has fallen or is sinking: check its battery and its motors{_RESTART}"
    TURNS_WRONG_WAY = (
        "turns_wrong_way",
        f"it turns the wrong way: its pose is mirrored, or its wheels are swapped{_RESTART}",
    )
    HEADING_OFF = (
        "heading_off",
        f"its heading is {{:.0f}}° off its commands: its pose is turned{_RESTART}",
    )
    DOES_NOT_RISE = (
        "does_not_rise",
        f"it does not rise: it has not taken off or is not armed, or its pose is frozen{_RESTART}",
    )
    FROZEN_POSE = (
        "frozen_pose",
        (
            "its pose stays exactly the same though it is told to move: the pose is frozen, or the "
            f"robot is stuck, {_NOT_DRIVEN}{_RESTART}"
        ),
    )
    STUCK = "stuck", f"it does not move as told: it is stuck, {_NOT_DRIVEN}{_RESTART}"
    COURSE_OFF = (
        "course_off",
        (
            "it moves {:.0f}° off the way that it is told: its pose is turned, mirrored or another "
            f"robot's{_RESTART}"
        ),
    )
    DISTANCE_OFF = (
        "distance_off",
        (
            "it moved {:.2f} m where it was told {:.2f} m: it slips or was pushed, or its pose is "
            f"wrongly scaled or another robot's{_RESTART}"
        ),
    )
    FOREIGN_POSE = (
        "foreign_pose",
        f"its pose is that of {{}}: check which body the tracker follows{_RESTART}",
    )

    # The safety filter.
    NO_BEACON = "no_beacon", "no beacon has come from {}, so it could be anywhere"
    NO_QUORUM = "no_quorum", "it is in touch with too few robots, and the others may be moving"
    WAITS_FOR = "waits_for", "{} is {}, and under safety.together all stand with it"
    TOO_CLOSE = (
        "too_close",
        (
            "the safety filter has no solution: it is closer than two radii to {}; move the robot "
            "clear"
        ),
    )
    OUTSIDE_BOUNDS = (
        "outside_bounds",
        "the safety filter has no solution: it is outside safety.bounds; move the robot clear",
    )
    OUTSIDE_FENCE = (
        "outside_fence",
        "the safety filter has no solution: it is outside the fence; move the robot clear",
    )
    IN_OBSTACLE = (
        "in_obstacle",
        (
            "the safety filter has no solution: it stands in or against an obstacle; move the "
            "robot clear"
        ),
    )

    # The run and the robot's driver.
    MISSED_FORMATION = (
        "missed_formation",
        "it missed a change of formation; send the formation again",
    )
    CAME_LATE = "came_late", "it came up during the run; give `start` again"
    CLOCK_STALLED = (
        "clock_stalled",
        "simulated time stands still; is the simulator running, and /clock bridged?",
    )
    GROUNDED = "grounded", "on the ground; run: leader-selection takeoff"
    NO_LIFT = (
        "no_lift",
        "{} did not take off, and is on the ground; check its battery, and arm it if it needs that",
    )
    TAKING_OFF = "taking_off", "taking off"
    LANDING = "landing", "landing"
    ARMED = "armed", "armed, and waiting for the others"
    NOT_ARMED = "not_armed", "PX4 refused to {}: {}"
    NOT_LANDED = "not_landed", "PX4 refused to land: {}"
    NO_AUTOPILOT = "no_autopilot", "{}"
    NO_FIX = "no_fix", "it has no position from GPS: {}"
    UNSAFE_PARAMETERS = "unsafe_parameters", "it is not armed, because {}"
    LEFT_OFFBOARD = (
        "left_offboard",
        "it has left offboard, as {}, and is {}; once it hovers, `start` takes it back",
    )

    # What is odd, though the robot goes on.
    CUT_OFF = "cut_off", "it is cut off from its slot and finds no way round, so the group waits"
    NEIGHBOUR_SILENT = "neighbour_silent", "it does not hear {}"
    REFERENCE_LAPSED = (
        "reference_lapsed",
        "the reference has lapsed, so the group stands; is the master there?",
    )
    LAGS = (
        "lags",
        (
            "it lags about {:.1f} s behind its commands, but robots.response says {:g} s; "
            "`leader-selection calibrate` on this run gives the keys"
        ),
    )
    STARTS_OUTSIDE = (
        "starts_outside",
        "its pose {} is outside safety.bounds or the fence; if true, it will be steered in",
    )
    OFF_START = (
        "off_start",
        (
            "its pose {} is {:.2f} m from its start position; check that it is this robot's, and "
            "not turned or mirrored"
        ),
    )
    SLOWED = "slowed", "it slows down, as {}"
    DROPPED = "dropped", "{}"
    DRIVER = "driver", "{}"

    # What keeps a run from starting, besides a held robot.
    MISSING = "missing", "missing: {}"
    SAME_PLACE = (
        "same_place",
        (
            "{} and {} report the same place; if their odometry starts at zero, set "
            "robots.pose.origin to start, and give start.positions and headings"
        ),
    )
    OTHER = "other", "{}"


_BY_VALUE = {code.value: code for code in Code}


class Cause(NamedTuple):
    """A code, and the names and figures that go with it."""

    code: Code
    facts: tuple[object, ...] = ()
    said: str = ""
    """The sentence as a message brought it, in place of the facts."""

    @property
    def text(self) -> str:
        """The sentence. It is for people: nothing may branch on it."""
        return self.said or self.code.sentence.format(*self.facts)

    def __str__(self) -> str:
        return self.text


def heard(code: str, text: str) -> Cause | None:
    """Return the cause that a message brings as a code and a sentence, if it brings one."""
    return Cause(_BY_VALUE.get(code, Code.OTHER), said=text or code) if code or text else None


def spoken(cause: Cause | None) -> tuple[str, str]:
    """Undo `heard`."""
    return (cause.code.value, cause.text) if cause else ("", "")


def sentences(causes: Iterable[Cause]) -> str:
    """Return the causes in one line."""
    return "; ".join(cause.text for cause in causes)
