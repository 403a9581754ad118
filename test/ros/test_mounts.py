"""A lidar's mount, from static transforms as real drivers publish them."""

import math
from types import SimpleNamespace

import pytest
from scipy.spatial.transform import Rotation

from leader_selection.ros.platforms.mounts import StaticFrames, choose_mount
from leader_selection.vehicle.robot import ScanLink
from leader_selection.world.scan import Mount

PI = math.pi


def joint(parent, child, x=0.0, y=0.0, rpy=(0, 0, 0), length=1.0):
    """Return what a URDF's fixed joint becomes on tf_static."""
    quaternion = length * Rotation.from_euler("xyz", rpy).as_quat()
    rotation = SimpleNamespace(**dict(zip("xyzw", quaternion, strict=True)))
    transform = SimpleNamespace(translation=SimpleNamespace(x=x, y=y, z=0.1), rotation=rotation)
    header = SimpleNamespace(frame_id=parent)
    return SimpleNamespace(header=header, child_frame_id=child, transform=transform)


def place(sensor, *, own=(), shared=(), body=""):
    frames = StaticFrames("tb0")
    frames.add(own, shared=False)
    frames.add(shared, shared=True)
    return frames.place(sensor, body)


def near(*mount):
    return pytest.approx(tuple(Mount(*mount)))


def burger(name, x=-0.032):
    return [
        joint(f"{name}/base_footprint", f"{name}/base_link"),
        joint(f"{name}/base_link", f"{name}/base_scan", x),
    ]


def test_a_turtlebot4s_is_turned_at_the_end_of_a_chain():
    own = [
        joint("shell_link", "rplidar_link", -0.04, rpy=(0, 0, PI / 2)),
        joint("base_link", "shell_link"),
        joint("base_link", "base_footprint"),
    ]
    assert place("rplidar_link", own=own).mount == near(-0.04, 0, PI / 2)


@pytest.mark.parametrize("frame", ["tb0/base_scan", "/tb0/base_scan", "base_scan"])
def test_a_burger_finds_its_own_among_others_on_the_common_topic(frame):
    """The LDS-01's driver leaves the namespace out of its frame, and the LDS-02's does not."""
    shared = [*burger("tb0"), *burger("tb1", -0.064), joint("base_link", "base_scan", 0.2)]
    assert place(frame, shared=shared).mount == near(-0.032)


def test_a_bracket_turns_what_it_carries():
    own = [joint("base_link", "arm", 0.1, rpy=(PI, 0, PI / 2)), joint("arm", "laser", 0.2, 0.05)]
    assert place("laser", own=own).mount == near(0.15, 0.2, PI / 2, True)


def test_a_lidar_that_is_pitched_over_hangs_and_faces_back():
    found = place("laser", own=[joint("base_link", "laser", rpy=(0, PI, 0))])
    assert (abs(found.mount.yaw), found.mount.upside_down) == (pytest.approx(PI), True)
    assert found.tilt == pytest.approx(0, abs=1e-6)


def test_a_tilt_is_measured():
    found = place("laser", own=[joint("base_link", "laser", rpy=(0, 0.6, 0))])
    assert found.tilt == pytest.approx(0.6)


def test_the_mount_counts_from_the_frame_whose_pose_the_driver_gives():
    own = [joint("base_link", "axle", -0.1), joint("base_link", "laser", 0.2)]
    assert place("laser", own=own, body="axle").mount == near(0.3)
    assert place("laser", own=own, body="unknown").mount == near(0.2)


def test_a_base_may_have_any_prefix():
    assert place("r_laser", shared=[joint("r_base_link", "r_laser", 0.2)]).mount == near(0.2)


def test_the_robots_own_topic_beats_the_common_one():
    mine, other = joint("base_link", "laser", 0.1), joint("base_link", "laser", 0.2)
    assert place("laser", own=[mine], shared=[other]).mount == near(0.1)


def test_a_frame_that_two_robots_give_differently_is_not_believed():
    one, other = joint("base_link", "laser", 0.1), joint("base_link", "laser", 0.2)
    assert place("laser", shared=[one, one]).mount == near(0.1)
    assert place("laser", shared=[one, other, one]) is None
    assert place("laser", own=[one, other]).mount == near(0.2)  # Its own driver has restarted.


@pytest.mark.parametrize(
    "own",
    [
        [],
        [joint("turret", "laser")],
        [joint("laser", "a"), joint("a", "laser")],
        [joint("base_link", "laser", math.nan)],
        [joint("base_link", "laser", length=0.0)],
    ],
    ids=["none", "no base", "loop", "nan", "no rotation"],
)
def test_what_does_not_lead_to_the_base_gives_no_mount(own):
    assert [place(frame, own=own) for frame in ("laser", "")] == [None, None]


def test_each_written_key_beats_tf():
    found = Mount(0.1, 0.2, 0.3, True)
    for from_tf, chosen in [
        (("pose", "upside_down"), found),
        (("pose",), Mount(0.1, 0.2, 0.3, False)),
        (("upside_down",), Mount(1, 2, 3, True)),
    ]:
        assert choose_mount(ScanLink(pose=(1, 2, 3), from_tf=from_tf), found) == chosen
