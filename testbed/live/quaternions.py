"""The four functions of `rowan` that Crazyswarm2's model calls, for one quaternion (w, x, y, z).

`rowan` is made for arrays of them, and spends most of the simulator's time on their shapes.
"""

import math
from types import SimpleNamespace

import numpy as np


def rotate(q, vector):
    w, x, y, z = q.tolist()
    _, a, b, c = _product(_product((w, x, y, z), (0.0, *vector.tolist())), (w, -x, -y, -z))
    return np.array((a, b, c))


def normalize(q):
    return q / math.hypot(*q.tolist())


def to_euler(q, convention):
    assert convention == "xyz"
    w, x, y, z = q.tolist()
    roll = math.atan2(2 * (w * x - y * z), 1 - 2 * (x * x + y * y))
    yaw = math.atan2(2 * (w * z - x * y), 1 - 2 * (y * y + z * z))
    return roll, math.asin(max(-1.0, min(2 * (w * y + x * z), 1.0))), yaw


def _integrate(q, rate, step):
    x, y, z = rate.tolist()
    speed = math.hypot(x, y, z)
    share = math.sin(speed * step / 2) / speed if speed else 0.0
    turn = (math.cos(speed * step / 2), share * x, share * y, share * z)
    return np.array(_product(turn, q.tolist()))


calculus = SimpleNamespace(integrate=_integrate)


def _product(p, q):
    (a, b, c, d), (w, x, y, z) = p, q
    return (
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    )
