"""Many robots that avoid each other send on change, unless the file says otherwise."""

import pytest

from leader_selection import build_scenario
from leader_selection.protocol.traffic import predict

AVOID = {"safety": {"avoid_collisions": True}}


@pytest.mark.parametrize(
    ("keys", "send"),
    [
        ({"agents": 10, **AVOID}, "every-tick"),
        ({"agents": 11, **AVOID}, "on-change"),
        ({"agents": 11, **AVOID, "network": {"loss": 0.1}}, "on-change"),
        ({"agents": 11, **AVOID, "network": {"send": "every-tick"}}, "every-tick"),
        ({"agents": 11}, "every-tick"),
    ],
)
def test_the_default_suits_the_swarm(keys, send):
    assert build_scenario(**keys).network.send == send


@pytest.mark.parametrize("robots", [{}, {"preset": "turtlebot3"}])
def test_twenty_fit_in_half_a_channel_with_nothing_set(robots):
    reference = {"velocities": [[0.2, 0]]}
    keys = {"agents": 20, "dimension": 2, "rate": 20, "reference": reference, "robots": robots}
    assert predict(build_scenario(**keys, **AVOID)).airtime < 0.5
