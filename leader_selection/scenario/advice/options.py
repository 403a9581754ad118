"""Options that replace a value of the file, but do not do what they seem to."""

from collections.abc import Iterator

from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.scenario.reading.located_value import Entry
from leader_selection.scenario.sections.layout import start_spread
from leader_selection.scenario.sections.strategies import BUILT_IN


def idle_seed(root: Entry, scenario: Scenario) -> Iterator[str]:
    """Warn of a seed from outside the file, if neither the loader nor the run draws anything."""
    seed, network, strategy = root["seed"], scenario.network, scenario.selection.strategy
    graphs = [root["graph"], *root["graph"]["cycle"]]
    draws = (
        not root["start"]["positions"].given and start_spread(root["start"], scenario.robots),
        not (root["reference"]["velocities"].given or scenario.steered),
        any(graph["type"].value == "random" for graph in graphs),
        strategy.startswith("random") or strategy not in BUILT_IN,
        0 < network.loss < 1 or 0 < network.duplicate < 1 or network.jitter,
        any(robot.pose_noise or robot.actual.wander.size for robot in scenario.robots),
    )
    if seed.node.source == "--seed" and not any(draws):
        yield (
            f"{root.node.source} leaves nothing to draw, so --seed changes neither the start, the "
            "reference nor the graph; remove start.positions or reference.velocities to draw them"
        )


def held_reference(root: Entry, scenario: Scenario, written: float | None) -> Iterator[str]:
    """Warn of a duration that outlasts the listed velocities, and the `written` one of the file."""
    reference, duration = scenario.reference, scenario.duration
    listed = len(reference.velocities) * reference.period
    if duration is None or written is None or not root["reference"]["velocities"].given:
        return
    if duration > max(listed, written) + EPSILON and any(reference.velocities[-1]):
        yield (
            f"{root['reference']['velocities'].node.place}: reference.velocities end at "
            f"{listed:g} s, so the last is held until the --duration of {duration:g} s; "
            "list more, or remove them to have them drawn"
        )
