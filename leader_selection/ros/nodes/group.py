"""The robots' nodes of one process. They tick in turn, and one that fails ends alone."""

import threading
import traceback
from collections.abc import Callable, Sequence

from leader_selection.errors import RunError
from leader_selection.ros.nodes.robot_node import RobotNode
from leader_selection.ros.transport.server import Server
from leader_selection.ros.transport.threads import put_ticks_first


def run_group(nodes: Sequence[RobotNode], period: float, interrupted: Callable[[], bool]) -> None:
    """Tick `nodes` until all have ended, and stop each one's robot whatever happened."""
    running, failed = list(nodes), list[str]()
    stops: list[threading.Thread] = []

    def retire(node: RobotNode, then: Callable[[RobotNode], None] = lambda _: None) -> None:
        def stop() -> None:
            try:
                node.stop()
            finally:
                then(node)

        running.remove(node)
        stops.append(threading.Thread(target=stop))  # So that no other robot waits for it.
        stops[-1].start()

    put_ticks_first()
    with Server(nodes) as server:
        try:
            # The clock is that of a node which still runs.
            while running and not interrupted():
                pacer = running[0]
                for on_time in pacer.beats(period, interrupted):
                    for node in running[:]:
                        try:
                            _tick(node, on_time=on_time)
                        except Exception:
                            if len(nodes) == 1:
                                raise
                            failed.append(node.get_fully_qualified_name())
                            report = f"failed, and its robot stops:\n{traceback.format_exc()}"
                            node.get_logger().error(report)
                            retire(node, server.drop)
                        else:
                            if node.finished:
                                retire(node)
                    if not running or running[0] is not pacer:
                        break
        finally:
            for node in running[:]:
                retire(node)
            for thread in stops:
                thread.join()
    if failed:
        raise RunError(f"{', '.join(failed)} failed; see above")


def _tick(node: RobotNode, *, on_time: bool) -> None:
    with node.between_ticks:
        if on_time:
            node.step(node.now())
        else:
            node.stall()
