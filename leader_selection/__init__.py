"""Formation control with online leader selection.

The names in `__all__` are the public API; docs/simulation.md describes them. They are imported on
first use, because every agent process imports this package, and a command does before it can
answer Ctrl-C.
"""

import importlib
import pkgutil

from leader_selection import compiled
from leader_selection.errors import InputError, InputWarning, RunError

TYPE_CHECKING = False  # as in `typing`, which is slow to import

# In an editable install, the generated `msg` and `srv` packages lie in another folder of this name.
__path__ = pkgutil.extend_path(__path__, __name__)

compiled.install()

_HOMES = {
    "Barrier": "safety.barrier",
    "Candidate": "theory.selection",
    "Command": "vehicle.motion",
    "FormationLaw": "agent.laws.formation",
    "Kinematics": "vehicle.kinematics",
    "Neighbour": "agent.laws.formation",
    "Platform": "vehicle.platform",
    "Pose": "vehicle.motion",
    "Run": "report.run",
    "Scenario": "scenario.model",
    "SelectionRule": "theory.selection",
    "Study": "study.api",
    "build_scenario": "loading",
    "compare": "study.api",
    "load_scenario": "loading",
    "open_run": "api",
    "plot": "api",
    "simulate": "api",
}

__all__ = [
    "Barrier",
    "Candidate",
    "Command",
    "FormationLaw",
    "InputError",
    "InputWarning",
    "Kinematics",
    "Neighbour",
    "Platform",
    "Pose",
    "Run",
    "RunError",
    "Scenario",
    "SelectionRule",
    "Study",
    "build_scenario",
    "compare",
    "load_scenario",
    "open_run",
    "plot",
    "simulate",
]

if TYPE_CHECKING:
    from leader_selection.agent.laws.formation import FormationLaw, Neighbour
    from leader_selection.api import open_run, plot, simulate
    from leader_selection.loading import build_scenario, load_scenario
    from leader_selection.report.run import Run
    from leader_selection.safety.barrier import Barrier
    from leader_selection.scenario.model import Scenario
    from leader_selection.study.api import Study, compare
    from leader_selection.theory.selection import Candidate, SelectionRule
    from leader_selection.vehicle.kinematics import Kinematics
    from leader_selection.vehicle.motion import Command, Pose
    from leader_selection.vehicle.platform import Platform
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
