"""The action FollowWaypoints, on real nodes. test_waypoint_goal.py has every outcome."""

import cmath
import importlib.util
import math
import signal
import subprocess
import sys

import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, Quaternion, TransformStamped, Twist
from nav_msgs.msg import Path
from rclpy.action import ActionClient
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_srvs.srv import Trigger

from leader_selection.action import FollowWaypoints
from leader_selection.ros.follow_waypoints import point
from leader_selection.theory.vectors import ZERO, mean

Result = FollowWaypoints.Result
SLOTS = [[0, 0.5], [0, -0.5]]
PAIR = {
    "agents": 2,
    "rate": 20,
    "formation": {"offsets": SLOTS},
    "start": {"positions": SLOTS},
    "reference": {"velocities": [[0, 0]], "speed": 2},
}
FACING = {"offsets": SLOTS, "face_goal": True}
FAR = "500,0"


class Goal:
    """One goal of a real action client, which the master has taken up."""

    def __init__(self, lab, client, *points, frame="", orientation=None):
        self.lab, self.feedback = lab, []
        poses = [point(text) for text in points]
        for pose in poses:
            pose.header.frame_id = frame
        poses[-1].pose.orientation = orientation or poses[-1].pose.orientation
        sent = client.send_goal_async(
            FollowWaypoints.Goal(poses=poses), lambda m: self.feedback.append(m.feedback)
        )
        lab.until(sent.done, "the goal is accepted")
        self.handle = sent.result()
        self._result = self.handle.get_result_async()
        lab.until(lambda: self.feedback or self.done(), "the master takes the goal up")

    def done(self):
        return self._result.done()

    def ends(self, status, code=Result.NONE):
        self.lab.until(self.done, "the goal ends")
        answer = self._result.result()
        assert (answer.status, answer.result.error_code) == (status, code), answer.result.error_msg
        return answer.result.error_msg

    def aborts(self, code):
        return self.ends(GoalStatus.STATUS_ABORTED, code)


@pytest.fixture
def send(lab, request):
    lab.prepare(count=1, **PAIR | getattr(request, "param", {}))
    lab.start()
    client = ActionClient(lab.probe, FollowWaypoints, "/swarm/follow_waypoints")
    lab.run_time(0.1)
    lab.until(client.server_is_ready, "the action is there")
    return lambda *points, **options: Goal(lab, client, *points, **options)


def centre(lab):
    lab.all_agents(lambda _: True, "they report")
    return mean([state.position for state in lab.states.values()])[:2]


def moves(lab):
    lab.all_agents(lambda state: state.reference.velocity[0] > 1.0, "the group moves")


def stands(lab):
    lab.all_agents(lambda s: s.reference.velocity == ZERO == s.estimate, "the group stands")


def example(lab, *words):
    words = [sys.executable, "-m", "leader_selection.ros.follow_waypoints", *words]
    return lab.spawn("client", words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def test_a_goal_succeeds_or_ends_in_each_way_that_an_operator_can_end_it(lab, send):
    goal = send("-1,0", "-1,0.5")
    goal.ends(GoalStatus.STATUS_SUCCEEDED)
    assert math.dist(centre(lab), (-1, 0.5)) < 0.05
    assert {feedback.current_waypoint for feedback in goal.feedback} == {0, 1}
    assert goal.feedback[-1].distance_remaining < 0.2

    first, second = send(FAR), send(FAR)
    assert "newer goal" in first.aborts(Result.PREEMPTED)
    moves(lab)
    second.handle.cancel_goal_async()
    assert second.ends(GoalStatus.STATUS_CANCELED) == ""
    stands(lab)

    for topic, message in (("cmd_vel", Twist()), ("goal", PoseStamped())):
        publisher, goal = lab.probe.create_publisher(type(message), f"/swarm/{topic}", 1), send(FAR)
        lab.until(lambda: publisher.publish(message) or goal.done(), f"{topic} takes over")  # noqa: B023
        goal.aborts(Result.PREEMPTED)
        lab.run_time(lab.history[-1].time + 0.3)  # The last of those messages has been read.

    goal = send(FAR)
    moves(lab)
    lab.call(Trigger, "/agent_1/emergency_stop", Trigger.Request())
    goal.aborts(Result.EMERGENCY_STOP)
    assert "release" in send(FAR).aborts(Result.EMERGENCY_STOP)
    lab.call(Trigger, "/swarm/release", Trigger.Request())
    lab.all_agents(lambda state: state.orders.released, "they are released")
    stands(lab)

    assert "poses[1]" in send("0,0", "nan,0").aborts(Result.INVALID_GOAL)
    if importlib.util.find_spec("tf2_ros") is None:
        assert "tf2_ros_py" in send("1,0", frame="dock").aborts(Result.TF_ERROR)

    goal = send(FAR)
    lab.children["/swarm/master"].terminate()
    assert "master was ended" in goal.aborts(Result.RUN_ENDED)
    assert lab.ended("/swarm/master") == 0


@pytest.mark.parametrize("send", [{"formation": FACING}], indirect=True, ids=["face_goal"])
def test_the_formation_turns_to_the_heading_of_the_action_and_of_each_topic(lab, send):
    def faces(heading):
        left, right = (complex(*lab.states[i].position[:2]) for i in (0, 1))
        return abs((left - right) / 1j - cmath.rect(1.0, heading)) < 0.2

    def yaw(angle):
        return Quaternion(z=math.sin(angle / 2), w=math.cos(angle / 2))

    send("0.5,0", "0.5,0.5", orientation=yaw(1.0)).ends(GoalStatus.STATUS_SUCCEEDED)
    assert math.dist(centre(lab), (0.5, 0.5)) < 0.05
    assert faces(1.0)
    assert "orientation" in send("0,0", orientation=yaw(math.nan)).aborts(Result.INVALID_GOAL)

    goal, last = point("0.5,0.5"), point("0.5,0.5")
    goal.pose.orientation, last.pose.orientation = yaw(0.3), yaw(-0.4)
    for topic, message, heading in (("goal", goal, 0.3), ("waypoints", Path(poses=[last]), -0.4)):
        publisher = lab.probe.create_publisher(type(message), f"/swarm/{topic}", 1)
        lab.until(lambda: publisher.publish(message) or faces(heading), f"{topic} turns it")  # noqa: B023


def test_the_example_client_waits_for_the_arrival_and_cancels_on_ctrl_c(lab, send):
    client = example(lab, "-0.5,0")
    assert lab.ended("client") == 0
    assert client.communicate()[0].endswith("arrived\n")
    assert math.dist(centre(lab), (-0.5, 0)) < 0.05
    client = example(lab, FAR)
    moves(lab)
    client.send_signal(signal.SIGINT)
    assert lab.ended("client") == 1
    assert "cancelled" in client.communicate()[0]
    stands(lab)


@pytest.mark.skipif(not importlib.util.find_spec("tf2_ros"), reason="tf2_ros is not installed")
@pytest.mark.parametrize("send", [{"formation": FACING}], indirect=True, ids=["face_goal"])
def test_a_goal_in_any_frame_that_tf_knows(lab, send):
    from tf2_msgs.msg import TFMessage

    def link(parent, child, x, yaw):
        stamped = TransformStamped(child_frame_id=child)
        stamped.header.frame_id = parent
        stamped.header.stamp = lab.probe.get_clock().now().to_msg()
        stamped.transform.translation.x, turn = x, stamped.transform.rotation
        turn.z, turn.w = math.sin(yaw / 2), math.cos(yaw / 2)
        return TFMessage(transforms=[stamped])

    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    static = lab.probe.create_publisher(TFMessage, "/tf_static", latched)
    static.publish(link("cart", "dock", 0.5, 0.0))
    moving = lab.probe.create_publisher(TFMessage, "/tf", 1)
    lab.hooks.append(lambda: moving.publish(link("world", "cart", 1.0, math.pi / 2)))
    send("0.25,0.5", frame="dock", orientation=Quaternion(w=1.0)).ends(GoalStatus.STATUS_SUCCEEDED)
    assert math.dist(centre(lab), (0.5, 0.75)) < 0.05
    assert math.dist(lab.states[0].position[:2], (0.0, 0.75)) <= 0.1  # It faces the dock's +x.

    far = send(FAR)
    moves(lab)
    lost = send("1,0", frame="nowhere")
    far.aborts(Result.PREEMPTED)
    stands(lab)
    assert "from 'nowhere' to 'world'" in lost.aborts(Result.TF_ERROR)
    assert lost.feedback[0].waiting_for == "the frame nowhere"

    def listeners():
        return {s.node_name for s in lab.probe.get_subscriptions_info_by_topic("/tf")}

    lab.until(lambda: "master" not in listeners(), "the master leaves /tf alone")
