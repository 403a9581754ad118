"""N, counted in the network.

The agents grow a shortest-path tree from the lowest index, add up their subtrees toward it, and
pass the total back down. Everything is recomputed from the neighbours on each update, so the count
recovers from any change. A root that has died fades as the depths under it climb to the limit.
"""

from collections.abc import Collection

from leader_selection.protocol.messages import State, Tree


class Census:
    """One agent's part in the count. Until the first count, N is the configured number."""

    def __init__(self, index: int, limit: int, patience: float) -> None:
        self.tree = Tree(index, 0, index, 1, limit)
        self._index = index
        self._limit = limit
        self._patience = patience
        self._changed = 0.0

    def update(self, neighbours: Collection[State], now: float) -> None:
        """Recompute this agent's place in the tree at the uptime `now`."""
        index, old = self._index, self.tree
        place, below, size = (index, 0, index), 1, old.size
        for state in neighbours:
            root, depth, parent, theirs, total = state.tree
            if parent == index and root == old.root:
                below += theirs
            if (root, depth + 1, state.sender) < place and depth + 1 < self._limit:
                place, size = (root, depth + 1, state.sender), total
        below = min(below, self._limit)
        if (*place, below) != old[:-1]:
            self._changed = now
        elif place[0] == index and now - self._changed > self._patience:
            size = below  # A total that is still moving counts a half-grown tree.
        elif size == old.size:
            return
        self.tree = Tree(*place, below, size)
