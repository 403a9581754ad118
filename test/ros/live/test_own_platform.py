"""examples/rover.py, as the manual shows it, judged by where the gateway's rovers truly are."""

import runpy
import threading
from pathlib import Path

import numpy as np
import pytest
import yaml

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parents[3] / "examples"
AGENTS = "/ada..cyd/agent"


@pytest.fixture
def gateway(monkeypatch):
    """The stand-in, whose rovers answer with the words in its `garbled`, if they have any."""
    gateway = runpy.run_path(str(EXAMPLES / "rover_gateway.py"))["Gateway"](0)
    gateway.garbled, sound, over = {}, gateway.answer, threading.Event()
    gateway.answer = lambda name, tag: gateway.garbled.get(name) or sound(name, tag)
    monkeypatch.setenv("ROVER_PORT", str(gateway.line.getsockname()[1]))
    monkeypatch.chdir(EXAMPLES)

    def serve():
        while not over.wait(0.005):
            gateway.step()

    thread = threading.Thread(target=serve)
    thread.start()
    yield gateway
    over.set()
    thread.join()
    gateway.line.close()


def test_rovers_keep_formation_and_one_whose_platform_fails_stops_alone(lab, gateway):
    keys = yaml.safe_load((EXAMPLES / "rover.yaml").read_text())
    lab.prepare(count=1, **{**keys, "duration": None, "graph": {"type": "complete"}})
    lab.start()

    def places():
        return np.array([pose[:2] for pose in gateway.poses.values()])

    def driving():
        return [name for name, command in gateway.commands.items() if any(command)]

    def in_formation():
        anchors = places() - np.array(lab.scenario.offsets)[:, :2]
        return anchors[0, 0] > 0.4 and np.abs(anchors - anchors.mean(axis=0)).max() < 0.05

    gateway.garbled["bob"] = "0 nan 0 0"  # Before the run, it clears by itself.
    assert "(rover.py, line" in lab.diagnosed("bob", "is not finite")
    gateway.garbled.clear()
    lab.until(lambda: "all are ready" in lab.logs(), "the master is ready")
    assert places().tolist() == keys["start"]["positions"]
    lab.until(lambda: lab.run("start") == (0, "started\n"), "it starts")
    lab.until(in_formation, "they travel in formation")

    gateway.garbled["cyd"] = "low battery"
    said = lab.diagnosed("cyd", "the platform rover:Rover raised ValueError")
    lines = (EXAMPLES / "rover.py").read_text().splitlines()
    assert f"rover.py, line {1 + next(k for k, x in enumerate(lines) if 'recv' in x)})" in said
    gateway.garbled.clear()
    lab.until(lambda: "cyd" not in driving(), "it stands")
    before = places()
    lab.until(lambda: (places() - before)[:2, 0].min() > 0.15, "the others go on")
    assert (places()[2] == before[2]).all()

    lab.until(lambda: lab.run("start")[0] == 0, "it starts again")
    lab.until(lambda: len(driving()) == 3, "all drive")
    lab.children[AGENTS].kill()
    lab.until(lambda: not driving(), "the watchdogs stop them")
