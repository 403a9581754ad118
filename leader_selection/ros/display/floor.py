"""The map and the obstacles, for RViz."""

import math
from array import array
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.model import Scenario
from leader_selection.world.grid import Grid
from leader_selection.world.model import Box, Circle

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
OBSTACLE_HEIGHT = 0.4
"""Obstacles reach the ceiling. They are drawn low, so as not to hide the robots."""
_KNOWN = ColorRGBA(r=0.75, g=0.75, b=0.75, a=1.0)
_UNKNOWN = ColorRGBA(r=0.8, g=0.47, b=0.65, a=0.8)


def publish_floor(node: TickingNode, scenario: Scenario) -> None:
    """Publish what stands still, once. The middleware keeps it for whoever subscribes later."""
    world, header = scenario.world, Header(frame_id=scenario.frame)
    if world.map is not None:
        node.create_publisher(OccupancyGrid, "map", LATCHED).publish(_grid(header, world.map))
    walkers = set(world.walkers)
    if standing := [shape for shape in world.obstacles if shape not in walkers]:
        markers = [obstacle(header, "obstacles", i, shape) for i, shape in enumerate(standing)]
        publisher = node.create_publisher(MarkerArray, "obstacles", LATCHED)
        publisher.publish(MarkerArray(markers=markers))


def obstacle(header: Any, name: str, number: int, shape: Box | Circle, time: float = 0.0) -> Any:
    """Return the marker of an obstacle, as it stands at the run time `time`."""
    marker = Marker(header=header, ns=name, id=number, color=_KNOWN if shape.known else _UNKNOWN)
    place, size = marker.pose.position, marker.scale
    if isinstance(shape, Box):
        marker.type = Marker.CUBE
        place.x, place.y = sum(shape.x) / 2.0, sum(shape.y) / 2.0
        size.x, size.y = shape.x[1] - shape.x[0], shape.y[1] - shape.y[0]
    else:
        marker.type = Marker.CYLINDER
        place.x, place.y, _ = shape.disc_at(time)
        size.x = size.y = 2.0 * shape.radius
    place.z, size.z = OBSTACLE_HEIGHT / 2.0, OBSTACLE_HEIGHT
    return marker


def _grid(header: Any, grid: Grid) -> Any:
    message = OccupancyGrid(header=header, data=array("b", grid.data))
    info = message.info
    info.resolution, info.width, info.height = grid.resolution, grid.width, grid.height
    info.origin.position.x, info.origin.position.y, yaw = grid.origin
    info.origin.orientation.z, info.origin.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message
