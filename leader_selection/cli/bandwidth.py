"""What `check` says about a scenario's traffic, and whether Wi-Fi carries it."""

from collections.abc import Iterator
from dataclasses import replace

from leader_selection.protocol.traffic import Traffic, predict
from leader_selection.scenario.model import Scenario

_CROWDED = 0.5
"""The share of a channel's time above which retries and other users leave too little."""


def explain_bandwidth(scenario: Scenario) -> Iterator[str]:
    """Yield the predicted traffic, and the verdict."""
    steady, busy = predict(scenario), predict(scenario, busy=True)
    peak = f"While robots manoeuvre or pass closely, or links are bad, up to {_figures(busy)}"
    more = "" if busy == steady else f" in steady travel. {peak}"
    yield f"With a computer on each robot, the swarm sends {_figures(steady)}{more}."
    if steady.airtime > _CROWDED:
        yield f"Wi-Fi will not carry that; {_remedy(scenario)}. On one computer it does not matter."


def bandwidth_warnings(scenario: Scenario) -> Iterator[str]:
    """Yield a warning if real robots would send more than Wi-Fi carries."""
    if any(robot.driver == "hardware" for robot in scenario.robots):
        traffic = predict(scenario)
        if traffic.airtime > _CROWDED:
            yield (
                f"with a computer on each robot, the swarm sends {_figures(traffic)}, and Wi-Fi "
                f"will not carry that; {_remedy(scenario)}"
            )


def _figures(traffic: Traffic) -> str:
    megabits = 8e-6 * traffic.bytes
    amount = f"{megabits:.0f}" if megabits >= 10 else f"{megabits:.2g}"
    return f"{amount} Mbit/s ({traffic.airtime:.0%} of a Wi-Fi channel's time)"


def _remedy(scenario: Scenario) -> str:
    others = "run the agents on one computer"
    if scenario.network.send == "on-change":
        return f"take fewer robots or a sparser graph, or {others}"
    quieter = predict(replace(scenario, network=replace(scenario.network, send="on-change")))
    if quieter.airtime <= _CROWDED:
        return f"set network.send to on-change, for {_figures(quieter)}"
    return f"set network.send to on-change and take fewer robots or a sparser graph, or {others}"
