"""Scenario files as people write them: the same result from each spelling, or a clear refusal."""

import json
import re
import tracemalloc
from pathlib import Path

import jsonschema
import pytest
import yaml

from leader_selection.cli import main
from leader_selection.errors import InputError
from leader_selection.resources import config_directory
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.load import load_scenario
from leader_selection.scenario.reading import limits, yaml_nodes
from leader_selection.scenario.reading.keys import json_schema
from leader_selection.scenario.reading.text import shipped_scenarios
from leader_selection.scenario.sections.presets import PRESETS

MANUAL = (Path(__file__).parents[2] / "docs" / "scenario.md").read_text(encoding="utf-8")
PLAIN = """# Größe… “four”
agents: 4
graph: {type: ring}
gains:
  k_p: 5
selection: {period: 0.05}
safety: {avoid_collisions: true}
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(content, **overrides):
        path = tmp_path / "swarm.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_scenario(path, **overrides)

    return write_and_load


@pytest.fixture(params=["libyaml", "python"])
def either_parser(request, monkeypatch):
    if request.param == "python":
        monkeypatch.setattr(yaml_nodes, "_Parser", yaml.BaseLoader)


@pytest.mark.usefixtures("either_parser")
@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("k_p: 5", "k_p: 5.0"),
        PLAIN.replace("k_p: 5", "k_p:\t+5.\t# tabs that do not indent"),
        PLAIN.replace("k_p: 5", 'k_p:\xa0"5"'),
        PLAIN.replace("k_p: 5", "<<: {k_p: 1}\n  k_p: &five 5") + "reference: {period: *five}",
        PLAIN.replace("agents: 4", "agents: 4.0"),
        PLAIN.replace("0.05", "5e-2"),
        PLAIN.replace("ring", "Ring"),
        PLAIN.replace("true", "Yes"),
        "---\n" + PLAIN + "network:\nfaults:\nrate: 0100\n...\n",
    ],
)
def test_every_spelling_gives_the_same_scenario(load, content):
    assert load(content) == load(PLAIN)


def test_names_stay_text(load):
    scenario = load('agents: [1, 2, no, null, 007]\nstart: {leader: "2"}')
    assert scenario.names == ("1", "2", "no", "null", "007")
    assert scenario.namespaces == ("agent_1", "agent_2", "no", "null", "agent_007")
    assert scenario.start.leader == 1
    assert load("agents: [1, 2, no]\nstart: {leader: 2}").start.leader == 2


# Each is the second line of a file that begins `agents: 3`, and then what the error must say.
REFUSED = r"""
gians: {}                                 | did you mean 'gains'
gains: {kp: 1}                            | did you mean 'k_p'
k_p: 1                                    | indent it under gains
gains: {k_p:1}                            | space after the colon
agents: 4                                 | repeated from line 1
gains: {k_p: 2,5}                         | decimal comma
rate: 2,5                                 | not a comma: 2.5
rate: 50 Hz                               | rate is '50 Hz'
rate:                                     | rate is empty
gains: {k_p: .nan}                        | gains.k_p is '.nan'; write a plain, positive, finite
gains: {k_u: 1e999}                       | gains.k_u is '1e999'
gains: {k_n: 0}                           | positive
gains: {k_p: true}                        | gains.k_p is 'true'
seed: 1.5                                 | whole number
version: 2                                | upgrade
graph: ring                               | keys from type
graph: {type: rnig}                       | did you mean 'ring'
graph: {type: ring, range: 2}             | cannot go with type
graph: {period: 2}                        | only with graph.cycle
graph: {type: line, degree: 2}            | only with type: random
graph: {cycle: [{}]}                      | graph.cycle[0] is empty
graph: {edges: [[0, 1], [1, 3]]}          | graph.edges[1][1] names the unknown agent 3
graph: {edges: [[0, agnet_1]]}            | did you mean 'agent_1'
graph: {edges: [[0, 1]]}                  | leaves agent 2 cut off
graph: {edges: [[1, 1]]}                  | to itself
graph: {range: 0.5}                       | graph of the slots disconnected
graph: {type: ring                        | broken YAML
rate: !!python/object/apply:os.getcwd []  | tag
rate: *nowhere                            | no finished anchor
faults: &self [*self]                     | no finished anchor
formation: {offsets: [[0, 0], [1, 0]]}    | 2 items for 3 agents
formation: {offsets: [[0, 0], [1, 0], [1, 1, 1]]}    | 3 numbers, but the dimension is 2
formation: {offsets: [[0,5, 0], [1,5, 0], [2,5, 0]]} | decimal comma
formation: {shape: line, radius: 2}       | only with a circle
formation: {spacing: 9e7}                 | limit
selection: {strategy: lokal}              | did you mean 'local'
selection: {strategy: "no_such_module:f"} | no module no_such_module
selection: {period: 0.005}                | shorter than one tick
network: {loss: 30}                       | from 0 to 1
network: {timeout: 0.12, delay: 0.1}      | two ticks plus delay plus jitter
reference: {velocities: [[1, 0, 0]], waypoints: [[1, 0, 0]]} | cannot go with
faults: [{crash: 0}]                      | lacks the key 'at'
faults: [{at: 1}]                         | does not say what happens
faults: [{at: 2, until: 1, crash: 0}]     | later than at
faults: [{at: 1, crash: 0, stop: 1}]      | cannot go with
faults: [{at: 1, crash: laeder}]          | did you mean 'leader'
faults: [{at: 1, clock: 0}]               | lacks an offset
faults: [{at: 1, nan_pose: master}]       | no pose
faults: [{at: 1, partition: [[0], [1]]}]  | leaves out agent 2
faults: [{at: 1, partition: [[0, 1], [1, 2]]}] | repeats agent 1
robots: {preset: turtlebot}               | did you mean 'turtlebot
robots: {preset: [turtlebot3, mavros]}    | two kinds of robot
robots: {preset: turtlebot3, command: {frame: world}} | differential
robots: {preset: crazyswarm2, command: {frame: body}} | FullState, but
robots: {command: {topic: cmd_vel_legacy}} | attitude and thrust
robots: {command: {topic: /cmd_vel}}      | both the command of agent_0 and the command of agent_1
robots: {each: {1: {pose: {topic: /agent_0/odom}}}} | both the pose of agent_0
robots: {pose: {type: TF, child_frame_id: base}}    | the frame base
robots: {pose: {topic: state}}            | the swarm itself uses
robots: {pose: {topic: "{name.upper}"}}   | a topic that ROS can use
robots: {each: {0: {}, agent_0: {}}}      | twice
robots: {pose_delay: 1, pose_timeout: 1}  | every pose would be stale
robots: {model: holonomic, radius: 1}\nformation: {spacing: 1.9} | closer than their two radii
robots: {model: differential}\ndimension: 3          | need dimension 2
robots: {preset: mavros}\nstart: {headings: [0, 1, 0]} | write 0
safety: {keep_connected: true}            | needs graph.range
safety: {bounds: [[0, 9], [0, 9]]}        | 2 axes
safety: {bounds: [[9, 0], [0, 9], [0, 9]]} | lesser first
safety: {bounds: [[0, 9], [0, 0.5], [0, 9]]}\nformation: {} | does not fit
safety: {bounds: [[0, 2], [0, 2]]}\nstart: {positions: [[0, 0], [1, 0], [3, 0]]} | outside
safety: {avoid_collisions: true}\nstart: {positions: [[0, 0], [0, 0], [3, 0]]}   | two radii
graph: {range: 2}\nstart: {positions: [[0, 0], [1, 0], [9, 0]]}\n | graph of the starts
gains:\n\tk_p: 1                          | tab
rate: 50\n--- {agents: 3}                 | second document
"""


@pytest.mark.usefixtures("either_parser")
@pytest.mark.parametrize("row", REFUSED.strip().splitlines())
def test_a_mistake_is_named_with_its_file_and_line(load, row):
    text, cause = (part.strip() for part in row.split("|"))
    text = text.replace(r"\n", "\n").replace(r"\t", "\t")
    line = "2" if text.endswith("\n") else str(2 + text.count("\n"))
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        load(f"agents: 3\n{text}")
    assert re.search(rf"swarm\.yaml:{line}: |from line {line};", str(caught.value))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "lacks the key 'agents'"),
        ("```yaml\nagents: 3\n```", "Markdown fence"),
        ("[1, 2]", "the scenario is a list"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "plain text"),
        ("agents: 1", "from 2 to"),
        ("agents: [a, robot-1]", "a name that ROS can use"),
        ("agents: [a, 9lives]", "a name that ROS can use"),
        ("agents: [a, é]".encode("cp1252"), "a name that ROS can use"),
        ("agents: [a, swarm]", "rename"),
        ("agents: [agent_1, 1]", "repeats the name"),
        ("agents: [1, 2, 3]\nrobots: {each: {1: {}}}", "another's index"),
        ("agents: [leader, b]\nfaults: [{at: 1, crash: leader}]", "both a role and"),
        ("version: 3\nnew_key: 1", "upgrade"),
    ],
)
def test_a_bad_file_is_refused(load, content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        load(content)


BOMB = "a0: &a0 [1, 1, 1, 1]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12)
)
PAST_A_LIMIT = {
    "size": "#" * (limits.FILE_BYTES + 1),
    "nesting": "agents: " + "[" * 100_000,
    "expansion": BOMB,
    "aliases": "a: &a 1\nb: [" + "*a, " * (limits.ALIASES + 1) + "]",
    "values": "agents: [" + "a," * (limits.VALUES + 1) + "]",
    "items": "agents: [" + "a," * (limits.ITEMS + 1) + "]",
    "digits": "agents: " + "9" * 10_000,
    "agents": "agents: 1e9",
    "edges": "agents: 5000\ngraph: {type: complete}",
    "random edges": "agents: 5000\ngraph: {type: random, degree: 1000}",
    "ticks": "agents: 5000\nduration: 1e7",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_a_limit_is_enforced_before_allocating(load, name):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"limit of|maximum nesting depth"):
            load(PAST_A_LIMIT[name])
        assert tracemalloc.get_traced_memory()[1] < 15e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("duration", x) for x in (0, -1, float("nan"), float("inf"), 1e7, 0.001, True)),
        *(("seed", x) for x in (-1, 1.5, 2**64)),
        *(("strategy", x) for x in ("", "lokal", "math:nothing")),
    ],
)
def test_a_bad_override_names_its_option(key, value):
    with pytest.raises(InputError, match=f"^--{key}: "):
        load_scenario("paper", **{key: value})


def test_a_missing_file_is_not_replaced_by_a_shipped_one(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["check", "paper.yaml"]) == 2
    assert "paper.yaml: no such file" in capsys.readouterr().err
    assert main(["check", "."]) == 2


def test_the_shipped_schema_is_the_loaders():
    shipped = (config_directory() / "scenario.schema.json").read_text(encoding="utf-8")
    assert shipped == json_schema(), "write it anew with `leader-selection check --schema`"


def test_the_schema_accepts_the_shipped_scenarios_and_no_misspelling():
    schema = json.loads(json_schema())
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in shipped_scenarios().values():
        validator.validate(yaml.safe_load(path.read_bytes()))
        validator.validate(yaml.safe_load(dump_scenario(load_scenario(path))))
    assert not validator.is_valid({"agents": 3, "gains": {"kp": 1}})
    assert not validator.is_valid({"agents": 3, "gains": {"k_p": 0}})


def test_the_manuals_examples_load(load):
    examples = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
    assert len([load(example) for example in examples]) >= 4


def test_the_manual_names_every_preset_and_scenario():
    assert [word for word in (*PRESETS, *shipped_scenarios()) if f"`{word}`" not in MANUAL] == []
