"""Runs Spin on the Promela models of leadership and of the members."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from leader_selection.agent import leadership
from leader_selection.agent.leadership import transitions
from leader_selection.protocol import members

MODEL = Path(leadership.__file__).with_name("transitions.pml")
MEMBERS = Path(members.__file__).with_suffix(".pml")
TIMEOUT = 4
"""In ticks: the least that leaves a founder a whole tick to wait."""


class Bounds(NamedTuple):
    agents: int
    claims: int
    crashes: int
    calm: bool = True
    """Whether the calm is played too, which shows that one leader remains."""
    first: int = 0
    changes: int = 0
    """How often an agent may leave or join."""

    def defines(self, calm_from=1):
        # The fields of a claim have few bits.
        if not (2 <= self.agents <= 6 and 1 <= self.claims <= 15 and 0 <= self.crashes <= 6):
            raise ValueError("the model takes 2 to 6 agents, 1 to 15 claims and 0 to 6 crashes")
        values = {
            "AGENTS": self.agents,
            "CLAIMS": self.claims,
            "CRASHES": self.crashes,
            "CHANGES": self.changes,
            "FIRST": self.first,
            "CALM_FROM": calm_from if self.calm else self.claims + 1,
            "TIMEOUT": TIMEOUT,
            "BOUND": int(transitions.failover_bound(TIMEOUT, self.agents - 1, 1)),
        }
        return [f"-D{name}={value}" for name, value in values.items()]


class MemberBounds(NamedTuple):
    """For the model of the members."""

    agents: int
    versions: int
    crashes: int

    def defines(self):
        if not 2 <= self.agents <= 5:
            raise ValueError("the model takes 2 to 5 agents")
        return [f"-D{name.upper()}={value}" for name, value in self._asdict().items()]


class Verdict(NamedTuple):
    broken: str | None
    """The name of the property that failed."""
    states: int
    trail: str = ""
    """The calls that lead to the failure."""


def run(folder, *words):
    if shutil.which(words[0]) is None:
        raise RuntimeError(f"{words[0]} is not installed; `make setup` installs it")
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{words[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def verify(bounds, model=None, optimise="-O2"):
    """Search every state of the model, or of the text `model`, until a property fails."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.pml").write_text(model or MODEL.read_text())
        run(folder, "spin", "-a", *bounds.defines(), "model.pml")
        options = ("-w", "-DSAFETY", "-DNOREDUCE", "-DMEMLIM=4000")
        run(folder, "gcc", optimise, *options, "-o", "pan", "pan.c")
        report = run(folder, str(Path(folder, "pan")), "-m10000", "-w20")
        states = int(float(re.search(r"(\S+) states, stored", report)[1]))
        if broken := re.search(r"assertion violated (one_\w+)", report):
            return Verdict(
                broken[1], states, run(folder, "spin", "-t", "-B", *bounds.defines(), "model.pml")
            )
    if "errors: 0" not in report or re.search("too small|not completed|MEMLIM", report):
        raise RuntimeError(f"the search is not complete:\n{report}")
    return Verdict(None, states)


def walk(bounds, seed):
    """Return the calls of one random run whose storm issues all its claims."""
    with tempfile.TemporaryDirectory() as folder:
        defines = bounds.defines(calm_from=bounds.claims)
        return run(folder, "spin", f"-n{seed}", "-B", "-u100000", *defines, str(MODEL))
