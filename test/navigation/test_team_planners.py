"""Plans for all the robots, on roadmaps small enough to search every configuration."""

import math
from itertools import combinations
from random import Random

import pytest

from leader_selection.navigation.sizes import Sizes
from leader_selection.navigation.team.lacam import lacam
from leader_selection.navigation.team.planning import Request, plan
from leader_selection.navigation.team.roadmap import Roadmap
from leader_selection.navigation.team.serial import fill, park_and_fill
from leader_selection.navigation.team.validator import faults
from leader_selection.world.floor import Floor
from leader_selection.world.model import Box, World
from leader_selection.world.planner import finish

OPEN = Floor(World())
SIZES = Sizes(least=0.28, keep=0.3, comfort=0.35, apart=0.5, body=0.3, bounds=None)
"""Places 1 m apart are neighbours, and those on a diagonal are not."""


def roadmap_of(places):
    roadmap = Roadmap(OPEN, SIZES)
    roadmap.add(places)
    finish(roadmap.connect())
    return roadmap


def drawn(before, after):
    """Return a roadmap, starts and goals. Dots are places, letters robots, and / begins a row."""

    def cells(picture):
        rows = enumerate(picture.split("/"))
        return {(x, y): mark for y, row in rows for x, mark in enumerate(row) if mark != " "}

    def robots(picture):
        marks = list(cells(picture).values())
        return [marks.index(letter) for letter in sorted(set(marks) - {"."})]

    assert cells(before).keys() == cells(after).keys()
    return roadmap_of(cells(before)), robots(before), robots(after)


def serial(roadmap, starts, goals):
    return finish(fill(roadmap, starts, [[goal] for goal in goals]))


def parking(roadmap, starts, goals):
    return finish(park_and_fill(roadmap, starts, [[goal] for goal in goals]))


def complete(roadmap, starts, goals):
    return finish(lacam(roadmap, starts, goals))


def ends_of(roadmap, starts, walks):
    """Return where the robots end, once the validator has accepted their walks."""
    assert walks is not None
    ends = list(starts)
    for robot, places in walks:
        ends[robot] = places[-1]
    moves = [(robot, [roadmap.places[k] for k in places]) for robot, places in walks]
    first, last = [roadmap.places[k] for k in starts], [[roadmap.places[k]] for k in ends]
    assert not any(faults(moves, first, last, OPEN, SIZES.apart / 2 - 1e-6))
    return ends


def is_solvable(roadmap, starts, goals):
    """Try every move from every configuration. Who is in the way is worked out anew."""
    points = [complex(*place) for place in roadmap.places]

    def passes(a, b, other):
        way, offset = points[b] - points[a], points[other] - points[a]
        return abs(offset - way * max(0.0, min((offset / way).real, 1.0))) >= SIZES.apart

    queue, found = [tuple(starts)], {tuple(starts)}
    for places in queue:
        for i, here in enumerate(places):
            for edge in roadmap.edges[here]:
                moved = (*places[:i], edge.to, *places[i + 1 :])
                if moved not in found and all(
                    passes(here, edge.to, k) for k in places if k != here
                ):
                    found.add(moved)
                    queue.append(moved)
    return tuple(goals) in found


def instance(seed):
    """Two to four robots: on cells that branch, or for odd seeds on places that lie close."""
    random, places = Random(seed), [(0.0, 0.0)]
    while len(places) < 6 + 2 * (seed % 2):
        angle = random.uniform(0, math.tau) if seed % 2 else random.randrange(4) * math.pi / 2
        (x, y), length = random.choice(places), random.uniform(0.4, 1.0) if seed % 2 else 1.0
        new = (x + length * math.cos(angle), y + length * math.sin(angle))
        places += [new] * all(math.dist(new, place) > 0.35 for place in places)
    size = 3 if seed % 2 else random.choice([2, 3, 4])

    def spread():
        while True:
            chosen = random.sample(range(len(places)), size)
            if all(
                math.dist(places[a], places[b]) > SIZES.apart for a, b in combinations(chosen, 2)
            ):
                return chosen

    return roadmap_of(places), spread(), spread()


@pytest.mark.parametrize("planner", [serial, complete])
def test_a_file_goes_down_a_corridor(planner):
    roadmap, starts, goals = drawn("cba.....", ".....cba")
    assert ends_of(roadmap, starts, planner(roadmap, starts, goals)) == goals


def test_robots_that_may_trade_fill_a_dead_end_from_the_back_in_one_walk_each():
    roadmap, starts, goals = drawn("abc.....", ".....abc")
    walks = finish(fill(roadmap, starts, [goals] * 3))
    assert ends_of(roadmap, starts, walks) == goals
    assert [walk.robot for walk in walks] == [2, 1, 0]


def test_two_pass_each_other_in_a_corridor_with_a_bay():
    roadmap, starts, goals = drawn("a...b/  .", "b...a/  .")
    assert serial(roadmap, starts, goals) is None
    assert ends_of(roadmap, starts, complete(roadmap, starts, goals)) == goals


@pytest.mark.parametrize("planner", [parking, complete])
def test_a_file_in_a_dead_end_reverses_its_order_in_the_room_before_it(planner):
    room = "    ..../{}...../    ..../    ...."
    roadmap, starts, goals = drawn(room.format("abc"), room.format("cba"))
    assert serial(roadmap, starts, goals) is None
    assert ends_of(roadmap, starts, planner(roadmap, starts, goals)) == goals


@pytest.mark.parametrize("planner", [serial, parking, complete])
@pytest.mark.parametrize(
    "pictures",
    [("a...b", "b...a"), ("ab. ..", ".b. .a"), ("ab/c.", "ba/c.")],
    ids=["a swap in a corridor", "a gap", "a change of order on a ring"],
)
def test_what_cannot_be_done_gives_none(planner, pictures):
    assert planner(*drawn(*pictures)) is None


@pytest.mark.parametrize("planner", [serial, complete])
def test_robots_on_their_goals_stay(planner):
    roadmap, starts, goals = drawn("a.b", "a.b")
    assert all(len(walk.places) == 1 for walk in planner(roadmap, starts, goals))


def test_lacam_gives_up_after_as_many_configurations_as_it_may_try():
    assert finish(lacam(*drawn("a...b/  .", "b...a/  ."), 2)) is None


def test_lacam_finds_a_plan_exactly_if_there_is_one_and_no_planner_gives_a_bad_one():
    solved = dict.fromkeys((serial, parking, complete), 0)
    for seed in range(60):
        print("seed", seed)
        roadmap, starts, goals = case = instance(seed)
        assert (complete(*case) is not None) == is_solvable(*case)
        for planner in solved:
            if (walks := planner(*case)) is not None:
                assert ends_of(roadmap, starts, walks) == goals
                solved[planner] += 1
    assert 5 <= solved[serial] < solved[complete] <= 57, "the cases are of every kind"


def corridor(*more):
    """A dead end from x = 0, too narrow to pass in, that opens at x = 3."""
    walls = (Box((-0.1, 3.0), (0.35, 0.45)), Box((-0.1, 3.0), (-0.45, -0.35)))
    return Floor(World(None, (*walls, Box((-0.1, 0.0), (-0.4, 0.4)), *more)))


FILE = [(0.5, 0.0), (1.2, 0.0), (1.9, 0.0)]


def planned(floor, slots, goal):
    request = Request(FILE, [FILE[0], goal], slots, [0, 1, 2], 0.24)
    found = finish(plan(request, floor, SIZES))
    assert not found or not any(faults(found.moves, FILE, [found.ends] * 3, floor, 0.24))
    return found


def test_a_plan_on_a_floor_reverses_a_file_in_a_dead_end():
    found = planned(corridor(), FILE[::-1], FILE[1])
    assert (found.ends, found.huddled) == (FILE[::-1], False)


def test_without_slots_the_robots_gather_at_the_goal():
    found = planned(corridor(), [], (5.0, 0.0))
    gaps = sorted(math.dist(end, (5.0, 0.0)) for end in found.ends)
    assert found.huddled
    assert gaps[0] < 0.1
    assert gaps[-1] < 1.5 * SIZES.spacing


def test_no_plan_leads_through_a_wall():
    assert planned(corridor(Box((2.5, 2.6), (-0.4, 0.4))), [], (5.0, 0.0)) is None
