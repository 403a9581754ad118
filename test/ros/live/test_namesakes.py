"""A built-in robot shows `cmd_vel` to onlookers, and never drives a real robot of its name."""

from geometry_msgs.msg import Twist
from rclpy.node import Node

from leader_selection.ros.transport.loop import Mailbox, best_effort
from testbed.live import drivers
from testbed.live.drivers import FakeRobot


def test_only_onlookers_see_motion(lab):
    lab.prepare(agents=4)
    early = FakeRobot(lab, 0, drivers.TURTLEBOT3_HUMBLE)
    base = Node("base", namespace="agent_1")  # A driver that publishes nothing.
    seen = {
        i: (Mailbox(node, Twist, f"/agent_{i}/cmd_vel", best_effort(100)), [])
        for i, node in ((1, base), (2, lab.probe), (3, lab.probe))
    }
    lab.hooks.append(
        lambda: [log.extend(t.linear.x for t in box.take()) for box, log in seen.values()]
    )
    lab.start()
    lab.until(lambda: any(seen[2][1]) and any(seen[3][1]), "onlookers see the commands")
    late = FakeRobot(lab, 3, drivers.TURTLEBOT3_HUMBLE)

    assert "somebody else publishes /agent_0/odom" in lab.diagnosed("agent_0", "only zero")
    assert "the node /agent_1/base runs" in lab.diagnosed("agent_1", "only zero")
    lab.diagnosed("agent_3", "only zero")
    lab.until(lambda: late.commands > 25, "zeros come for longer than a listener's probation")
    assert (early.ever_moved, late.ever_moved, any(seen[1][1])) == (False, False, False)
    assert lab.diagnostics["agent_2"] == "running"
    assert "ROS_DOMAIN_ID" in lab.logs()
    base.destroy_node()
