"""One process of the floor: it exchanges messages as an agent does, and computes nothing.

python -m benchmarks.live.floor array|bytes RATE INDEX NEIGHBOUR...

It takes messages from the subscription's handle once per tick, the cheapest way that rclpy has.
`array` builds a flat Python message of a state's size; `bytes` builds none at all.
The transport is that of the nodes.
"""

import array
import os
import sys
import time

import rclpy
from rclpy.serialization import serialize_message
from std_msgs.msg import Float64MultiArray

from leader_selection.msg import State
from leader_selection.ros.transport.loop import best_effort
from leader_selection.ros.transport.middleware import node_environment
from leader_selection.ros.transport.threads import put_ticks_first


def main():
    raw, period, index, *neighbours = sys.argv[1] == "bytes", 1 / float(sys.argv[2]), *sys.argv[3:]
    os.environ.update(node_environment(os.environ))
    rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node = rclpy.create_node(f"floor_{index}", start_parameter_services=False)
    kind, qos = Float64MultiArray, best_effort()
    publisher = node.create_publisher(kind, f"floor_{index}", qos)
    handles = [
        node.create_subscription(kind, f"floor_{j}", lambda _: None, qos).handle for j in neighbours
    ]
    room = len(serialize_message(State())) - len(serialize_message(kind()))
    message = kind(data=array.array("d", [1.0] * (room // 8)))
    message = serialize_message(message) if raw else message
    put_ticks_first()
    due, ticks, heard = time.monotonic(), 0, 0
    while True:
        time.sleep(max(0.0, due - time.monotonic()))
        due = max(due + period, time.monotonic() - period)
        heard += sum(handle.take_message(kind, raw) is not None for handle in handles)
        publisher.publish(message)
        ticks += 1
        if ticks % 100 == 0:
            print(ticks, heard / len(handles), time.process_time(), flush=True)


if __name__ == "__main__":
    main()
