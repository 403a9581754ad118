"""Every transition of leadership, and why it is safe.

An agent keeps the greatest `Claim` that it has heard, repeats it in every message, and leads only
while that claim names it and its incarnation. Claims come about in three ways:

    start       the master issues (epoch 1, founder = the first leader, term 0)
    hand-over   the holder of (epoch, term) issues (epoch, term + 1)
    election    an agent issues (epoch + 1, founder = itself, term 0)

Within an epoch and founder there are never two leaders. Only the holder of a term can issue the
next, and issuing it is stepping down: its own greatest claim now names another. So of all terms
only the newest can have a holder. Nothing is acknowledged and nothing is taken back on a timeout,
so a message that is lost, late, repeated or reordered only lengthens the gap without a leader.
A master that restarts and misses the news of the run may start it again. It then repeats the first
claim or, if the first leader has restarted too, begins a line under another founder.

Without a failure there is one epoch. An election needs a claim that has not advanced for the
timeout, and also first-hand evidence of a failure: a lost neighbour, one's own restart, or that the
members have changed and the claim names none of them. Delays that add up along a path to more than
the timeout therefore start none.

A leader that leaves the group hands over like one that is held, and the master keeps it in the
graph until it has. Outside the graph an agent keeps its claim, and neither leads nor elects.

After a failure every part gets a leader. In a part without one the claim stops advancing, and
someone there borders on the cut or has restarted. Rival founders wait before they act, and usually
hear of each other meanwhile.

When parts meet, one leader remains. Claims are ordered by epoch and founder before term, so the
greater line floods the graph at a hop per tick, however fast the other hands over.

`transitions.pml` mirrors these rules for the model checker Spin. Change both; a test compares them.
"""

from leader_selection.protocol.messages import Claim

RECENT = 3
"""An agent that has been silent for more hops than this may be dead, and is no candidate."""

_PATIENCE = 0.25
"""The share of the timeout for which a founder waits before it acts."""


def failover_bound(
    timeout: float,
    diameter: int,
    hop: float,
    *,
    switching: bool = False,
    central: bool = False,
    quiet: float = 0.0,
) -> float:
    """Return the longest time from a crash, partition or healing to one leader in each part.

    `hop` is the longest that news takes over one link: a tick, the delay and the jitter, and more
    where messages are lost. `diameter` is that of the part. The last beat spreads for `diameter`
    hops; a timeout later the elections are held; the winner waits while its claim floods; three
    hops cover the ticks on which these are noticed. On a `switching` graph the watch may pass to
    new neighbours once, after up to half a timeout.

    For `RECENT` hops after its last word, a failed agent may still be named as the successor. A
    neighbour that does so holds the election itself, so nothing need spread first. If a `central`
    strategy does, the order must reach the leader, and the hand-over then spreads like a beat.

    Under `on-change` it may be named for `quiet` seconds longer. That delays the last advance of
    the claim, but not the watch on the neighbour, and an election waits only for the later of them.
    """
    flood = diameter * hop
    spread = flood + (RECENT + 2) * hop if central else max(flood, (RECENT - 1) * hop)
    watch = 1.5 * timeout if switching else timeout
    named = spread if central else (RECENT - 1) * hop
    return max(spread + watch, quiet + named + timeout) + max(flood, _PATIENCE * timeout) + 3 * hop


def first_claim(leader: int, incarnation: int) -> Claim:
    """Return the claim with which the master starts a run."""
    return Claim(1, incarnation, 0, leader, incarnation)


def next_claim(claim: Claim, successor: int, incarnation: int) -> Claim:
    """Return the claim that follows `claim`. It has no force until the holder issues it."""
    return Claim(claim.epoch, claim.founder, claim.term + 1, successor, incarnation)


class Leadership:
    """One agent's view of who leads. Times are its uptime."""

    def __init__(self, index: int, incarnation: int, timeout: float) -> None:
        self.claim = Claim()
        self.holds = False
        """Whether this agent may act as the leader, or hand over."""
        self.stepped_down: float | None = None
        """When it handed over, until it hears that its successor took over."""
        self.since = 0.0
        """When it took, or will take, the term that it holds."""
        self._index = index
        self._incarnation = incarnation
        self._timeout = timeout
        self._advanced = 0.0

    def hear(self, claim: Claim, now: float) -> None:
        """Adopt `claim` if it is newer. This is how an agent takes over, and how it is deposed."""
        if claim > self.claim:
            self._adopt(claim, now)

    def hear_master(self, claim: Claim, now: float) -> None:
        """Like `hear`, but drop a claim for an earlier life of this agent, once it knows another.

        A master that was away may be the last to hold it, and it would depose a leader for nobody.
        The model needs no rule for this: to it, a dropped claim is a lost message.
        """
        if claim.incarnation == self._incarnation or not self.claim.epoch:
            self.hear(claim, now)

    def wait(self, now: float) -> None:
        """Pass a tick before the run, or outside the group, when this agent must not lead."""
        self.holds, self._advanced = False, now

    def tick(self, now: float, *, failure_seen: bool) -> None:
        """Beat if the claim is ours; hold an election if the leader is gone."""
        claim = self.claim
        named = claim.epoch > 0 and claim.leader == self._index
        if named and claim.incarnation == self._incarnation:
            self.claim = Claim(*claim.reign, claim.beat + 1)
            self.holds = now >= self.since
        elif (failure_seen or named) and now - self._advanced > self._timeout:
            own = self._incarnation
            self._adopt(Claim(claim.epoch + 1, own, 0, self._index, own), now)
            self.since = now + _PATIENCE * self._timeout

    def hand_over(self, successor: Claim, now: float) -> None:
        """Issue `successor`, and so step down, if it follows the term that this agent holds."""
        if self.holds and successor == next_claim(self.claim, *successor[3:5]):
            self._adopt(successor, now)
            self.stepped_down = now

    def _adopt(self, claim: Claim, now: float) -> None:
        self.claim = claim
        self.holds = False
        self.stepped_down = None
        self.since = self._advanced = now
