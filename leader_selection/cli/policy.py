"""`policy`: who in a swarm may do what, for SROS 2."""

import argparse
from pathlib import Path

from leader_selection.cli.operate import add_namespace
from leader_selection.cli.options import Commands, add_scenario
from leader_selection.errors import InputError
from leader_selection.ros.namespace import read_root
from leader_selection.scenario.load import load_scenario
from leader_selection.writing import create_text, write_text


def add_commands(commands: Commands) -> None:
    """Add `policy`."""
    text = "write an SROS 2 policy that gives each node only what it needs"
    parser = commands.add_parser("policy", help=text, description=text)
    add_scenario(parser)
    add_namespace(parser)
    parser.add_argument(
        "--shared",
        action="store_true",
        help="add an enclave with the rights of all agents, which `swarm --processes` needs",
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="a new file (default: print it)")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")
    parser.set_defaults(run=_policy)


def _policy(arguments: argparse.Namespace) -> None:
    from leader_selection.ros.security.policy import policy_xml

    root, out = read_root(arguments.namespace), arguments.out
    text = policy_xml(load_scenario(arguments.scenario), root, shared=arguments.shared)
    if out is None:
        print(text, end="")
        return
    try:
        (write_text if arguments.force else create_text)(out, text)
    except FileExistsError:
        raise InputError(f"{out} exists; name another with --out, or give --force") from None
    print(f"The policy is in {out}")
