"""The picture of the swarm for RViz: markers, and a TF frame for each robot."""

import contextlib
import math
import textwrap
from collections import deque
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import Point, TransformStamped
from rclpy.duration import Duration
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from leader_selection.errors import RunError
from leader_selection.protocol.members import edges_shown
from leader_selection.protocol.messages import State
from leader_selection.report.sample import Sample
from leader_selection.ros.availability import message_class
from leader_selection.ros.display.floor import OBSTACLE_HEIGHT, obstacle
from leader_selection.ros.display.rviz import lettering, reach
from leader_selection.ros.namespace import within
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import Vector, add, mean, rotate, scale, subtract
from leader_selection.view.shapes import outline, railing

_TRAIL = 40
_ALL_TRAILS = 1000
"""The most points in one trail, and in all together."""

_STRIDE = 0.06
"""The distance between two of them, as a share of the formation's reach."""

_LIFETIME = Duration(seconds=2).to_msg()
"""So that the markers go if the monitor does."""

_ROBOT = ColorRGBA(r=0.25, g=0.6, b=1.0, a=1.0)
_LEADER = ColorRGBA(r=1.0, g=0.6, b=0.0, a=1.0)
_HELD = ColorRGBA(r=1.0, g=0.15, b=0.15, a=1.0)
_AWAY = ColorRGBA(r=0.55, g=0.55, b=0.55, a=1.0)
_ALARM = ColorRGBA(r=1.0, g=0.55, b=0.5, a=1.0)
_HALO = ColorRGBA(r=1.0, g=0.6, b=0.0, a=0.3)
_SLOT = ColorRGBA(r=1.0, g=1.0, b=1.0, a=0.25)
_WALL = ColorRGBA(r=0.9, g=0.35, b=0.35, a=0.8)
_EDGE = ColorRGBA(r=0.8, g=0.8, b=0.8, a=0.7)
_PATH = ColorRGBA(r=0.25, g=0.6, b=1.0, a=0.45)
_REFERENCE = ColorRGBA(r=0.2, g=0.9, b=0.4, a=1.0)
_TEXT = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
_SIGHT = ColorRGBA(r=0.75, g=0.5, b=1.0, a=1.0)
_DOUBT = ColorRGBA(r=0.75, g=0.5, b=1.0, a=0.4)


def _point(vector: Vector) -> Any:
    return Point(x=vector[0], y=vector[1], z=vector[2])


def _placed(marker: Any, at: Vector) -> Any:
    place = marker.pose.position
    place.x, place.y, place.z = at
    return marker


class Picture:
    """Publishes the markers and the frames, each only while someone subscribes."""

    def __init__(self, node: TickingNode, scenario: Scenario) -> None:
        self._scenario = scenario
        self._frame = within(node.root, "swarm")
        self._markers = node.create_publisher(MarkerArray, "markers", 1)
        self._frames = None
        with contextlib.suppress(RunError):  # ROS from PyPI has no TF, and nothing to show it.
            self._frames = node.create_publisher(message_class("TFMessage"), "/tf", 10)
        length = max(2, min(_TRAIL, _ALL_TRAILS // scenario.size))
        self._trails = [deque[Any](maxlen=length) for _ in scenario.names]
        self._shown: dict[tuple[str, int], Any] = {}
        """The last picture's markers. Changing one costs a fraction of making one."""
        self._header = Header()
        self._reach = reach(scenario)
        self._lettering = lettering(scenario)
        # A robot that would be a speck in this formation is drawn larger.
        self._radii = [max(robot.radius, 0.04 * self._reach) for robot in scenario.robots]
        ends = outline(scenario.safety.bounds or ()).reshape(-1, 3)
        self._walls = [_point((x, y, z)) for x, y, z in ends.tolist()]
        ends = railing(scenario.safety.fence.polygons if scenario.safety.fence else ())
        self._fence = [_point((x, y, z)) for x, y, z in ends.reshape(-1, 3).tolist()]

    @property
    def wanted(self) -> bool:
        """Whether anyone subscribes."""
        return any(p and p.get_subscription_count() for p in (self._markers, self._frames))

    def show(
        self, header: Any, sample: Sample, states: Sequence[State | None], error: float
    ) -> None:
        """Publish the swarm as `sample` has it."""
        self._header = header
        live = {
            i: state._replace(position=sample.positions[i])
            for i, state in enumerate(states)
            if state and sample.alive[i]
        }
        idle = sample.held.keys() | sample.away
        group = [state for i, state in live.items() if i not in idle] or [*live.values()]
        if self._frames is not None and self._frames.get_subscription_count() and live:
            transforms = self._transforms(live, group)
            self._frames.publish(message_class("TFMessage")(transforms=transforms))
        if self._markers.get_subscription_count():
            markers = [m for state in live.values() for m in self._robot(state, sample)]
            markers += self._swarm(sample, live, group, error) if live else []
            markers += self._sightings(sample)
            for number, walker in enumerate(self._scenario.world.walkers):
                markers.append(obstacle(header, "walkers", number, walker, sample.time))
                markers[-1].lifetime = _LIFETIME
            shown = {(marker.ns, marker.id): marker for marker in markers}
            markers += [
                Marker(header=header, ns=name, id=number, action=Marker.DELETE)
                for name, number in self._shown.keys() - shown.keys()
            ]
            self._shown = shown
            self._markers.publish(MarkerArray(markers=markers))

    def _marker(
        self, name: str, number: int, kind: int, size: Vector, colour: Any, **fields: Any
    ) -> Any:
        if (marker := self._shown.get((name, number))) is None:
            marker = Marker(ns=name, id=number, type=kind, lifetime=_LIFETIME)
        marker.header, marker.color, extent = self._header, colour, marker.scale
        extent.x, extent.y, extent.z = size
        for field, value in fields.items():
            setattr(marker, field, value)
        return marker

    def _ball(self, name: str, number: int, at: Vector, radius: float, colour: Any) -> Any:
        return _placed(self._marker(name, number, Marker.SPHERE, (2 * radius,) * 3, colour), at)

    def _disc(self, name: str, number: int, at: Vector, size: Vector, colour: Any) -> Any:
        marker = self._marker(name, number, Marker.CYLINDER, size, colour)
        return _placed(marker, add(at, (0.0, 0.0, size[2] / 2)))

    def _label(self, name: str, number: int, at: Vector, text: str) -> Any:
        height = (0.0, 0.0, self._lettering)
        marker = self._marker(name, number, Marker.TEXT_VIEW_FACING, height, _TEXT, text=text)
        if self._scenario.world.obstacles:  # They would hide what is written on the floor.
            at = (at[0], at[1], max(at[2], OBSTACLE_HEIGHT + self._lettering))
        return _placed(marker, at)

    def _notice(self, name: str, number: int, at: Vector, text: str, side: float = -1.0) -> Any:
        """Return small red lines to one `side` of `at`, along y, and without spaces."""
        lines, height = textwrap.wrap(text, 30), 0.65 * self._lettering
        middle = add(at, (0.0, side * 0.8 * height * (len(lines) + 1), 0.0))
        marker = self._label(name, number, middle, "\n".join(lines).replace(" ", "_"))
        marker.scale.z, marker.color = height, _ALARM
        return marker

    def _line(self, name: str, number: int, kind: int, points: list[Any], colour: Any) -> Any:
        width = (0.1 * self._lettering, 0.0, 0.0)
        return self._marker(name, number, kind, width, colour, points=points)

    def _robot(self, state: State, sample: Sample) -> list[Any]:
        i, at, r = state.sender, state.position, self._radii[state.sender]
        model = self._scenario.robots[i].kinematics
        leads, problem = i == sample.shown_leader, sample.held.get(i)
        usual = _AWAY if i in sample.away else _ROBOT
        colour = _HELD if problem else _LEADER if leads else usual
        if not model.solid or self._scenario.dimension == 3:
            body = self._ball("robots", i, at, r, colour)
        else:
            body = self._disc("robots", i, at, (2 * r, 2 * r, 0.6 * r), colour)
        above = add(at, (0.0, 0.0, 1.8 * r + self._lettering))
        markers = [body, self._label("names", i, above, self._scenario.names[i])]
        if problem:
            text = f"{self._scenario.names[i]} is held: {problem}"
            markers.append(self._notice("held", i, add(at, (0.0, -r, 0.0)), text))
        if leads:
            markers.append(self._ball("leader", 0, at, 1.8 * r, _HALO))
        if model.steers:
            nose = add(at, rotate((0.7 * r, 0.0, 0.6 * r), state.heading))
            markers.append(self._ball("headings", i, nose, 0.25 * r, _TEXT))
        trail = self._trails[i]
        moved = math.dist(at, (trail[-1].x, trail[-1].y, trail[-1].z)) if trail else math.inf
        if moved > _STRIDE * self._reach:
            trail.append(_point(at))
        markers.append(self._line("trails", i, Marker.LINE_STRIP, [*trail, _point(at)], _PATH))
        return markers

    def _sightings(self, sample: Sample) -> list[Any]:
        """Return a line toward each robot that one sees, and a disc of its body plus its doubt."""
        markers, places = [], sample.positions
        for i, (_, _, uncertainty, sees) in sample.sighted.items():
            if uncertainty:
                width = 2 * (self._radii[i] + uncertainty)
                markers.append(
                    self._disc("uncertainty", i, places[i], (width, width, 0.01), _DOUBT)
                )
            at = add(places[i], (0.0, 0.0, 0.02))
            tips = (add(at, subtract(places[seen], places[i]), 0.42) for seen in sees)
            if ends := [_point(end) for tip in tips for end in (at, tip)]:
                markers.append(self._line("sightings", i, Marker.LINE_LIST, ends, _SIGHT))
        return markers

    def _swarm(
        self, sample: Sample, live: dict[int, State], group: list[State], error: float
    ) -> list[Any]:
        graph, span = self._scenario.graph, self._reach
        centre = mean([state.position for state in group])
        origin = subtract(centre, mean([state.slot for state in group]))
        markers = [
            self._disc("slots", i, add(origin, s.slot), scale((3, 3, 0.02), self._radii[i]), _SLOT)
            for i, s in live.items()
            if i not in sample.away
        ]
        if self._walls:
            markers.append(self._line("bounds", 0, Marker.LINE_LIST, self._walls, _WALL))
        if self._fence:
            markers.append(self._line("fence", 0, Marker.LINE_LIST, self._fence, _WALL))
        places = {i: state.position for i, state in live.items()}
        edges = edges_shown(graph, sample.time, places, self._scenario.size, sample.away)
        ends = [_point(places[i]) for edge in edges for i in edge]
        if target := sample.progress.target:
            size = scale((2, 2, 0.02), max(target[2][0], self._radii[0]))
            markers.append(self._disc("target", 0, target[0], size, _REFERENCE))
        if ends:
            markers.append(self._line("edges", 0, Marker.LINE_LIST, ends, _EDGE))
        if speed := math.hypot(*sample.reference):
            tip = add(centre, sample.reference, 0.45 * span / speed)
            size, points = scale((0.04, 0.1, 0.14), span), [_point(centre), _point(tip)]
            markers.append(
                self._marker("reference", 0, Marker.ARROW, size, _REFERENCE, points=points)
            )
        # RViz draws a space as wide as a metre, so the words go on lines of their own.
        text = f"error:{error:.3f}\nreference:{speed:.2f}m/s"
        front = min(state.position[1] for state in group) - max(self._radii)
        caption = (centre[0], front - 3 * self._lettering, centre[2])  # The camera looks along y.
        markers.append(self._label("error", 0, caption, text))
        if sample.problem:
            back = max(state.position[1] for state in group) + 2 * self._lettering
            behind = (centre[0], back, centre[2])
            markers.append(self._notice("problem", 0, behind, sample.problem.text, side=1.0))
        return markers

    def _transforms(self, live: dict[int, State], group: list[State]) -> list[Any]:
        namespaces = self._scenario.namespaces
        frames = [
            (f"{self._frame}/{namespaces[i]}", s.position, s.heading) for i, s in live.items()
        ]
        frames.append((self._frame, mean([state.position for state in group]), 0.0))
        transforms = []
        for name, position, heading in frames:
            message = TransformStamped(header=self._header, child_frame_id=name)
            shift, turn = message.transform.translation, message.transform.rotation
            shift.x, shift.y, shift.z = position
            turn.z, turn.w = math.sin(heading / 2), math.cos(heading / 2)
            transforms.append(message)
        return transforms
