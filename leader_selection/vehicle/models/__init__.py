"""The built-in ways of moving, by their names in a scenario."""

from leader_selection.vehicle.kinematics import Kinematics
from leader_selection.vehicle.models.differential import Differential
from leader_selection.vehicle.models.holonomic import Holonomic, Point

MODELS: dict[str, type[Kinematics]] = {
    "point": Point,
    "holonomic": Holonomic,
    "differential": Differential,
}
