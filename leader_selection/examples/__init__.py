"""A selection rule to copy. Try it with `--strategy leader_selection.examples:well_connected`.

The modules `distances` and `bearings` each hold a formation law to copy.
"""

from collections.abc import Sequence
from random import Random

from leader_selection import Candidate


def well_connected(leader: int, candidates: Sequence[Candidate], random: Random) -> int:
    """Of the candidates within 5% of the least cost, take the one with most neighbours."""
    least = min(candidate.cost for candidate in candidates)
    good = [candidate for candidate in candidates if candidate.cost <= 1.05 * least]
    return max(good, key=lambda candidate: (candidate.degree, candidate.agent == leader)).agent
