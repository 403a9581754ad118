"""Degrees to metres and back, against pymap3d, which shares no code with PROJ."""

import math
import pickle
from random import Random

import pymap3d
import pytest

from leader_selection.world.geodesy import Origin

ORIGINS = [
    Origin(47.397742, 8.545594, 488),
    Origin(-33.45, -70.67, 2500),
    Origin(-16.8, 179.999, 3),
    Origin(65.7, -179.98, 0),
    Origin(0, 0, -20),
    Origin(89.99, 20, 0),
]


@pytest.mark.parametrize("origin", ORIGINS)
def test_both_ways_agree_with_pymap3d_out_to_ten_kilometres(origin):
    random, zero = Random(1), (origin.latitude, origin.longitude, origin.altitude)
    for k in range(100):
        far, angle = 1e4 * (random.random() if k % 2 else 1), random.uniform(0, math.tau)
        east, north, up = far * math.cos(angle), far * math.sin(angle), random.uniform(-50, 500)
        place = pymap3d.enu2geodetic(east, north, up, *zero)
        local = (east, north, place[2] - origin.altitude)
        assert math.dist(origin.to_local(*place), local) < 0.001
        back = origin.to_global(local)
        assert math.dist(pymap3d.geodetic2enu(*back, *zero), (east, north, up)) < 0.001
        assert abs(back[1]) <= 180


def test_level_flight_stays_level():
    assert ORIGINS[0].to_local(47.48, 8.55, 503)[2] == 15


def test_an_origin_that_was_used_can_go_to_a_worker():
    ORIGINS[0].to_local(47.4, 8.5, 0)
    assert pickle.loads(pickle.dumps(ORIGINS[0])) == ORIGINS[0]
