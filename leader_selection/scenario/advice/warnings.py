"""What is valid in a scenario but probably not meant."""

import math
from collections.abc import Iterator

from leader_selection.errors import InputError
from leader_selection.scenario.advice.deputies import deputy_warnings
from leader_selection.scenario.advice.drivers import driver_warnings
from leader_selection.scenario.advice.gains import DRIVER_LAG, hop_time, known_graphs, recommend
from leader_selection.scenario.advice.gps import wander_warnings
from leader_selection.scenario.advice.mission import mission_warnings
from leader_selection.scenario.advice.odometry import sighting_warnings
from leader_selection.scenario.advice.speed import speed_warnings
from leader_selection.scenario.advice.weight import choose_weight, is_solvable, worst_eigenvalue
from leader_selection.scenario.advice.world import world_warnings
from leader_selection.scenario.fencing import fenced_legs
from leader_selection.scenario.itinerary import at_the_start
from leader_selection.scenario.model import PAPER_LAW, GraphSchedule, Scenario
from leader_selection.scenario.sections.agents import describe
from leader_selection.scenario.sections.slots import SLACK
from leader_selection.theory.graphs import diameter, pairs_within
from leader_selection.theory.stability import least_weight
from leader_selection.world.work import finish


def warnings(scenario: Scenario) -> list[str]:
    """Return what a user should know before a run, each with its remedy."""
    checks = (
        _weight,
        deputy_warnings,
        _links,
        speed_warnings,
        _reference,
        _robots,
        _swing,
        _downwash,
        world_warnings,
        mission_warnings,
        driver_warnings,
        sighting_warnings,
        wander_warnings,
        _leftovers,
    )
    # These judge the gains of the paper's law.
    idle = () if scenario.law.name == PAPER_LAW else (_weight, deputy_warnings, _swing)
    found = (warning for check in checks if check not in idle for warning in check(scenario))
    return [*scenario.doubts, *found]


def _weight(scenario: Scenario) -> Iterator[str]:
    gains, graphs = scenario.gains, GraphSchedule.of(known_graphs(scenario))
    eigenvalue = worst_eigenvalue(scenario.size, graphs)
    least = least_weight(eigenvalue, gains.k_p, gains.k_u)
    remedy = f"leave k_n out, or set it to {choose_weight(eigenvalue, gains.k_p, gains.k_u):g}"
    if gains.k_n <= least:
        verdict = "fails" if is_solvable(scenario.size, graphs) else "may fail"
        yield (
            f"gains.k_n is {gains.k_n:g}, so the condition λ²(4 k_n k_p k_u − k_u²) > 1 {verdict} "
            f"for the worst leader and the error may rise between hand-overs; it holds for "
            f"k_n > {least:.5g}: {remedy}"
        )
    elif gains.k_n < 1.0:
        yield f"gains.k_n is {gains.k_n:g}, but the bound on the decay needs at least 1; {remedy}"


def _links(scenario: Scenario) -> Iterator[str]:
    network, hop, lapse = scenario.network, hop_time(scenario), scenario.reference.timeout
    stays_lost = max(network.loss, 1.0 - 1.0 / network.burst)
    if network.loss * stays_lost ** ((network.timeout - hop) * scenario.rate) > 1e-4:
        yield (
            f"runs of lost messages will outlast network.timeout, {network.timeout:g} s, and "
            "live neighbours will be taken for dead; lengthen it, or raise rate"
        )
    if scenario.size * hop >= lapse:
        hops = max(diameter(scenario.size, graph.edges) for graph in set(known_graphs(scenario)))
        if (hops + 1) * hop >= lapse:
            yield (
                f"a reference takes up to {(hops + 1) * hop:.3g} s to cross the graph, and lapses "
                f"after {lapse:g} s; set reference.timeout to {math.ceil(2 * (hops + 1) * hop)}"
            )


def _reference(scenario: Scenario) -> Iterator[str]:
    for place, point in enumerate(scenario.reference.waypoints):
        sides = zip(point, scenario.safety.bounds or (), strict=False)
        if not all(low <= x <= high for x, (low, high) in sides):
            yield f"reference.waypoints[{place}] is outside safety.bounds; move it inside"
            break
    if scenario.safety.fence and (waypoints := scenario.reference.waypoints):
        group = at_the_start(scenario)
        try:
            finish(fenced_legs(scenario, group.place or waypoints[0], waypoints, group.taken))
        except InputError as error:
            yield f"reference.waypoints: {error}"


def _robots(scenario: Scenario) -> Iterator[str]:
    real = {i: robot for i, robot in enumerate(scenario.robots) if robot.driver == "hardware"}
    if not real:
        return
    if unlimited := [i for i, robot in real.items() if robot.max_speed is None]:
        who = describe(scenario.names, unlimited)
        yield f"nothing limits the speed of the hardware of {who}; set robots.max_speed"
    if not scenario.safety.avoid_collisions:
        yield "nothing keeps the robots apart; set safety.avoid_collisions for hardware"


def _swing(scenario: Scenario) -> Iterator[str]:
    slowness = max(robot.response.total for robot in scenario.robots)
    if not slowness and all(robot.driver != "hardware" for robot in scenario.robots):
        return
    advised, k_p = recommend(scenario), scenario.gains.k_p
    if advised.gains.k_p < k_p:
        yield (
            f"with gains.k_p at {k_p:g}, robots that obey {slowness or DRIVER_LAG:g} s late may "
            f"oscillate{' and swing about their slots' * bool(slowness)}; "
            f"{'leave it out, or ' * bool(slowness)}lower it to {advised.gains.k_p:g}, "
            f"at a rate of {advised.rate:g}"
        )


def _downwash(scenario: Scenario) -> Iterator[str]:
    robots = scenario.robots
    if scenario.dimension == 2 or not any(robot.downwash for robot in robots):
        return
    for what, places in (("slots", scenario.offsets), ("starts", scenario.start.positions)):
        level = [(x, y, 0.0) for x, y, _ in places]
        for i, j in pairs_within(level, 2 * max(robot.radius for robot in robots)):
            a, b, height = robots[i], robots[j], abs(places[i][2] - places[j][2])
            under = math.dist(level[i], level[j]) < a.radius + b.radius
            least = max(a.downwash, b.downwash) * (
                not (a.kinematics.on_floor or b.kinematics.on_floor)
            )
            if under and height < least - SLACK:
                effect = (
                    "they will be kept further apart"
                    if scenario.safety.avoid_collisions
                    else "one will fly in it"
                )
                yield (
                    f"the {what} of {describe(scenario.names, (i, j))} are {height:.3g} m above "
                    f"each other, within the downwash of {least:g} m, so {effect}; move them "
                    "apart, or lower robots.downwash"
                )
                return


def _leftovers(scenario: Scenario) -> Iterator[str]:
    end = scenario.duration or math.inf
    if late := [place for place, fault in enumerate(scenario.faults) if fault.at >= end]:
        yield f"faults[{late[0]}] is due after the run ends at {end:g} s; lengthen the duration"
    for index, name in enumerate(scenario.names):
        if name.isdigit() and index != int(name) < scenario.size:
            yield (
                f"where the scenario refers to an agent, a bare {name} is an index, from 0; "
                f'write "{name}" in quotes for the agent of that name'
            )
            break
