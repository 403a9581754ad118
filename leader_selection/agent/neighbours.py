"""Who an agent's neighbours are, what each said last, and who has fallen silent."""

from collections.abc import Mapping

from leader_selection.protocol.messages import State


def weighted_degree(states: list[State], weights: Mapping[int, float] | None) -> float:
    """Return the sum of the weights of the edges to those who sent `states`. None is 1 for each."""
    return sum(weights[state.sender] for state in states) if weights else float(len(states))


class Neighbours:
    """The newest state of each neighbour, until it has been silent for the timeout."""

    def __init__(self, timeout: float) -> None:
        self.expected: frozenset[int] = frozenset()
        self.states: dict[int, State] = {}
        self.silence: dict[int, float] = {}
        """Seconds since each was heard, counted only while it is a neighbour."""
        self.failure_seen = False
        """Whether a neighbour was ever lost. It does not reset."""
        self._timeout = timeout

    def advance(self, expected: frozenset[int], step: float, *, watchful: bool) -> None:
        """Move on by `step` to the neighbours `expected`. Silence is a failure if `watchful`."""
        if expected is not self.expected:
            for gone in self.expected - expected:
                self.states.pop(gone, None)
                # Its new neighbours start counting from zero; don't let that double the wait.
                self.failure_seen |= watchful and self.silence[gone] > self._timeout / 2
            self.expected = expected
        silence = self.silence
        for index in expected:
            silence[index] = quiet = silence.get(index, 0.0) + step
            if quiet > self._timeout:
                self.states.pop(index, None)
                self.failure_seen |= watchful

    def hear(self, state: State, late: float) -> bool:
        """Keep `state`, and return True, if it is a neighbour's and newer than its last.

        Another incarnation is heard only once the last has timed out, so neither a late message
        from before a restart nor a second process of the same name can displace a live one.

        A new neighbour's first message may have lain in a queue since it died. So the time by
        which that one is `late` counts as silence, short of making a slow link a lost one.
        """
        sender = state.sender
        if sender not in self.expected:
            return False
        last = self.states.get(sender)
        if last and (state.incarnation != last.incarnation or state.sequence <= last.sequence):
            return False
        self.states[sender] = state
        self.silence[sender] = 0.0 if last else min(max(late, 0.0), self._timeout / 2)
        return True

    def missing(self) -> list[int]:
        """Return the neighbours that are not heard."""
        return sorted(self.expected.difference(self.states))

    def lost(self) -> list[int]:
        """Return the neighbours that have been silent for longer than the timeout."""
        return [index for index in self.missing() if self.silence[index] > self._timeout]
