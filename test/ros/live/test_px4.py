"""The orders of a flight through the real nodes. Small MAVLink peers stand for the autopilots."""

import time

import numpy as np

from testbed.live.autopilot import Autopilot
from testbed.live.px4 import HOLD, OFFBOARD, ORIGIN

PLACES = [(0.0, 0.0), (14.0, 1.0)]


def test_all_arm_or_none_and_a_dead_agent_s_drone_holds_while_the_other_goes_home(lab):
    with (
        Autopilot(1, PLACES[0], COM_OF_LOSS_T=1.5) as first,
        Autopilot(2, PLACES[1], COM_OF_LOSS_T=1.5, COM_OBL_RC_ACT=0) as second,
    ):
        peers = (first, second)
        lab.hooks.append(lambda: [peer.step(time.monotonic()) for peer in peers])
        each = {i: {"connection": p.connection, "system_id": p.system} for i, p in enumerate(peers)}
        lab.prepare(
            agents=["uav0", "uav1"],
            dimension=3,
            rate=20,
            world={"origin": dict(zip(("latitude", "longitude", "altitude"), ORIGIN, strict=True))},
            formation={"offsets": [[0, 0, 3], [14, 0, 3]]},
            reference={"velocities": [[0, 1.5, 0]]},
            robots={"preset": "px4", "each": each},
        )
        lab.start()
        lab.diagnosed("uav1", "COM_OBL_RC_ACT is 0")
        second.parameters["COM_OBL_RC_ACT"], second.fault = 5, "Preflight Fail: no compass"
        lab.until(lambda: "to take off" in lab.logs(), "all are ready")

        status, text = lab.run("takeoff")
        assert (status, first.armed, first.position[2]) == (1, False, 0.0)
        assert "uav1: PX4 refused to arm: Preflight Fail: no compass" in text

        second.fault = ""
        assert lab.run("takeoff")[0] == lab.run("start")[0] == 0
        lab.until(lambda: first.position[1] > 4.0, "they fly")
        lab.children["/uav1/agent"].kill()
        lab.until(lambda: second.wish == HOLD, "the watchdog commands Hold")

        status, text = lab.run("home")
        assert (status, first.armed) == (1, False)
        assert "uav1: its agent is not heard" in text
        assert np.linalg.norm(first.position) < 1.0
        assert second.modes[-2:] == [OFFBOARD, HOLD]
