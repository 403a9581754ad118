"""What must hold at every tick of a simulated swarm, judged from outside the agents."""

import math
from collections import Counter

from leader_selection.agent.leadership.transitions import failover_bound
from leader_selection.protocol.messages import Reference
from leader_selection.sim.network import MASTER
from leader_selection.theory.graphs import components, diameter
from leader_selection.theory.vectors import ZERO

TUNED = 1.0
"""Seconds in which a changed parameter must be in force, where losses come singly."""


class ViolationError(AssertionError):
    pass


def require(condition, text):
    if not condition:
        raise ViolationError(text)


class HopMeter:
    """Watches the links for the longest that news took over one.

    That is the time from the first of a run of lost messages to the next, plus its delay.
    """

    def __init__(self, world):
        self.longest = 0.0
        self._tick = 1.0 / world.scenario.rate
        self._world = world
        self._lost = Counter()
        self._sequence, self._pause = {}, {}
        self._links, self._delays = world.links, world.links.delays
        world.links.delays = self._watch

    def _watch(self, sender, receiver):
        delays = self._delays(sender, receiver)
        if MASTER not in (sender, receiver):
            self._note(sender)
        if MASTER not in (sender, receiver) and not self._links.cut(sender, receiver):
            lost = self._lost[sender, receiver]
            lost += self._pause[sender] * bool(lost)
            ticks = lost + max(1, min(delays, default=1))
            self.longest = max(self.longest, ticks * self._tick)
            self._lost[sender, receiver] = 0 if delays else lost + 1
        return delays

    def _note(self, sender):
        """Count the ticks on which `sender` chose to send nothing, before this one."""
        sequence = self._world.agents[sender].state.sequence
        if sequence != (last := self._sequence.get(sender, -1)):
            self._sequence[sender], self._pause[sender] = sequence, max(sequence - last - 1, 0)


class Referee:
    """Call `check` after each `World.step`."""

    def __init__(self, world):
        self.counts = Counter()
        self._world = world
        self._hops = HopMeter(world)
        self._failed = False
        self._shape = None
        self._last = {}
        self._led_at = [0.0] * world.scenario.size
        self._changed_at = 0.0
        self._parts = []
        self._central = False
        self._tuning, self._tunings = None, {}
        self._served_since = [0.0] * world.scenario.size

    def check(self, sample):
        world = self._world
        states = {i: a.state for i, a in enumerate(world.agents) if world.awake[i]}
        self.counts["ticks"] += 1
        self._follow_topology(states)
        self._central |= world.master.tuner.central
        self._check_leaders(states)
        self._check_parameters(states)
        for state in states.values():
            self._check_agent(state, sample)
        for part, span, newest in self._parts:
            self._check_part([states[i] for i in part], span, newest)

    def _follow_topology(self, states):
        """Note each crash, restart, cut and healing; after the first, each graph switch too."""
        world, graph = self._world, self._world.scenario.graph
        lives = [(i, state.incarnation, state.orders.starts > 0) for i, state in states.items()]
        size = world.scenario.size
        self._failed |= len(states) < size or bool(world.links.sides)
        shape = (lives, world.links.sides, graph.index_at(world.time), self._failed)
        if shape == self._shape:
            return
        if self._failed:
            self._changed_at = world.time
        self._shape, self._parts = shape, []
        edges = [
            (i, j)
            for i, j in graph.cycle[shape[2]]
            if i in states and j in states and not world.links.cut(i, j)
        ]
        for part in components(size, edges):
            # An agent that restarts and hears nobody does not know of the run, and stands still.
            if part[0] in states and any(states[i].orders.starts for i in part):
                span = diameter(size, [edge for edge in edges if edge[0] in part])
                self._parts.append(
                    (
                        part,
                        span,
                        max(states[i].reference for i in part) if self._failed else Reference(),
                    )
                )

    def _check_leaders(self, states):
        leading = [state for state in states.values() if state.leading]
        names = [state.sender for state in leading]
        require(len({s.claim.line for s in leading}) == len(leading), f"{names} lead in one epoch")
        if not self._failed and self._hops.longest < self._world.scenario.network.timeout / 2:
            self.counts["ticks before any crash or partition"] += 1
            require(len(leading) <= 1, f"{names} lead, without any failure")
            require(all(s.claim.epoch <= 1 for s in states.values()), "an election without cause")

    def _check_parameters(self, states):
        """A change is in force on every agent that the master has reached for long enough."""
        world, tuning = self._world, self._world.master.tuner.tuning
        if not (tuning.serial or self._tuning):
            return
        changed, self._tuning = tuning != self._tuning, tuning
        changed |= world.plan.strikes(MASTER, "crash", "freeze")
        patience = TUNED * world.scenario.network.burst
        for i, agent in enumerate(world.agents):
            known = agent.knowledge
            owner, last = self._tunings.get(i, (None, None))
            self._tunings[i] = (agent, known.tuning)
            require(owner is not agent or known.tuning >= last, f"agent {i} undid a change")
            if changed or owner is not agent or i not in states or world.links.cut(MASTER, i):
                self._served_since[i] = world.time
            elif tuning.serial and world.time - self._served_since[i] > patience:
                require(known.tuning >= tuning, f"agent {i} lacks a change after {patience:g} s")
                require(known.tuned.gains.k_p == known.tuning.k_p, f"agent {i} ignores a change")

    def _check_agent(self, state, sample):
        i, time, plan = state.sender, self._world.time, self._world.plan
        last, self._last[i] = self._last.get(i), state
        if last and last.incarnation == state.incarnation:
            require(state.claim >= last.claim, f"agent {i} went back to an old claim")
            require(state.reference >= last.reference, f"agent {i} went back to an old reference")
        require(math.isfinite(sum(sample.positions[i])), f"robot {i} is nowhere")
        require(state.time <= time + 1e-6, f"agent {i} is ahead of the true time")
        if state.leading:
            named = (state.claim.leader, state.claim.incarnation)
            require(named == (i, state.incarnation), f"agent {i} leads under another's claim")
            self.counts["hand-overs and elections"] += not (last and last.leading)
        if state.leading or not state.usable:  # A held robot may rightly sit on the claim.
            self._led_at[i] = time
        if (plan.strikes(i, "nan_pose") and not plan.strikes(i, "stale_pose")) or not state.usable:
            require(not state.leading, f"agent {i} leads without a pose")
            require(sample.velocities[i] == ZERO, f"robot {i} moves without a pose")
        if state.orders.stopped > state.orders.released:
            require(sample.velocities[i] == ZERO, f"robot {i} moves in an emergency stop")
        if state.time - state.reference.renewed > self._world.scenario.reference.timeout:
            require(state.estimate == ZERO, f"agent {i} follows a lapsed reference")
        elif i in self._world.scenario.selection.deputies and state.estimate != ZERO:
            self.counts["ticks of deputies"] += 1
            require(state.estimate == state.reference.velocity, f"the deputy {i} strays from u_r")

    def _check_part(self, members, span, newest):
        """Once the documented bound has passed, a part has one leader, with the newest news."""
        world, scenario = self._world, self._world.scenario
        hop = max(self._hops.longest, 1.0 / scenario.rate)
        bound = failover_bound(
            scenario.network.timeout,
            span,
            hop,
            switching=scenario.graph.period is not None,
            central=self._central,
            quiet=world.configs[0].swarm.quiet,
        )
        if world.time - self._changed_at <= bound:
            return
        self.counts["parts checked after the bound"] += self._failed
        part = [state.sender for state in members]
        late = f"{bound:.2f} s after the graph changed, the part {part}"
        leading = [state for state in members if state.leading]
        require(len(leading) <= 1, f"{late} has {len(leading)} leaders")
        require(len({state.claim.line for state in members}) == 1, f"{late} has rival claims")
        # A hand-over may be under way: over one link, or across the part if the master chose.
        gap = world.time - max(self._led_at[i] for i in part)
        require(gap <= (span + 1) * hop + 1e-6, f"{late} has had no leader for {gap:.2f} s")
        require(all(s.reference >= newest for s in leading), f"{late} follows an old reference")
