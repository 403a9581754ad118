"""A plan that is sent to real nodes."""

import json
import math

from leader_selection.resources import config_directory
from leader_selection.world.geodesy import Origin

ORIGIN = Origin(47.397742, 8.545594, 488)
SLOTS = [[0, 1, 2], [0, -1, 2]]


def test_a_plan_is_flown_unless_it_brings_a_fence(lab, tmp_path):
    lab.prepare(
        count=1,
        agents=["a", "b"],
        dimension=3,
        rate=20,
        formation={"offsets": SLOTS},
        start={"positions": SLOTS},
        reference={"velocities": [[0, 0, 0]]},
        world={"origin": vars(ORIGIN)},
        safety={"fence": [[-5, -5], [9, -5], [9, 9], [-5, 9]]},
    )
    lab.start()
    lab.run_time(0.5)
    plan = json.loads((config_directory() / "field.plan").read_text(encoding="utf-8"))
    first, file = plan["mission"]["items"][0], tmp_path / "near by.plan"
    places = [ORIGIN.to_global(place)[:2] for place in ((2, 0, 0), (2, 2, 0))]
    items = [first | {"command": 16, "params": [0, 0, 0, None, *place, 3]} for place in places]
    plan["mission"]["items"] = [*items, first | {"command": 2000}]
    pond = {"inclusion": False, "circle": {"center": places[0], "radius": 1}}
    file.write_text(json.dumps(plan | {"geoFence": {"version": 2, "circles": [pond]}}))
    status, text = lab.run("mission", file)
    assert (status, "a running swarm cannot gain one" in text) == (1, True), text
    file.write_text(json.dumps(plan))
    status, text = lab.run("mission", file)
    assert (status, "a camera command (items[2])" in text) == (0, True), text
    lab.until(lambda: math.dist(lab.states[0].position, (2, 3, 3)) < 0.1, "it is at the end")
