"""The ways of moving, by their names in a scenario."""

from functools import cache

from leader_selection.vehicle.kinematics import TRAITS, Kinematics
from leader_selection.vehicle.models.differential import Differential
from leader_selection.vehicle.models.holonomic import Holonomic, Point
from leader_selection.vehicle.models.own import OwnModel

MODELS: dict[str, type[Kinematics]] = {
    "point": Point,
    "holonomic": Holonomic,
    "differential": Differential,
}


@cache
def model_of(name: str, traits: tuple[str, ...]) -> type[Kinematics]:
    """Return a built-in model, or what stands for a user's that has these `traits`."""
    return MODELS.get(name) or type(name, (OwnModel,), {trait: trait in traits for trait in TRAITS})
