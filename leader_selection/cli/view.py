"""`view`: a recorded run, or the live swarm, in a browser."""

import argparse
import contextlib
import importlib
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from leader_selection.cli.operate import add_namespace
from leader_selection.cli.options import Commands
from leader_selection.errors import InputError, RunError
from leader_selection.ros.namespace import read_root

LOOPBACK = "127.0.0.1"

_GRACE = 10.0
"""Seconds that the page's process gets to end, before it is killed."""


def add_commands(commands: Commands) -> None:
    """Add `view`."""
    text = "show a recorded run, or watch and command the live swarm, in a browser"
    parser = commands.add_parser("view", help=text, description=text)
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="RUN",
        help="a run's output folder (default: the live swarm)",
    )
    add_address(parser)
    add_namespace(parser)
    parser.add_argument("--with-swarm", action="store_true", help=argparse.SUPPRESS)
    parser.set_defaults(run=_view)


def add_address(parser: argparse.ArgumentParser) -> None:
    """Add `--host` and `--port`."""
    parser.add_argument(
        "--host",
        type=_host,
        default=LOOPBACK,
        help="the address on which the page listens; any but a loopback one asks for a token "
        "(default: 127.0.0.1)",
    )
    parser.add_argument(
        "--port",
        type=_port,
        help="the page's port, or 0 for any (default: the first free from 8080)",
    )


def _host(text: str) -> str:
    if not text.strip("[] "):  # A socket would take it for every address.
        raise argparse.ArgumentTypeError("it is empty; give an address, such as 127.0.0.1")
    return text.strip("[] ")


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is no port; give a number from 0 to 65535")
    return int(text)


@contextlib.contextmanager
def page_process(arguments: argparse.Namespace, environment: Mapping[str, str]) -> Iterator[None]:
    """Serve the live page meanwhile, from a process of its own, which no robot depends on.

    It listens before this returns, so a port that is taken is known before anything moves.
    """
    from leader_selection.ros.processes.supervisor import end_with_parent

    words = [sys.executable, "-m", "leader_selection", "view", f"--host={arguments.host}"]
    words += [f"--namespace={arguments.namespace}", "--with-swarm"]
    words += [] if arguments.port is None else [f"--port={arguments.port}"]
    with subprocess.Popen(
        words,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,  # Its Stop button outlasts the swarm, also after Ctrl-C.
        preexec_fn=end_with_parent if sys.platform == "linux" else None,  # noqa: PLW1509
    ) as page:
        try:
            if not (address := page.stdout and page.stdout.readline()):
                failure = InputError if page.wait() == 2 else RunError
                raise failure("the page did not start, so neither did the swarm")
            print(address, end="", file=sys.stderr)
            yield
        finally:
            page.terminate()
            try:
                page.wait(_GRACE)
            except subprocess.TimeoutExpired:
                page.kill()


def _view(arguments: argparse.Namespace) -> None:
    from leader_selection.ros.processes.signals import catch_signals

    interrupted = catch_signals()
    root = read_root(arguments.namespace)
    if root and arguments.folder:
        raise InputError("--namespace names a live swarm; give it or a run's folder, not both")
    try:
        for module in ("viser", "psutil"):
            importlib.import_module(module)
    except ImportError as error:
        raise RunError(
            f"the page needs the extra `view` ({error}); in the source folder, run: "
            'pip install ".[view]"'
        ) from None
    from leader_selection.view.live import Live
    from leader_selection.view.page import Page
    from leader_selection.view.source import Source

    with contextlib.ExitStack() as stack:
        source: Source
        if arguments.folder:
            from leader_selection.view.replay import Replay

            source = Replay(arguments.folder)
        else:
            from leader_selection.ros.availability import require_ros

            require_ros()
            from leader_selection.ros.nodes.view import link

            source = Live(stack.enter_context(link(root)))
        page = Page(source, arguments.host, arguments.port)
        print(f"The page is at {' or '.join(page.addresses)}", flush=True)
        page.run(interrupted, with_swarm=arguments.with_swarm)
