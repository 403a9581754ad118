"""Between latitude and longitude on WGS 84, and the metres of the fixed frame."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

from leader_selection.theory.vectors import Vector

if TYPE_CHECKING:
    from pyproj import Transformer

_RADIUS = 6_371_000.0
"""The Earth's mean, in m."""

_CORRECTIONS = 3
"""Of the height above the tangent plane. At 100 km each leaves a ten-thousandth of the error."""


@dataclass(frozen=True)
class Origin:
    """Where the fixed frame's zero is: in degrees north and east, and m above the sea.

    x and y are east and north in the plane that touches the Earth there. z is the altitude less
    the origin's, and not the height above that plane, so that level flight stays level.
    """

    latitude: float
    longitude: float
    altitude: float = 0.0

    def to_local(self, latitude: float, longitude: float, altitude: float) -> Vector:
        """Return x, y and z. x and y are not finite if the place is none on Earth."""
        east, north, _ = _topocentric(self).transform(longitude, latitude, altitude)
        return east, north, altitude - self.altitude

    def to_global(self, position: Vector) -> tuple[float, float, float]:
        """Return latitude, longitude and altitude. The longitude is from −180° to 180°."""
        east, north, up = position
        altitude, transform = self.altitude + up, _topocentric(self).transform
        for _ in range(_CORRECTIONS):
            longitude, latitude, reached = transform(east, north, up, direction="INVERSE")
            up += altitude - reached
        return latitude, longitude, altitude

    def distance(self, latitude: float, longitude: float) -> float:
        """Return the metres to a place along the ground, to within 1%, however far it is."""
        here, there = math.radians(self.latitude), math.radians(latitude)
        across = math.sin(math.radians(longitude - self.longitude) / 2) ** 2
        haversine = math.sin((there - here) / 2) ** 2 + math.cos(here) * math.cos(there) * across
        return 2 * _RADIUS * math.asin(min(math.sqrt(abs(haversine)), 1.0))


@lru_cache(maxsize=16)
def _topocentric(origin: Origin) -> "Transformer":
    from pyproj import Transformer  # A swarm indoors need not load it.

    return Transformer.from_pipeline(
        "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad"
        " +step +proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84"
        f" +lat_0={origin.latitude:.12f} +lon_0={origin.longitude:.12f} +h_0={origin.altitude:.6f}"
    )
