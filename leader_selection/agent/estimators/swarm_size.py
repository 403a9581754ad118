"""N, counted in the network.

The agents grow a shortest-path tree from the lowest index, add up their subtrees toward it, and
pass the total back down. Everything is recomputed from the neighbours on each update, so the count
recovers from any change. A root that has died fades as the depths under it climb to the limit.
"""

from leader_selection.protocol.messages import State, Tree


class Census:
    """One agent's part in the count. Until the first count, N is the configured number."""

    def __init__(self, index: int, limit: int, patience: float) -> None:
        self.tree = Tree(index, 0, index, 1, limit)
        self._index = index
        self._limit = limit
        self._patience = patience
        self._changed = 0.0
        self._settled_on: list[tuple[int, Tree]] | None = None

    def update(self, neighbours: list[State], now: float) -> None:
        """Recompute this agent's place in the tree at the uptime `now`."""
        heard = [(state.sender, state.tree) for state in neighbours]
        if heard == self._settled_on:
            return
        index, old = self._index, self.tree
        place, below, size = (index, 0, index), 1, old.size
        for sender, (root, depth, parent, theirs, total) in heard:
            if parent == index and root == old.root:
                below += theirs
            if (root, depth + 1, sender) < place and depth + 1 < self._limit:
                place, size = (root, depth + 1, sender), total
        below = min(below, self._limit)
        if (*place, below) != old[:-1]:
            self._changed = now
        # A total that is still moving counts a half-grown tree.
        waiting = place[0] == index and now - self._changed <= self._patience
        self.tree = Tree(*place, below, below if place[0] == index and not waiting else size)
        self._settled_on = heard if self.tree == old and not waiting else None
