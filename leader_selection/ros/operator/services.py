"""The operator's side of the master: its services, and the topics that steer."""

import os
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Path
from std_msgs.msg import String

from leader_selection.errors import InputError, RunError
from leader_selection.master.desk import Desk
from leader_selection.master.master import Master
from leader_selection.master.missions.waypoints import heading_of
from leader_selection.protocol.orders import Order, Verb
from leader_selection.protocol.screening import vectors_fault
from leader_selection.ros.operator.frames import last_facing
from leader_selection.ros.operator.missions import Shelf
from leader_selection.ros.platforms.built_in import WORLD
from leader_selection.ros.security.enclaves import is_secured
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits
from leader_selection.srv import ChangeFormation, ChangeMember, RunMission
from leader_selection.srv import Order as OrderService
from leader_selection.theory.vectors import ZERO, Vector


class Console:
    """Turns an operator's calls and messages into orders to a `Master`."""

    def __init__(self, node: TickingNode, master: Master, scenario: Scenario) -> None:
        self._node = node
        self._master = master
        self._scenario = scenario
        self._desk = desk = Desk(master, scenario)
        self._teleop = Mailbox(node, Twist, "cmd_vel", best_effort())
        self._goal = Mailbox(node, PoseStamped, "goal", best_effort())
        self._waypoints = Mailbox(node, Path, "waypoints", best_effort())
        node.offer("start", desk.start)
        node.offer("pause", desk.pause)
        node.offer("emergency_stop", lambda: desk.stop(time.monotonic()))
        node.offer("release", lambda: desk.release(time.monotonic()))
        node.offer("takeoff", master.flights.take_off)
        node.offer("land", master.flights.land)
        node.offer("home", master.flights.go_home)
        drones = any(traits(robot).takes_off for robot in scenario.robots)
        topic = node.root + topics.FLIGHT
        self._flight = node.create_publisher(String, topic, 4) if drones else None
        node.create_service(ChangeFormation, "change_formation", self._change_formation)
        node.create_service(OrderService, "order", self._order)
        node.create_service(RunMission, "mission", self._run_mission)
        for verb in (Verb.LEAVE, Verb.JOIN, Verb.REMOVE):
            node.create_service(ChangeMember, verb.value, partial(self._change_member, verb))
        shelf = Shelf(node, master)
        desk.keep, master.runner.recall = shelf.keep, shelf.recall
        if is_secured(os.environ) and scenario.graph.range is None and not scenario.changes_members:
            desk.fixed_members = (
                "the agents may read only their first neighbours, so members cannot change; set "
                "formation.close_gaps or start.absent, and make the permissions again"
            )

    def poll(self) -> None:
        """Pass on the steering that has come since the last tick."""
        master = self._master
        self._desk.watch(time.monotonic())
        while master.flights.orders and self._flight is not None:
            self._flight.publish(String(data=master.flights.orders.pop(0).value))
        for twist in self._teleop.take():
            linear = self._vector(twist.linear)
            if self._accept("a velocity", [linear, (twist.angular.z, 0.0, 0.0)]):
                master.guidance.steer(linear, twist.angular.z)
        for goal in self._goal.take():
            # RViz sets goals on the floor. Drones go there at the height that they have.
            x, y, _ = self._vector(goal.pose.position)
            self._visit([(x, y, master.centre[2])] if master.centre else [], goal.header, [goal])
        for path in self._waypoints.take():
            points = [self._vector(pose.pose.position) for pose in path.poses]
            self._visit(points, path.header, path.poses)

    def _vector(self, value: Any) -> Vector:
        return (value.x, value.y, value.z if self._scenario.dimension == 3 else 0.0)

    def _visit(self, waypoints: list[Vector], header: Any, poses: Sequence[Any]) -> None:
        x, y, _ = last_facing(poses) if self._scenario.face_goal else ZERO
        if self._accept("a goal", [*waypoints, (x, y, 0.0)], header.frame_id):
            self._master.guidance.visit(waypoints, heading_of((x, y, 0.0)))

    def _accept(self, what: str, vectors: list[Vector], frame: str = "") -> bool:
        """Return whether the input is sound. If not, the operator meant something else: stop."""
        fault = vectors_fault(vectors, self._scenario.dimension)
        if frame not in ("", WORLD, self._scenario.frame):
            fault = f"it is in the frame {frame!r}; give it in {self._scenario.frame!r}"
        if not self._master.drops.accept(what, fault):
            self._node.get_logger().warning(self._master.drops.last, throttle_duration_sec=1.0)
            self._master.guidance.visit(())
        return fault is None

    def _order(self, request: Any, _: Any) -> Any:
        order = Order(*(getattr(request, name) for name in Order._fields))
        with self._node.between_ticks:
            answer = self._desk.take(order, time.monotonic())
        return OrderService.Response(**answer._asdict())

    def _change_formation(self, request: Any, response: Any) -> Any:
        offsets = tuple((point.x, point.y, point.z) for point in request.offsets)
        change = partial(self._desk.change_formation, request.shape, request.spacing, offsets)
        return self._answer(change, response)

    def _run_mission(self, request: Any, response: Any) -> Any:
        return self._answer(partial(self._desk.run_mission, request.text), response)

    def _change_member(self, verb: Verb, request: Any, response: Any) -> Any:
        if len(request.park) > (verb is Verb.LEAVE):
            response.message = "park takes one place at most, and only for leave"
            return response
        park = self._vector(request.park[0]) if request.park else None
        return self._answer(partial(self._desk.change_member, verb, request.name, park), response)

    def _answer(self, order: Callable[[], str], response: Any) -> Any:
        try:
            with self._node.between_ticks:
                response.success, response.message = True, order()
        except (InputError, RunError) as error:
            response.message = str(error)
        return response
