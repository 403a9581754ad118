"""The times of a scenario, which must all fit its tick."""

from dataclasses import replace

from leader_selection.scenario.model import EPSILON, FEW, Network, Safety, Scenario
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.located_value import Entry

DURATION = 30.0
"""Of a run whose scenario states none, in s."""

REAL_DWELL = 3.0
"""Seconds for which a leader leads real robots. Their small errors never die out, so without a
dwell the lead passes on several times a second."""


def read_period(entry: Entry, default: float, tick: float) -> float:
    """Return a time of at least one tick. The default grows to a tick where the rate is low."""
    period: float = entry.get(max(default, tick))
    if period < tick - EPSILON:
        entry.fail(
            f"is {period:g} s, shorter than one tick of {tick:.10g} s; lengthen it, or raise rate"
        )
    return period


def read_duration(entry: Entry, tick: float) -> float | None:
    """Return the duration, or None for a run without end."""
    if entry.given and entry.value is None:
        return None
    duration = read_period(entry, DURATION, tick)
    if round(duration / tick) > limits.TICKS:
        entry.fail(
            f"is {duration / tick:,.0f} ticks, over the limit of {limits.TICKS:,}; "
            "shorten it, or lower rate"
        )
    return duration


def default_timeout(tick: float, latency: float) -> float:
    """Return the failure timeout for links whose delay plus jitter is `latency`."""
    return max(0.5, round(10 * tick, 9), round(4 * latency, 9))


def read_timeout(entry: Entry, default: float, tick: float, latency: float) -> float:
    """Return a timeout that a healthy link does not run into."""
    timeout: float = entry.get(default)
    least = 2 * tick + latency
    if timeout <= least + EPSILON:
        entry.fail(
            f"is {timeout:g} s, so it would expire on healthy links; make it longer than "
            f"two ticks plus delay plus jitter, {least:g} s"
        )
    return timeout


def read_network(section: Entry, tick: float) -> Network:
    """Return the links' timeout and simulated faults."""
    latency = section["delay"].get(0.0) + section["jitter"].get(0.0)
    timeout = read_timeout(section["timeout"], default_timeout(tick, latency), tick, latency)
    return Network(**{**section.scalars(), "timeout": timeout})


def with_default_send(network: Network, entry: Entry, size: int, safety: Safety) -> Network:
    """Return `network` with the `send` that suits the swarm, unless its `entry` is written."""
    many = safety.avoid_collisions and size > FEW
    return replace(network, send="on-change") if many and not entry.given else network


def with_default_dwell(scenario: Scenario) -> Scenario:
    """Return the scenario with the dwell that suits its robots' drivers, unless one is written."""
    if not scenario.default_dwell:
        return scenario
    real = any(robot.driver != "built-in" for robot in scenario.robots)
    return replace(scenario, selection=replace(scenario.selection, dwell=REAL_DWELL * real))
