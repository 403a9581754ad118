"""Every run says whether the group arrived, and what went wrong."""

import json
import math
import re
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
import yaml

from leader_selection import build_scenario, load_scenario, open_run, simulate
from leader_selection.cli import main
from leader_selection.protocol.causes import Cause, Code, heard, spoken
from leader_selection.protocol.messages import Progress
from leader_selection.report.recorder import Recorder
from leader_selection.report.sample import Sample
from leader_selection.report.summary import describe
from testbed.swarms import CASES, make_world, run_until
from testbed.trials import errands

ROOT = Path(__file__).parents[2]
LINE = [(-1.0, 0.0, 0.0), (0.0, 0.0, 0.0), (1.0, 0.0, 0.0)]
GOAL = Progress(swarm=1, waypoints=1, places=tuple(LINE), steered=True)
ERRAND = {
    "agents": 3,
    "rate": 20,
    "duration": 14,
    "start": {"spread": 0},
    "gains": {"k_p": 1.5},
    "propagation": "relay",
    "reference": {"waypoints": [[2, 0]], "speed": 0.3},
    "robots": {"model": "differential", "max_speed": 0.5, "max_acceleration": 1.0},
}


def case(name, **overrides):
    return simulate(load_scenario(CASES / f"{name}.yaml", **overrides))


def errand(**keys):
    return simulate(build_scenario(**ERRAND | keys)).summary


def told(summary):
    return [(x["code"], *x["robots"]) for x in summary["incidents"]]


def record(ticks, size=3, live=False, **keys):
    """Return the summary of made-up ticks at 10 Hz: the positions of each, and other fields."""
    recorder = Recorder(build_scenario(agents=size, dimension=2, rate=10, **keys), None, live=live)
    for tick, (positions, fields) in enumerate(ticks):
        zeros = np.zeros((size, 3))
        sample = Sample(tick / 10, 0, 1, LINE[1], 0, [True] * size, positions, zeros, zeros, zeros)
        recorder.add(sample._replace(**fields))
    return recorder.close(10.0)


def shifted(*offs):
    return [(x, off, 0.0) for (x, _, _), off in zip(LINE, offs, strict=True)]


def test_a_good_run_arrives_and_says_no_more():
    summary = errand()
    assert (summary["arrived"], summary["incidents"], summary["settling_time"]) == (True, [], None)
    text = describe(summary, None)
    assert text.startswith(f"Arrived at {summary['arrival_time']:.1f} s. No incidents.\n")
    assert not re.search("settl|straggler", text)


def test_a_run_without_a_goal_has_neither_arrived_nor_missed():
    summary = simulate(load_scenario("paper", duration=1), model="ideal").summary
    assert (summary["arrived"], summary["incidents"]) == (None, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "first_line", "strict"),
    [
        ("goal-not-reached", "Not arrived: the goal is 9.35 m away.", 3),
        ("person-strikes-robot", "1 incident:", 3),
        ("master-restart-repeats-route", "Arrived at 36.", 0),
    ],
)
def test_the_outcome_opens_the_summary_and_strict_makes_it_the_status(
    name, first_line, strict, tmp_path, capsys
):
    file = tmp_path / "case.yaml"  # Robots that see the person step aside.
    file.write_text((CASES / f"{name}.yaml").read_text().replace(", scan: {}", ""))
    words = ["simulate", str(file), "--duration", "20" if strict else "40"]
    assert main([*words, "--out", str(tmp_path / "a"), "--strict"]) == strict
    assert capsys.readouterr().out.startswith(first_line)
    assert json.loads((tmp_path / "a" / "summary.json").read_text())["incidents"]
    if name == "goal-not-reached":
        assert main([*words, "--out", str(tmp_path / "b")]) == 0


def test_a_person_who_walks_into_a_robot_is_a_contact():
    written = yaml.safe_load((CASES / "person-strikes-robot.yaml").read_text())
    del written["robots"]["scan"]  # Robots that see the person step aside.
    with pytest.warns(UserWarning, match="seen only through scans"):
        (contact,) = simulate(build_scenario(**written)).summary["incidents"]
    assert (contact["code"], contact["robots"]) == ("contact", ["agent_1"])
    # The walker comes from 5 m at 1.2 m/s, and the two radii add up to 0.36 m.
    assert (contact["time"], contact["until"]) == pytest.approx((4.64 / 1.2, 5.36 / 1.2), abs=0.06)


def test_a_restarted_master_goes_on_from_where_the_group_is():
    run = case("master-restart-repeats-route", duration=45)
    assert sum(map(math.dist, *zip(*pairwise(run.positions.mean(axis=1)), strict=True))) < 6.1
    assert (run.summary["arrived"], told(run.summary)) == (True, [("master_lost",)])


def test_a_restarted_master_does_not_take_up_a_route_that_an_operator_has_ended():
    world = make_world(**ERRAND, faults=[{"at": 3, "until": 4, "crash": "master"}])
    run_until(world, 1.0)
    world.master.guidance.visit(())
    run_until(world, 3.0)
    stood = [body.position for body in world.bodies]
    run_until(world, 8.0)
    assert max(math.dist(b.position, p) for b, p in zip(world.bodies, stood, strict=True)) < 0.01


@pytest.mark.slow
def test_a_dead_robot_in_the_only_door_is_told_as_such():
    run = case("crash-in-the-only-door", duration=40)
    summary, (x, y, _) = run.summary, run.positions[-1, 1]
    assert told(summary)[:2] == [("agent_lost", "agent_1"), ("blocked", "agent_1")]
    place = re.search(
        r"agent_1 is not heard, and stands at \((.*?)\)", summary["incidents"][1]["text"]
    )
    # It rolls on for a second after its last status, at 0.22 m/s at most.
    assert math.dist([float(word) for word in place[1].split(",")], (x, y)) < 0.22
    assert summary["incidents"][1]["time"] < summary["incidents"][0]["time"] + 15
    assert (summary["arrived"], told(summary)[-1][0]) == (False, "not_arrived")


@pytest.mark.slow
def test_a_straggler_shows_in_the_final_figures():
    run = case("error-hides-a-straggler")
    summary, x = run.summary, run.positions[-1, :, 0]
    assert (summary["straggler"]["name"], x.argmin()) == ("agent_1", 1)
    assert summary["straggler"]["distance"] > 2.5
    assert summary["final_formation_error"] > 1.0
    assert "straggler       agent_1" in describe(summary, None)
    assert summary["held"][0]["code"] == "frozen_pose"


def test_a_group_that_gets_no_nearer_says_so_after_15_s_and_until_it_does():
    wall = {"safety": {"bounds": [[-2, 2], [-2, 2]]}, "reference": {"waypoints": [[5, 0]]}}
    world = make_world(**ERRAND | wall | {"duration": None})
    xs = []
    while world.master.problem is None and world.time < 40:
        xs.append(world.step().positions[0][0])
    stopped = next(k for k, x in enumerate(xs) if x > xs[-1] - 0.1) / 20
    assert world.master.problem.code is Code.BLOCKED
    assert 14.0 < world.time - stopped < 16.5
    world.master.guidance.visit([(0.0, 0.0, 0.0)])
    run_until(world, world.time + 0.3)
    assert world.master.problem is None


def test_a_pause_is_no_stall():
    world = make_world(**ERRAND | {"duration": None})
    run_until(world, 1.0)
    world.master.pause()
    assert not any(world.step().problem for _ in range(400))


def test_a_capped_speed_is_told_with_its_key():
    with pytest.warns(UserWarning, match="will go slower"):
        run = case("speed-capped", duration=12)
    capped = run.summary["incidents"][0]
    flown = math.dist(*run.positions[[-21, -1], 0])
    assert capped["code"] == "speed_capped"
    assert f"goes at {flown:.3g} m/s at most; raise formation.spacing" in capped["text"]


@pytest.mark.parametrize(
    ("fault", "incident"),
    [
        ({"crash": 2}, ("agent_lost", "agent_2")),
        ({"freeze": "master"}, ("master_lost",)),
        ({"stop": 1}, ("emergency_stop",)),
        ({"stale_pose": 1}, ("held", "agent_1")),
        ({"partition": [[0, 1], [2]]}, ("partition", "agent_2")),
    ],
)
def test_each_fault_is_one_incident_that_ends_with_it(fault, incident):
    summary = errand(faults=[{"at": 1, "until": 5, **fault}], duration=7)
    assert told(summary)[:-1] == [incident]
    first = summary["incidents"][0]
    assert 1.0 <= first["time"] < 3.0
    assert 5.0 <= first["until"] < 5.6


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_summaries_agree_with_an_independent_reading(seed):
    assert errands.run_case(seed)[0] is None


@pytest.mark.parametrize(
    ("stays", "arrived"),
    [
        ([(shifted(0, 0, 0), {})], True),
        ([(shifted(0.09, 0, -0.09), {})], True),
        ([(shifted(0.11, 0, -0.11), {})], False),
        ([(shifted(0.06, 0.06, 0.06), {})], False),
        ([(LINE, {"held": {1: Cause(Code.STUCK)}})], False),
        ([(LINE, {"progress": GOAL._replace(waypoints=2)})], False),
        ([(LINE, {"truth": shifted(0.3, 0.3, 0.3)})], False),
        ([(shifted(1, 1, 1), {"truth": LINE})], True),
        ([(LINE, {}), (LINE, {"alive": [True, False, True]})], True),
        ([(LINE, {}), (shifted(0.5, 0, 0), {})], False),
        ([(LINE, {}), (shifted(2, 2, 2), {"progress": Progress(goal=1, steered=True)})], True),
        ([(shifted(1, 1, 1), {}), (LINE, {"progress": Progress(goal=1, steered=True)})], False),
        ([(LINE, {}), (LINE, {"progress": GOAL._replace(goal=1, places=shifted(1, 1, 1))})], False),
    ],
)
def test_arrival_goes_by_the_actions_rule(stays, arrived):
    ticks = [(at, {"progress": GOAL} | fields) for at, fields in stays for _ in range(10)]
    summary = record(ticks)
    assert (summary["arrived"], "not_arrived" in [x[0] for x in told(summary)]) == (
        arrived,
        not arrived,
    )


def test_a_group_that_swings_through_its_goal_has_not_arrived():
    ticks = [(shifted(y, y, y), {"progress": GOAL}) for y in np.arange(-0.3, 0.05, 0.03)]
    assert "had not come to rest" in record(ticks)["incidents"][0]["text"]


@pytest.mark.parametrize(("landed", "arrived"), [(3, True), (2, False)])
def test_drones_that_have_all_landed_at_home_need_not_stay_to_have_arrived(landed, arrived):
    held = dict.fromkeys(range(landed), Cause(Code.GROUNDED))
    assert (
        record([(LINE, {"progress": GOAL._replace(kind="home"), "held": held})])["arrived"]
        is arrived
    )


def test_a_cut_that_heals_robot_by_robot_is_one_incident():
    cuts = [(1, 2)] * 30 + [(1,)] * 2 + [()] * 5
    (incident,) = record([(LINE, {"cut_off": cut}) for cut in cuts])["incidents"]
    assert (incident["code"], len(incident["robots"]), incident["until"]) == ("partition", 2, 3.2)


@pytest.mark.parametrize("size", [6, 200])
def test_contacts_are_those_that_a_search_of_all_pairs_finds(size):
    random = np.random.default_rng(size)
    steps = random.normal(0, 0.04, (25, size, 3)) * [1, 1, 0]
    walks = random.uniform(0, size**0.75 / 3, (size, 3)) * [1, 1, 0] + steps.cumsum(axis=0)
    pairs = {
        ("contact", f"agent_{i}", f"agent_{j}")
        for i, j in combinations(range(size), 2)
        if np.linalg.norm(walks[:, i] - walks[:, j], axis=1).min() < 0.2
    }
    assert 1 < len(pairs) < 50
    assert set(told(record([(at, {}) for at in walks], size))) == pairs


def test_declared_noise_is_no_contact_unless_the_positions_are_true():
    close, noisy = [(0.0, 0.0, 0.0), (0.15, 0.0, 0.0), LINE[2]], {"pose_noise": 0.02}
    assert not told(record([(close, {})], live=True, robots=noisy))
    assert told(record([(LINE, {"truth": close})], live=True, robots=noisy))


def test_endless_trouble_takes_bounded_room_and_loses_no_name():
    ticks = [
        (LINE, {"held": {int(k > 6000): Cause(Code.STUCK)} if k % 30 == 0 else {}})
        for k in range(6100)
    ]
    summary = record(ticks)
    assert (len(summary["incidents"]), told(summary)[-1]) == (50, ("held", "agent_0", "agent_1"))
    assert summary["incidents"][-1]["text"].endswith("and 154 more of this kind")
    assert "and 38 more, in summary.json" in describe(summary, None)


def test_a_run_of_an_earlier_release_claims_no_outcome():
    assert "ncident" not in describe(open_run(ROOT / "test" / "runs" / "format-1").summary, None)


def test_a_cause_crosses_a_message_whole_and_an_unknown_code_is_not_lost():
    cause = Cause(Code.STALE_POSE, (0.5,))
    assert spoken(heard(*spoken(cause))) == ("stale_pose", cause.text)
    assert (heard("", ""), heard("new", "{odd}").text) == (None, "{odd}")
