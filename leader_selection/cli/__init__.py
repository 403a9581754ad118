"""The `leader-selection` command.

This file imports next to nothing, so that Ctrl-C is in hand before anything slow is loaded.
"""

import sys


def main(argv: "list[str] | tuple[str, ...] | None" = None) -> int:
    """Run a command. Return 0 if it is done, 1 if the run failed, and 2 for bad input.

    Under `--strict`, return 3 after a contact or a missed goal.

    Without `argv` it is the whole of a process, and takes that one's arguments.
    """
    try:
        from leader_selection.cli.interrupt import Interrupts

        with Interrupts():
            from leader_selection.cli.commands import run

            status = run(argv)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        status = 1
    from leader_selection.cli.interrupt import end_quietly

    if argv is None:
        end_quietly(status)
    from leader_selection.ros.transport import teardown

    teardown.finish(status)
    return status
