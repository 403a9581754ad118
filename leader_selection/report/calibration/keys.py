"""The fits of a fleet as the `robots` keys of a scenario, with remarks as comments."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

import yaml

from leader_selection.report.calibration.fit import Fit
from leader_selection.scenario.model import Scenario

_ALIKE = 0.06
"""The share of delay plus lag by which like robots may differ, beyond the fits' errors."""


def robots_keys(scenario: Scenario, fits: Mapping[int, Fit]) -> str:
    """Return YAML: the keys that most robots share, and under `each` those of the others."""
    groups = ([i for i, other in fits.items() if _alike(fit, other)] for fit in fits.values())
    group = max(groups, key=len)
    shared = [fits[i] for i in group]
    dead_band = _dead_band(shared)
    lines = [f"# {scenario.names[i]}: {_remark(fit)}" for i, fit in fits.items()]
    lines += ["robots:", f"  response: {_response(shared)}"]
    lines += [f"  dead_band: {dead_band:g}"] if dead_band else []
    others = [i for i in fits if i not in group]
    lines += ["  each:"] if others else []
    for i in others:
        keys = f"response: {_response([fits[i]])}"
        if (own := _dead_band([fits[i]])) or dead_band:
            keys += f", dead_band: {own or scenario.robots[i].dead_band:g}"
        name = yaml.safe_dump(scenario.names[i]).splitlines()[0]  # Quoted, if it is `no` or `7`.
        lines.append(f"    {name}: {{{keys}}}")
    return "\n".join(lines) + "\n"


def _alike(one: Fit, other: Fit) -> bool:
    slack = max(_ALIKE * one.total, 0.005)
    total = abs(one.total - other.total) <= max(slack, 3 * math.hypot(one.error, other.error))
    split = max(0.25 * one.total, 0.02, 3 * math.hypot(one.delay_error, other.delay_error))
    bands = sorted((one.dead_band, other.dead_band))
    return (
        total
        and abs(one.parameters.delay - other.parameters.delay) <= split
        and bands[1] <= 1.3 * bands[0] + 0.01
    )


def _response(fits: Sequence[Fit]) -> str:
    delay = fmean(fit.parameters.delay for fit in fits)
    lag = fmean(fit.parameters.lag for fit in fits)
    return f"{{delay: {round(delay, 3)}, lag: {round(lag, 3)}}}"


def _dead_band(fits: Sequence[Fit]) -> float:
    """Return the widest, rounded up: a robot gets through one that is told too wide."""
    return math.ceil(1000 * max(fit.dead_band for fit in fits)) / 1000


def _remark(fit: Fit) -> str:
    p = fit.parameters
    parts = [f"delay plus lag {fit.total:.3f} +/- {fit.error:.3f} s"]
    if fit.dead_band:
        parts.append(f"ignores speeds under {_dead_band([fit]):g} m/s")
    if p.gain != 1.0:
        parts.append(f"reaches {p.gain:.0%} of the commanded speed")
    if p.drift_x or p.drift_y:
        parts.append(f"drifts at ({p.drift_x:.3f}, {p.drift_y:.3f}) m/s")
    return "; ".join(parts)
