"""The master's parameters, as ROS parameters."""

from collections.abc import Callable, Sequence
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from leader_selection.errors import InputError
from leader_selection.master.master import Master
from leader_selection.master.parameters import span, strategies
from leader_selection.protocol.tuning import PARAMETERS
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.model import Scenario

_DESCRIPTIONS = {
    "gains.k_p": "The gain of the formation law, in 1/s.",
    "gains.k_u": "The gain of the velocity estimator, in 1/s.",
    "selection.strategy": "How the leader is chosen.",
    "selection.hysteresis": "By how much a successor must promise a lower error.",
    "reference.speed": "The speed toward a waypoint or a goal, in m/s.",
}


class Parameters:
    """Keeps a node's parameters equal to those of its `Master`, which has the last word."""

    def __init__(self, node: TickingNode, master: Master, scenario: Scenario) -> None:
        """Raises InputError if the node was started with a value that the master refuses."""
        self._node = node
        self._master = master
        usual = master.tuner.values
        given = {name: self._given(name, value) for name, value in usual.items()}
        try:
            master.tuner.tune(
                {n: v for n, v in given.items() if repr(v) != repr(usual[n])}, initial=True
            )
        except InputError as error:
            raise InputError(f"among its ROS parameters, {error}") from None
        for name, value in master.tuner.values.items():
            node.declare_parameter(name, value, _describe(name, value, scenario), True)
        self._shown = master.tuner.tuning
        self._note(
            {n: v for n, v in master.tuner.values.items() if v != usual[n]}, "from the start"
        )

    def set(self, parameters: Sequence[Any], store: Callable[[list[Any]], Any]) -> Any:
        """Set all of `parameters` or none, and return a SetParametersResult.

        `store` is rclpy's own setter. No callback of its would do: it refuses an integer for a
        float before it calls any, and Humble has none that runs earlier.
        """
        node, master = self._node, self._master
        ours = {
            p.name: p.value
            for p in parameters
            if p.name in PARAMETERS or not node.has_parameter(p.name)
        }
        others = [p for p in parameters if p.name not in ours]
        with node.between_ticks:
            try:
                checked = master.tuner.vet(ours)
            except InputError as error:
                return SetParametersResult(successful=False, reason=str(error))
            result = store([*others, *(Parameter(n, value=v) for n, v in checked.items())])
            if result.successful:
                old = master.tuner.values
                master.tuner.tune(checked)
                self._note({n: v for n, v in checked.items() if v != old[n]}, "from now on")
        return result

    def poll(self) -> None:
        """Show what the master has learnt from the agents, after a restart."""
        node, master = self._node, self._master
        if self._shown != master.tuner.tuning:
            self._shown = master.tuner.tuning
            news = {
                n: v for n, v in master.tuner.values.items() if v != node.get_parameter(n).value
            }
            if news:
                Node.set_parameters_atomically(node, [Parameter(n, value=news[n]) for n in news])
                self._note(news, "as the agents have it")

    def _given(self, name: str, default: object) -> object:
        """Return what a file or an argument gives for `name`, whatever its type."""
        node = self._node
        value = node.declare_parameter(name, default, ParameterDescriptor(dynamic_typing=True))
        node.undeclare_parameter(name)
        return value.value

    def _note(self, changes: dict[str, float | str], when: str) -> None:
        for name, value in changes.items():
            self._node.get_logger().info(f"{name} is {value} {when}")


def _describe(name: str, value: float | str, scenario: Scenario) -> Any:
    descriptor = ParameterDescriptor(description=_DESCRIPTIONS[name])
    if isinstance(value, str):
        descriptor.additional_constraints = "One of " + ", ".join(strategies(scenario))
    else:
        least, most = span(name, scenario)
        limits = FloatingPointRange(from_value=min(least, value), to_value=float(max(most, value)))
        descriptor.floating_point_range = [limits]
    return descriptor
