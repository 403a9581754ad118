"""Missions in the simulator, judged by true positions."""

import csv
import math

import numpy as np
import pytest

from leader_selection import InputError, load_scenario
from leader_selection.errors import RunError
from leader_selection.master.desk import Desk
from leader_selection.master.missions.target import Target
from leader_selection.protocol.causes import Code
from leader_selection.protocol.orders import Order
from leader_selection.scenario.advice.mission import duration
from leader_selection.scenario.mission import Follow
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import ZERO, mean
from leader_selection.vehicle.motion import Pose
from leader_selection.vehicle.robot import PoseLink
from testbed.trials import missions
from testbed.trials.missions import bend, codes, play, swarm

pytestmark = pytest.mark.slow

THERE_AND_BACK = [{"go": [2, 0]}, {"wait": 4}, {"go": [2, 1]}]
CART = [[t, *missions.cart(t)] for t in np.arange(0.0, 22.0, 0.1).round(1).tolist()]


def mission(*steps, repeat=1, **keys):
    return swarm(mission={"steps": list(steps), "repeat": repeat}, **keys)


def at(*events):
    """Return a watch that calls each function with the world, once, at its time."""
    left = list(events)

    def watch(world, _):
        while left and left[0][0] <= world.time:
            left.pop(0)[1](world)

    return watch


def logged(folder):
    with (folder / "mission.csv").open() as file:
        return list(csv.DictReader(file))


def centres(samples):
    return np.array([mean(sample.positions) for sample in samples])


def test_each_step_is_done_before_the_next_and_is_logged(tmp_path):
    line = {"formation": {"shape": "line", "spacing": 0.6}}
    steps = [
        {"go": [2, 0], "speed": 0.25, "heading": math.pi / 2},
        {"wait": 2},
        line,
        {"go": [0, 0]},
    ]
    scenario = mission(*steps, repeat=2, formation={"shape": "circle", "assign": "nearest"})
    samples, summary = play(scenario, folder=tmp_path)
    rows = logged(tmp_path)
    assert (summary["arrived"], codes(summary)) == (True, [])
    assert [(r["lap"], r["kind"], r["how"]) for r in rows] == [
        (lap, kind, "done") for lap in "01" for kind in ("go", "wait", "formation", "go")
    ]
    ends = [samples[round(20 * float(row["ended"]))].positions for row in rows]
    assert math.dist(mean(ends[0]), (2, 0, 0)) < 0.05
    assert float(rows[1]["ended"]) - float(rows[1]["began"]) == pytest.approx(2.0, abs=0.11)
    assert bend(sorted(ends[2], key=lambda p: p[1]), [(0, y, 0) for y in (-0.6, 0, 0.6)]) < 0.05
    fastest = np.linalg.norm(np.diff(centres(samples[:160]), axis=0), axis=1).max() * 20
    assert fastest == pytest.approx(0.25, abs=0.04)
    assert duration(scenario) == pytest.approx(summary["arrival_time"], rel=0.3)


@pytest.mark.parametrize("name", ["patrol", "follow"])
def test_the_shipped_missions_arrive_without_an_incident(name):
    _, summary = play(load_scenario(name))
    assert (summary["arrived"], codes(summary)) == (True, [])


@pytest.mark.parametrize(
    ("repeat", "arrived", "told"), [(1, False, ["not_arrived"]), (None, None, [])]
)
def test_a_mission_that_the_run_cuts_short(repeat, arrived, told, tmp_path):
    _, summary = play(mission(*THERE_AND_BACK, repeat=repeat, duration=9), folder=tmp_path)
    assert (summary["arrived"], codes(summary)) == (arrived, told)
    assert [row["how"] for row in logged(tmp_path)] == ["done", "unfinished"]


def test_a_pause_and_a_stop_hold_a_mission_and_its_waits(tmp_path):
    scenario = mission({"wait": 3}, {"go": [1, 0]}, faults=[{"at": 7, "until": 9, "stop": 1}])
    watch = at((1, lambda w: w.master.pause()), (3, lambda w: w.master.start()))
    samples, summary = play(scenario, watch, tmp_path)
    assert float(logged(tmp_path)[0]["ended"]) == pytest.approx(5.0, abs=0.2)
    assert samples[155].positions == samples[178].positions
    assert (summary["arrived"], codes(summary)) == (True, ["emergency_stop"])


@pytest.mark.parametrize("crash", [3.0, 8.5, 13.0, 18.0])
def test_a_restarted_master_goes_on_at_the_same_step(crash, tmp_path):
    scenario = mission(
        *THERE_AND_BACK, faults=[{"at": crash, "until": crash + 1, "crash": "master"}]
    )
    samples, summary = play(scenario, folder=tmp_path, over=lambda s: s.time > 22)
    rows = logged(tmp_path)
    assert [(row["step"], row["how"]) for row in rows] == [(step, "done") for step in "012"]
    assert float(rows[1]["ended"]) - float(rows[1]["began"]) < 4 + 1 + 1.5
    assert (summary["arrived"], codes(summary)) == (True, ["master_lost"])
    assert math.dist(centres(samples)[-1], (2, 1, 0)) < 0.05


@pytest.mark.parametrize("kept", [True, False])
@pytest.mark.plain
def test_a_mission_that_was_sent_survives_a_restart_if_it_was_kept(kept):
    scenario = swarm(
        reference={"velocities": [[0, 0]]}, faults=[{"at": 4, "until": 5, "crash": "master"}]
    )
    sent = []

    def send(world):
        Desk(world.master, scenario).run_mission("- {go: [2, 0]}")
        sent.append(world.master.runner.mission)

    def shelve(world):
        world.master.runner.recall = lambda: sent[0] if kept else None

    class Restarting(Simulation):
        def _new_master(self, *, autostart):
            self.master = super()._new_master(autostart=autostart)
            shelve(self)
            return self.master

    _, summary = play(scenario, at((1, send)), over=lambda s: s.time > 14, kind=Restarting)
    assert (summary["arrived"], "mission_lost" in codes(summary)) == (kept, not kept)


@pytest.mark.parametrize("goal", [True, False])
def test_an_operator_ends_a_mission_and_that_is_told(goal, tmp_path):
    def take_over(world):
        guidance = world.master.guidance
        guidance.visit([(0.0, 1.0, 0.0)]) if goal else guidance.steer((0.0, 0.1, 0.0), 0.0)

    scenario = mission(*THERE_AND_BACK, duration=12)
    samples, summary = play(scenario, at((2, take_over)), tmp_path)
    assert [row["how"] for row in logged(tmp_path)] == ["taken_over"]
    assert (codes(summary)[0], summary["arrived"]) == ("mission_ended", goal)
    assert centres(samples)[:, 0].max() < 1.2


def test_the_desk_refuses_a_bad_mission_and_begins_a_repeated_one_once():
    world = Simulation(mission({"wait": 50}))
    desk = Desk(world.master, world.scenario)
    world.step()
    with pytest.raises(InputError, match=r"m.yaml:2: mission.steps\[1\].join names the unknown"):
        desk.run_mission("- {wait: 1}\n- {join: nobody}", source="m.yaml")
    assert world.master.runner.bookmark.number == 1
    order = Order("mission", 1.0, 5.0, text="- {wait: 1}")
    assert [desk.take(order, now).success for now in (1.5, 2.0)] == [True, True]
    assert world.master.runner.bookmark.number == 2
    desk.stop(3.0)
    with pytest.raises(RunError, match="emergency stop"):
        desk.run_mission("")


def test_the_others_go_on_without_a_dead_member_and_that_is_logged(tmp_path):
    scenario = mission({"go": [-2, 0]}, {"wait": 1}, faults=[{"at": 1, "crash": 0}], duration=40)
    _, summary = play(scenario, folder=tmp_path)
    assert [row["how"] for row in logged(tmp_path)] == ["incomplete", "done"]
    assert (summary["arrived"], codes(summary)[0]) == (False, "agent_lost")


def test_a_figure_of_eight_is_flown_at_its_speed():
    flight, summary = missions.fly(missions.drones(missions.eight(2.0, 8.0, laps=1), 4.0))
    assert (summary["arrived"], codes(summary)) == (True, [])
    assert (flight.off_path < 0.1, flight.formation < 0.1) == (True, True)
    assert flight.speed == pytest.approx(2.0, abs=0.1)
    assert flight.seconds == pytest.approx(17.8, abs=1.5)


def test_a_path_beyond_the_limits_is_slowed_evenly_and_taken_up_again_after_a_restart():
    rows = [[t, 0.1 * t * t, 0] for t in range(6)]  # It ends at 1 m/s.
    scenario = mission({"path": rows}, faults=[{"at": 3, "until": 3.5, "crash": "master"}])
    samples, summary = play(scenario)
    x = centres(samples)[:, 0]
    speeds = np.gradient(x) * 20
    assert (summary["arrived"], "speed_capped" in codes(summary)) == (True, True)
    assert speeds.min() > -0.03
    assert np.interp(2.0, x, speeds) / np.interp(1.0, x, speeds) == pytest.approx(2**0.5, abs=0.1)


def follow(**keys):
    step = {"follow": {"path": CART}, "offset": [-2, 0], "for": 21}
    return mission(step, robots=missions.WHEELS | {"max_speed": 0.7}, **keys)


def test_the_group_keeps_behind_a_cart():
    samples, summary = play(follow(formation={"shape": "circle", "spacing": 1.0}))
    under_way, at_all = missions.judge_following([s.time for s in samples], centres(samples))
    assert (under_way < 0.1, at_all < 0.5, summary["arrived"], codes(summary)) == (
        True,
        True,
        True,
        [],
    )


def test_a_group_in_the_carts_way_goes_round_it():
    scenario = follow()
    starts = np.add(scenario.offsets, (4.2, 0.0, 0.0))[:, :2].tolist()
    samples, summary = play(follow(start={"positions": starts}))
    gaps = [math.dist(p[:2], missions.cart(s.time)) for s in samples for p in s.positions]
    assert (min(gaps) > 0.3 + 0.11, codes(summary)) == (True, [])
    assert math.dist(centres(samples)[-1], (6, 0, 0)) < 0.1


def test_the_group_follows_through_a_door():
    walls = [{"box": [[3, 3.1], ys]} for ys in ([-9, -0.45], [0.45, 9])]
    step = {"follow": {"path": [[0, 2, 0], [25, 7, 0]]}, "offset": [-1.5, 0], "for": 45}
    safety = {"avoid_collisions": True, "avoid_obstacles": True}
    samples, summary = play(mission(step, world={"obstacles": walls}, safety=safety))
    assert (summary["arrived"], codes(summary)) == (True, [])
    assert math.dist(centres(samples)[-1], (5.5, 0, 0)) < 0.1


@pytest.mark.plain
def test_the_group_stands_when_the_targets_poses_cease_or_jump():
    scenario = mission({"follow": {"topic": "/cart"}, "offset": [-2, 0]}, duration=24)

    class Watched(Simulation):
        def _new_master(self, *, autostart):
            master = super()._new_master(autostart=autostart)
            tick = master.tick

            def with_a_target(now, inbox):
                time = master.clock.time
                pose = Pose(now, (2 + 0.2 * time, 3.0 * (time > 14), 0.0))
                return tick(now, inbox._replace(target=None if 4 < time < 8 else pose))

            master.tick = with_a_target
            return master

    samples, summary = play(scenario, at((19, lambda w: w.master.start())), kind=Watched)
    shown = [math.hypot(*samples[20 * t].velocities[0]) > 0.05 for t in (3, 7, 12, 18, 22)]
    assert codes(summary) == ["target_lost", "target_jumped"]
    assert summary["incidents"][0]["time"] == pytest.approx(4.5, abs=0.15)
    assert shown == [True, False, True, False, True]


def test_a_target_ignores_poses_that_are_old_or_not_finite():
    target = Target(Follow(PoseLink(), ZERO), 0.0, turns=False)
    for time, x in ((0.0, 0.0), (0.1, 0.1), (0.05, 9.0), (0.2, math.nan), (0.3, 0.3)):
        target.see(Pose(time, (x, 0.0, 0.0)))
    assert target.jumped is None
    assert target.at(0.5)[0][0] == pytest.approx(0.5, abs=0.01)
    assert target.loss(0.9, str).code is Code.TARGET_LOST
