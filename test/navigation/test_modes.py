"""The table of modes, and a navigator whose robots are always just where they are told to be."""

import math
from itertools import groupby, product
from types import SimpleNamespace

import numpy as np
import pytest

from leader_selection import build_scenario
from leader_selection.navigation.modes import TRANSITIONS, Event, Mode, after
from leader_selection.navigation.navigator import GroupState, Navigator
from leader_selection.protocol.causes import Code
from leader_selection.protocol.config import configure
from leader_selection.protocol.messages import PATH_POINTS
from leader_selection.protocol.sectors import SECTORS, Sectors, pack
from leader_selection.theory.vectors import ZERO, add, clip, mean, subtract

STEP, SPEED = 0.1, 0.18
TRIO = [[0.4, 0.0], [-0.2, 0.5], [-0.2, -0.5]]
ROOM = [
    {"box": box}
    for box in (
        [[-2.1, -2], [-2, 2]],
        [[6, 6.1], [-2, 2]],
        [[-2, 6], [-2.1, -2]],
        [[-2, 6], [2, 2.1]],
    )
]
DOOR = [*ROOM, {"box": [[2, 2.1], [-2, -0.3]]}, {"box": [[2, 2.1], [0.3, 2]]}]
WALL = [*ROOM, {"box": [[2, 2.1], [-2, 2]]}]


def reachable(mode):
    found = [mode]
    for known in found:
        found += set(TRANSITIONS[known].values()) - set(found)
    return set(found)


def test_every_mode_and_event_is_in_use():
    assert reachable(Mode.IDLE) == set(Mode)
    assert {event for row in TRANSITIONS.values() for event in row} | {Event.DROPPED} == set(Event)


@pytest.mark.parametrize("mode", Mode)
def test_no_mode_is_a_trap_and_a_goal_can_be_dropped_in_each(mode):
    assert Mode.ARRIVED in reachable(mode)
    assert after(mode, Event.DROPPED) is Mode.IDLE


def test_every_trouble_on_the_way_has_the_one_remedy():
    for mode, event in product((Mode.IN_FORMATION, Mode.BY_PLAN), (Event.STUCK, Event.CHANGED)):
        assert after(mode, event) is Mode.SEARCHING


def test_only_a_search_sets_the_group_moving():
    moving = {Mode.IN_FORMATION, Mode.BY_PLAN}
    assert [mode for mode, row in TRANSITIONS.items() if moving & set(row.values())] == [
        Mode.SEARCHING
    ]


def test_an_event_that_cannot_come_is_not_passed_over():
    with pytest.raises(KeyError):
        after(Mode.IDLE, Event.PLAN)


class Group:
    """Plays the master and the robots."""

    def __init__(self, obstacles=(), places=TRIO, held=()):
        scenario = build_scenario(
            agents=3,
            dimension=2,
            rate=20,
            formation={"offsets": TRIO},
            start={"positions": places},
            robots={"preset": "turtlebot3"},
            safety={"avoid_collisions": True, "avoid_obstacles": True},
            world={"obstacles": list(obstacles)},
        )
        self.navigator = Navigator(configure(scenario)[0].swarm, SPEED)
        self.places, self.held = list(scenario.start.positions), set(held)
        self._modes = []

    @property
    def modes(self):
        """Those that it has been in, but for searches, which may take less than a tick."""
        return [mode for mode, _ in groupby(self._modes) if mode is not Mode.SEARCHING]

    @property
    def centre(self):
        pairs = enumerate(zip(self.places, self.navigator.shape.slots, strict=True))
        return mean([subtract(place, slot) for i, (place, slot) in pairs if i not in self.held])

    def step(self, goal, heading=None, *, moves=True):
        navigator, centre = self.navigator, self.centre
        navigator.group = GroupState(tuple(self.places), self.held)
        velocity = navigator.pursue((*goal, 0.0), heading, centre, STEP)
        if velocity is None:
            glide = clip(subtract((*goal, 0.0), centre), SPEED)
            velocity = navigator.accompany(glide, centre, STEP, aim=None)
        self._modes.append(navigator.mode)
        for i in set(range(3)) - self.held if moves else ():
            if path := navigator.paths[i * PATH_POINTS : (i + 1) * PATH_POINTS]:
                self.places[i] = self._along(path[:-1], self.places[i])
            else:
                self.places[i] = add(add(centre, velocity, STEP), navigator.shape.slots[i])
        return velocity

    def until(self, mode, goal, heading=None):
        for _ in range(2000):
            self.step(goal, heading)
            if self.navigator.mode is mode and (mode is not Mode.ARRIVED or self.navigator.settled):
                return
        raise AssertionError(f"it is never {mode}, but {self.modes}")

    def misses(self, goal, offsets=TRIO):
        pairs = zip(self.places, offsets, strict=True)
        return max(math.dist(p[:2], (goal[0] + x, goal[1] + y)) for p, (x, y) in pairs)

    @staticmethod
    def _along(path, place):
        nearest = min(reversed(range(len(path))), key=lambda k: math.dist(path[k], place))
        aim = path[min(nearest + 1, len(path) - 1)]
        return add(place, clip(subtract(aim, place), SPEED * STEP))


@pytest.mark.parametrize("obstacles", [[], ROOM], ids=["no world", "a room"])
def test_where_the_formation_fits_it_travels_as_one(obstacles):
    group = Group(obstacles)
    group.until(Mode.ARRIVED, (2, 0))
    assert group.modes == [Mode.IN_FORMATION, Mode.ARRIVED]
    assert group.misses((2, 0)) < 0.1
    assert group.navigator.problem is None


def test_a_group_that_is_at_its_goal_goes_nowhere():
    group = Group(ROOM)
    assert math.hypot(*group.step((0, 0))) < 1e-9
    assert group.modes == [Mode.ARRIVED]


def test_it_stands_among_walls_until_it_knows_where_every_robot_is():
    navigator = Group(ROOM).navigator
    assert {navigator.pursue((3.0, 0.0, 0.0), None, ZERO, STEP) for _ in range(50)} == {ZERO}
    assert not navigator.way


def test_robots_out_of_order_go_by_a_plan_and_end_in_formation():
    group = Group(ROOM, places=TRIO[::-1])
    group.until(Mode.ARRIVED, (2, 0))
    assert group.modes[0] is Mode.BY_PLAN
    assert group.misses((2, 0)) < 0.1
    assert not group.navigator.paths


def test_the_formation_opens_again_behind_a_door():
    group = Group(DOOR)
    group.until(Mode.ARRIVED, (4.5, 0))
    assert group.misses((4.5, 0)) < 0.1


def test_where_it_has_no_room_the_robots_gather_and_stay():
    group, goal = Group(ROOM), (1.0, 1.8)
    group.until(Mode.ARRIVED, goal)
    for _ in range(100):
        group.step(goal)
    gaps = sorted(math.dist(place[:2], goal) for place in group.places)
    assert gaps[0] <= 0.5
    assert gaps[-1] <= 1.0
    assert group.navigator.problem.code is Code.NO_ROOM
    assert not group.navigator.blocked
    assert group.modes.count(Mode.ARRIVED) == 1


def test_without_a_way_it_stands_says_so_and_keeps_searching():
    group = Group(WALL)
    group.until(Mode.NO_WAY, (4, 0))
    for mode in (Mode.SEARCHING, Mode.NO_WAY):
        group.until(mode, (4, 0))
        assert group.navigator.problem.code is Code.NO_WAY
        assert group.navigator.blocked
    assert group.misses((0, 0)) < 1e-9


def test_a_dead_robot_in_the_only_door_blocks_the_others_until_it_is_back():
    group = Group(DOOR, places=[[2.05, 0.0], *TRIO[1:]], held={0})
    group.until(Mode.NO_WAY, (4.5, 0))
    assert group.navigator.problem.code is Code.BLOCKED
    group.held.clear()
    group.until(Mode.ARRIVED, (4.5, 0))
    assert group.misses((4.5, 0)) < 0.1


def test_a_formation_that_gets_no_nearer_is_planned_for_robot_by_robot():
    group = Group(ROOM)
    group.until(Mode.IN_FORMATION, (4, 0))
    for _ in range(300):
        group.step((4, 0), moves=False)
    assert group.modes == [Mode.IN_FORMATION], "only the progress check says when it is stuck"
    group.navigator.no_nearer = 30.0
    group.until(Mode.BY_PLAN, (4, 0))


def test_a_dropped_goal_leaves_no_robot_cleared_to_drive():
    group = Group(ROOM, places=TRIO[::-1])
    group.until(Mode.BY_PLAN, (2, 0))
    assert group.navigator.paths
    group.navigator.forget()
    assert (group.navigator.mode, group.navigator.paths, group.navigator.way) == (Mode.IDLE, (), ())


@pytest.mark.parametrize("places", [TRIO, TRIO[::-1]], ids=["in formation", "by a plan"])
def test_it_has_settled_only_once_it_faces_the_goals_heading(places):
    group = Group(ROOM, places)
    group.until(Mode.ARRIVED, (2, 0), math.pi / 2)
    assert group.misses((2, 0), [(-y, x) for x, y in TRIO]) < 0.1


def test_robots_that_travel_on_in_each_others_slots_get_a_plan():
    group, goal = Group([{"box": [[-3, -2], [-1, 1]]}]), (9, 0)
    group.until(Mode.IN_FORMATION, goal)
    for _ in range(100):
        group.places[1:] = group.places[:0:-1]
        group.step(goal)
        if group.navigator.mode is Mode.BY_PLAN:
            break
    assert (group.modes[-1], group.centre[0] > 0.5) == (Mode.BY_PLAN, True)


def test_a_group_that_was_to_huddle_forms_up_if_the_scans_free_its_goal():
    group, goal = Group(ROOM, [[0.4, 0], [-0.2, -0.5], [-0.2, 0.5]]), (2, 0)

    def scan(distance):
        ranges = np.full(SECTORS, distance)
        sectors = Sectors(ranges, (np.arange(SECTORS) + 0.5) * math.tau / SECTORS, ranges < 1)
        status = SimpleNamespace(sender=0, time=0.0, standoff=0.0, position=(0.4, 0.0, 0.0))
        status.scanner, status.sectors = (2.6, 0.0, 0.0), pack(sectors)
        group.navigator.router.clutter.hear(status)

    scan(0.15)
    group.until(Mode.BY_PLAN, goal)
    scan(1.5)
    group.until(Mode.ARRIVED, goal)
    assert group.navigator.problem is None
    assert math.dist(group.places[0][:2], (2.4, 0)) < 0.1
