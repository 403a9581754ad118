"""`fence`: the polygons that no body crosses, and before which the group stops in formation."""

from collections.abc import Sequence

from leader_selection.protocol.causes import Cause, Code
from leader_selection.safety import qp
from leader_selection.safety.barrier import Barrier, Situation
from leader_selection.scenario.fencing import fence_gap
from leader_selection.theory.vectors import ZERO, Vector, add, dist, dot, norm, scale, subtract
from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.fleet import Fleet
from leader_selection.vehicle.layout import Layout
from leader_selection.world.fence import Fence
from leader_selection.world.polygon import spots

_FRICTION = 6.0
"""Speed lost along a side for each unit lost into it: a group slides only if within 10° of it."""


class Fenced(Barrier):
    """`confine` acts on the group, through p̃. `planes`, and then `free_path`, act on this body."""

    encloses = True

    def __init__(self, index: int, fleet: Fleet, fence: Fence) -> None:
        super().__init__(fleet.robots[index])
        self._fence, self._slots, self._outside = fence, spots([ZERO]), False
        self._keep = fence_gap(fleet)
        self._doubt = fleet.coasting(1.0) - fleet.slowness[0]
        """Seconds for which a body's barrier lets it coast beyond the rest point that p̃ has."""

    def gaps(self, position: Vector, reach: float) -> list[tuple[float, Vector]]:
        """Return a plane for each side that is near."""
        gaps = self._fence.gaps(spots([position]), reach)
        self._outside = any(distance < 0.0 for distance, _ in gaps)
        return gaps

    def planes(self, situation: Situation) -> list[qp.Plane]:
        """Return nᵀu ≤ α(gap) for each of those. A robot that is outside is steered in."""
        planes = super().planes(situation)
        self.breach = Cause(Code.OUTSIDE_FENCE) if self._outside else None
        return planes

    def fit(self, layout: Layout, shifts: Sequence[Vector], factor: float) -> None:
        """Take in the slots that are taken."""
        slots = [layout.shrink(offset, factor) for offset in layout.offsets]
        slots = list(map(add, slots, shifts)) if shifts else slots
        self._slots = spots([slot for i, slot in enumerate(slots) if i not in layout.empty])

    def confine(self, anchor: Vector, velocity: Vector, group: Envelope) -> tuple[Vector, Vector]:
        """Return the group's `velocity` braked for each slot, and the pull that brings p̃ back."""
        speed = norm(velocity)
        reach = self._keep + group.horizon(speed) + self._doubt * speed
        near = self._fence.gaps(self._slots + complex(*anchor[:2]), reach)
        planes = [(normal, self._approach(group, d - self._keep)) for d, normal in near]
        breached = any(bound < 0.0 for _, bound in planes)
        pull = (qp.nearest(ZERO, planes) or ZERO) if breached else ZERO
        planes = [(normal, max(bound, 0.0)) for normal, bound in planes]
        level = (velocity[0], velocity[1], 0.0)
        shares = [bound / closing for n, bound in planes if (closing := dot(n, level)) > bound]
        if not shares:
            return velocity, pull
        straight, sliding = scale(level, min(shares)), qp.nearest(level, planes) or ZERO
        kept = norm(sliding)
        grip = min(_FRICTION * dist(sliding, level) / kept, 1.0) if kept else 1.0
        x, y, _ = add(sliding, subtract(straight, sliding), grip)
        return (x, y, velocity[2]), pull

    def _approach(self, group: Envelope, gap: float) -> float:
        """Return a speed v ≤ α(gap − doubt·v), at which no body's barrier bends the formation."""
        speed = group.approach(gap)
        return speed * gap / (gap + self._doubt * speed) if gap > 0.0 else speed
