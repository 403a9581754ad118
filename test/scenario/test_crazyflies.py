"""Crazyswarm2's fleet file, and the preset's links."""

import pytest

from leader_selection import InputError, build_scenario, load_scenario

FLEET = """\
fileversion: 3
robots:
  cf231: {enabled: true, uri: "radio://0/80/2M/E7E7E7E7E7", initial_position: [0, 0.5, 0], type: a}
  cf5: {enabled: false, initial_position: [0.0, -0.5, 0.0], type: a}
  box: {enabled: true, initial_position: [3, 3, 0], type: tracked}
  cf7: {enabled: true, initial_position: [1.5, -0.5, 0.02], type: a}
robot_types: {a: {big_quad: false}, tracked: {connection: none}}
"""


def load(folder, keys="", fleet=FLEET):
    (folder / "crazyflies.yaml").write_text(fleet)
    (folder / "lab.yaml").write_text(f"agents: crazyflies.yaml\n{keys}")
    return load_scenario(folder / "lab.yaml")


@pytest.mark.parametrize(
    ("keys", "starts"),
    [
        ("", ((0, 0.5, 1), (1.5, -0.5, 1))),
        ("dimension: 2", ((0, 0.5, 0), (1.5, -0.5, 0))),
        ("safety: {bounds: [[-2, 2], [-2, 2], [0.25, 0.75]]}", ((0, 0.5, 0.5), (1.5, -0.5, 0.5))),
        ("start: {positions: [[0, 0, 2], [1, 0, 2]]}", ((0, 0, 2), (1, 0, 2))),
    ],
)
def test_the_enabled_drones_start_above_their_places(tmp_path, keys, starts):
    scenario = load(tmp_path, keys)
    assert (scenario.names, scenario.start.positions) == (("cf231", "cf7"), starts)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0, 0.5, 0]", "[0, 0.5]", r"crazyflies.yaml:3: robots.cf231.initial_position has 2"),
        ("cf7: {enabled: true", "cf7: {enabled: false", r"lab.yaml:1: .* enables 1; enable more"),
        (
            "cf7: {enabled: true,",
            "cf7: {",
            r"crazyflies.yaml:6: robots.cf7 lacks the key 'enabled'",
        ),
        ("cf7", "cf-7", r"crazyflies.yaml:6: .* a name that ROS can use"),
        ("robots:", "drones:", r"lacks the key 'robots'"),
        ("[1.5, -0.5, 0.02]", "[0, 0.5, 0]", r"lab.yaml:1: agents \(initial_position\)"),
    ],
)
def test_a_bad_fleet_file_is_refused_at_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, "robots: {preset: crazyswarm2}", FLEET.replace(old, new))


def test_a_missing_fleet_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.yaml, which is no file"):
        build_scenario(agents=str(tmp_path / "absent.yaml"))


@pytest.mark.parametrize(
    ("written", "topic", "kind"),
    [
        ({}, "cmd_full_state", "FullState"),
        ({"topic": "/{name}/cmd_full_state"}, "/a/cmd_full_state", "FullState"),
        ({"type": "TwistStamped"}, "cmd_velocity_world", "TwistStamped"),
        ({"type": "TwistStamped", "topic": "cmd_vel"}, "cmd_vel", "TwistStamped"),
        ({"type": "VelocityWorld"}, "cmd_velocity_world", "VelocityWorld"),
        ({"topic": "x/cmd_velocity_world"}, "x/cmd_velocity_world", "VelocityWorld"),
    ],
)
def test_a_file_that_names_a_velocity_command_keeps_the_released_links(written, topic, kind):
    robots = {"preset": "crazyswarm2", "command": written}
    robot = build_scenario(agents=["a", "b"], robots=robots).robots[0]
    assert (robot.command.topic, robot.command.type) == (topic, kind)
    assert (robot.pose.topic, robot.pose.type) == ("pose", "PoseStamped")


def test_robots_share_a_pose_array_by_name():
    robots = build_scenario(agents=["a", "b"], robots={"pose": {"type": "NamedPoseArray"}}).robots
    assert [(r.pose.topic, r.pose.child_frame_id) for r in robots] == [("/poses", x) for x in "ab"]
