"""The list of commands, and how their errors and warnings are shown.

Each module adds commands with `add_commands`, and imports what is heavy only when one runs.
"""

import argparse
import errno
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from leader_selection.cli import (
    calibrate,
    check,
    compare,
    figures,
    gazebo,
    operate,
    policy,
    simulate,
    swarm,
    view,
)
from leader_selection.cli.options import Parser
from leader_selection.compiled import describe
from leader_selection.errors import InputError, InputWarning, OutcomeError, RunError, exit_status
from leader_selection.resources import version

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _Version(argparse.Action):
    """Looks the version up only when it is asked for, since pip's record is slow to read."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"{parser.prog} {version()}", flush=True)
        print(describe(), file=sys.stderr)  # Scripts read the standard output as one line.
        parser.exit()


def make_parser() -> Parser:
    """Return the parser of every command."""
    parser = Parser(
        prog="leader-selection", description="Formation control with online leader selection."
    )
    about = "print the version and whether the core is compiled, and exit"
    parser.add_argument("--version", action=_Version, nargs=0, help=about)
    commands: Any = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    modules = swarm, gazebo, simulate, compare, check, calibrate, figures, operate, policy, view
    for module in modules:
        module.add_commands(commands)
    return parser


def run(argv: Sequence[str] | None) -> int:
    """Run the command that `argv` names, and return its exit status."""
    arguments = make_parser().parse_args(argv)
    try:
        with _plain_warnings():
            arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        _drop_output()
        return 1
    except (InputError, RunError, OutcomeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return exit_status(error)
    except OSError as error:
        print(f"error: {_in_words(error)}", file=sys.stderr)
        return 1
    return 0


def _drop_output() -> None:
    """Let what is still to be printed go nowhere, or Python would fail on it again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _in_words(error: OSError) -> str:
    # Whatever else we write names its file. A terminal or a pipe cannot be full.
    if error.errno in _FULL and not error.filename and sys.stdout.seekable():
        _drop_output()
        return f"standard output: {error.strerror}"
    if not error.strerror:
        return str(error)
    return f"{error.filename}: {error.strerror}" if error.filename else error.strerror


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each InputWarning once, as a line like our other warnings."""
    usual, shown = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *where: Any, **keys: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *where, **keys)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield
