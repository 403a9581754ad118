"""Whether selecting the leader should beat keeping one, by the linear model of `forecast`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from leader_selection.scenario.advice.forecast import predicted_errors
from leader_selection.scenario.advice.gains import known_graphs
from leader_selection.scenario.model import EPSILON, GraphSchedule, Scenario
from leader_selection.scenario.sections.strategies import find_strategy
from leader_selection.theory.vectors import ZERO

CLEAR_GAIN = 0.8
"""Above this ratio, the robots' limits and the model's own error can undo the gain."""

_PERIODS = 4
_NO_ERROR = 1e-9


class Payoff(NamedTuple):
    """Error integrals over the first `span` seconds, as shares of a constant leader's."""

    strategy: str
    """The scenario's own, or `local` if that one never hands over."""
    span: float
    selected: float
    relayed: float | None
    """A constant leader's under `relay`. None if the scenario relays already."""


def payoff(scenario: Scenario) -> Payoff | None:
    """Return the prediction, or None if it would take more than a few seconds.

    Under `graph.range` it is for the graph of the slots, and with waypoints for a start and a stop.
    """
    reference, strategy = scenario.reference, scenario.selection.strategy
    if scenario.graph.range is not None:
        scenario = replace(scenario, graph=GraphSchedule.of(known_graphs(scenario)[1:]))
    if scenario.steered:
        steps = ((reference.speed, 0.0, 0.0), ZERO)
        scenario = replace(scenario, reference=replace(reference, velocities=steps))
    if find_strategy(strategy).rule is None:
        strategy = "local"
    span = min(scenario.duration or math.inf, _PERIODS * reference.period)
    ticks = math.ceil((span - EPSILON) * scenario.rate)

    def under(name: str) -> Scenario:
        return replace(scenario, selection=replace(scenario.selection, strategy=name))

    rivals = [under("constant"), under(strategy)]
    if scenario.propagation != "relay":
        rivals.append(replace(rivals[0], propagation="relay"))
    sums = []
    for rival in rivals:
        if (errors := predicted_errors(rival, ticks)) is None:
            return None
        sums.append(float(errors.sum()) + _NO_ERROR)
    return Payoff(strategy, span, sums[1] / sums[0], sums[2] / sums[0] if sums[2:] else None)


def verdict(scenario: Scenario) -> Iterator[str]:
    """Yield the paragraphs that `check` prints."""
    measure = "`compare --model distributed --strategies constant,{}`"
    if (found := payoff(scenario)) is None:
        yield f"The scenario is too large for a quick prediction; run {measure.format('local')}."
        return
    text = (
        f"Predicted error integral over the first {found.span:g} s: {found.strategy} has "
        f"{found.selected:.2f} times that of a constant leader. "
    )
    if found.selected <= CLEAR_GAIN:
        yield text + "Selection pays here."
    else:
        outcome = "does not pay" if found.selected >= 1.0 else "gains little or nothing"
        yield text + f"Selection {outcome} here; consider selection.strategy: constant."
        if found.relayed is None:
            yield (
                "Under relay no estimate of the reference is left to mend, so a hand-over only "
                "changes whom the formation closes on. The rule lowers the error of the moment, "
                "and may pick a leader under which it then falls more slowly."
            )
    if found.relayed is not None:
        better = ", which is less" * (found.relayed < found.selected)
        yield f"A constant leader with propagation: relay has {found.relayed:.2f} times{better}."
    yield f"To measure it, run {measure.format(found.strategy)}."
