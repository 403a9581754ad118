"""The named tuples, the .msg files and the bytes on the wire agree."""

import itertools
import math
import re
import struct
from pathlib import Path
from typing import get_type_hints

import pytest
from geometry_msgs.msg import Point
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import String

from leader_selection.protocol import messages
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause
from leader_selection.protocol.screening import state_fault
from leader_selection.protocol.traffic import SIZES
from leader_selection.ros.transport.codec import Packer, ros_type
from leader_selection.ros.transport.loop import Mailbox, best_effort
from testbed.swarms import make_world, run_until

ROOT = Path(__file__).parents[3]
RECORDS = [x for x in vars(messages).values() if hasattr(x, "_fields")]
KINDS = [Beacon, *(x for x in RECORDS if x not in (Cause, messages.BoundedState))]
POINTS = ("offsets", "shifts", "rates", "places", "paths", "walkers", "target", "home", "homeward")


def to_ros(message):
    """Return `message` as a ROS message, for ROS's own serialiser to judge ours."""
    result = ros_type(type(message))()
    for name, value in zip(message._fields, message, strict=True):
        if name in POINTS:
            setattr(result, name, [Point(x=x, y=y, z=z) for x, y, z in value])
        elif isinstance(value, bytes):
            setattr(result, name, list(value))
        else:
            setattr(result, name, to_ros(value) if hasattr(value, "_fields") else value)
    return result


def reader(kind):
    """Return the function that turns a ROS message into a `kind`."""

    def convert(name, hint):
        if hasattr(hint, "_fields"):
            return reader(hint)
        if name in POINTS:
            return lambda points: tuple((p.x, p.y, p.z) for p in points)
        return (
            hint if hint in (int, float, bool, str, bytes) else lambda array: tuple(array.tolist())
        )

    fields = [(name, convert(name, hint)) for name, hint in get_type_hints(kind).items()]
    return lambda message: kind._make([read(getattr(message, name)) for name, read in fields])


def example(kind, numbers):
    """Return a message in which no two numbers are alike."""
    values = []
    declared = ros_type(kind).get_fields_and_field_types()
    for name, hint in get_type_hints(kind).items():
        if hasattr(hint, "_fields"):
            values.append(example(hint, numbers))
        elif name in (*POINTS, "walkers"):
            values.append(((1.0, 2.0, 3.0), (4.0, 5.0, 6.0)))
        elif hint is bytes:
            values.append(bytes([next(numbers), 0, 255]))
        elif length := re.search(r"\[(\d+)\]", declared[name]):
            values.append(tuple(next(numbers) + 0.5 for _ in range(int(length[1]))))
        else:
            values.append(hint(next(numbers) % 2 if hint is bool else next(numbers)))
    return kind(*values)


@pytest.mark.parametrize("kind", KINDS)
def test_every_message_survives_the_wire(kind):
    message = example(kind, itertools.count(1))
    wire = serialize_message(to_ros(message))
    assert reader(kind)(deserialize_message(wire, ros_type(kind))) == message
    assert tuple(ros_type(kind).get_fields_and_field_types()) == kind._fields


@pytest.mark.parametrize("kind", KINDS)
def test_packed_bytes_are_what_ros_itself_reads_and_writes(kind):
    message, packer = example(kind, itertools.count(1)), Packer(kind)
    wire = serialize_message(to_ros(message))
    assert packer.unpack(wire) == message
    assert reader(kind)(deserialize_message(packer.pack(message), ros_type(kind))) == message
    assert [packer.unpack(bad) for bad in (wire[:-8], wire + bytes(8), b"\0\0" + wire[2:])] == [
        None
    ] * 3


def test_a_packed_status_is_what_ros_reads_and_writes_whatever_its_texts():
    kind, packer = messages.Status, Packer(messages.Status)
    status = example(kind, itertools.count(1))
    for first, second, third in itertools.product(range(8), repeat=3):
        tuning = status.tuning._replace(strategy="s" * third)
        message = status._replace(problem="p" * first, warning="é" * second, tuning=tuning)
        wire = serialize_message(to_ros(message))
        assert packer.unpack(wire) == message
        assert reader(kind)(deserialize_message(packer.pack(message), ros_type(kind))) == message
    wire = packer.pack(message)
    endless = wire.replace(b"\x08\0\0\0ppp", b"\xff\xff\xff\xffppp")
    bad = [*(wire[:n] for n in range(len(wire))), wire + bytes(8), b"\0\0" + wire[2:], endless]
    assert {packer.unpack(data) for data in bad} == {None}


@pytest.mark.parametrize("length", [0, 1, 360])
def test_a_packed_summary_of_a_scan_is_what_ros_reads_and_writes(length):
    kind, packer = messages.Status, Packer(messages.Status)
    message = example(kind, itertools.count(1))._replace(
        sectors=bytes(k % 256 for k in range(length))
    )
    assert packer.unpack(serialize_message(to_ros(message))) == message
    assert reader(kind)(deserialize_message(packer.pack(message), ros_type(kind))) == message


@pytest.mark.parametrize("counts", [*itertools.product((0, 1, 3), repeat=3)])
def test_packed_lists_of_points_are_what_ros_reads_and_writes(counts):
    kind, packer = messages.RunControl, Packer(messages.RunControl)
    lists = [tuple((k + 0.5, n + 0.25, -1.0) for k in range(n)) for n in counts]
    message = example(kind, itertools.count(1))._replace(**dict(zip(POINTS, lists, strict=False)))
    wire = packer.pack(message)
    assert packer.unpack(serialize_message(to_ros(message))) == message
    assert reader(kind)(deserialize_message(wire, ros_type(kind))) == message
    assert {packer.unpack(wire[:n]) for n in range(len(wire))} == {None}


@pytest.mark.parametrize("bad", [math.nan, -math.inf, 1e300, -2e12])
def test_no_bad_number_gets_from_the_wire_past_the_screening(bad):
    world = make_world(agents=3)
    run_until(world, 0.05)
    swarm, packer = world.agents[0].config.swarm, Packer(messages.State, messages.BoundedState)
    wire = packer.pack(world.agents[1].state)
    assert isinstance(packer.unpack(wire), messages.BoundedState)
    assert state_fault(packer.unpack(wire), 1, swarm) is None
    number = 72  # Of the 76 slots of eight bytes that come first, this one holds a count.
    for place in (4 + 8 * slot for slot in range(76) if slot != number):
        spoilt = wire[:place] + struct.pack("<d", bad) + wire[place + 8 :]
        assert "not finite" in state_fault(packer.unpack(spoilt), 1, swarm)


def test_the_state_has_one_size_at_ten_and_a_thousand_agents():
    sizes = set()
    for agents in (10, 1000):
        world = make_world(agents=agents)
        run_until(world, 0.02)
        sizes.add(len(serialize_message(to_ros(world.agents[3].state))))
    assert len(sizes) == 1
    assert sizes.pop() <= 1400


def test_every_field_is_described():
    files = [*ROOT.glob("msg/*.msg"), *ROOT.glob("srv/*.srv")]
    lines = [line for file in files for line in file.read_text().splitlines()]
    assert len(files) > 10
    assert [line for line in lines if line not in ("", "---") and "#" not in line] == []


@pytest.mark.parametrize("direct", [True, False], ids=["from the handle", "by the executor"])
def test_a_mailbox_keeps_the_newest_either_way(lab, monkeypatch, direct):
    assert Mailbox.direct, "this rclpy has no take_message, so the nodes will be slow"
    monkeypatch.setattr(Mailbox, "direct", direct)
    mailbox = Mailbox(lab.probe, String, "words", best_effort(2))
    publisher = lab.probe.create_publisher(String, "words", 10)
    lab.until(publisher.get_subscription_count, "they match")
    heard = []
    for word in "abc":
        publisher.publish(String(data=word))
    lab.until(lambda: heard.extend(m.data for m in mailbox.take()) or "c" in heard, "c arrives")
    assert heard[-2:] == ["b", "c"]
    assert mailbox.take() == []


def test_the_prediction_of_traffic_goes_by_the_true_sizes():
    kinds = {kind.__name__: kind for kind in KINDS}
    assert {name: len(serialize_message(ros_type(kinds[name])())) for name in SIZES} == SIZES
