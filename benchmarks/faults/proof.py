"""Check the Promela model of leadership with Spin, exhaustively within some bounds.

python -m benchmarks.faults.proof                   # the table of docs/proof.md
python -m benchmarks.faults.proof 3 4 1 --safety    # 3 agents, 4 claims, 1 crash; without the calm
"""

import argparse
import sys

from testbed.judges.proof import MEMBERS, Bounds, MemberBounds, verify

TABLE = [
    Bounds(3, 2, 1),
    Bounds(3, 3, 0),
    Bounds(4, 1, 1),
    Bounds(3, 2, 1, changes=2),
    Bounds(2, 5, 2, calm=False),
    Bounds(3, 4, 1, calm=False),
    Bounds(4, 3, 1, calm=False),
]


def members():
    print("| agents | versions | restarts | states |")
    for bounds in (MemberBounds(3, 4, 1), MemberBounds(4, 3, 0)):
        if (verdict := verify(bounds, MEMBERS.read_text())).broken:
            sys.exit(f"{verdict.trail}\n{verdict.broken} fails within {bounds}")
        print("|", " | ".join(map(str, bounds)), f"| {verdict.states:,} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bounds", nargs="*", type=int, metavar="AGENTS CLAIMS CRASHES")
    parser.add_argument("--safety", action="store_true", help="leave out the calm")
    parser.add_argument("--members", action="store_true", help="check the model of the members")
    arguments = parser.parse_args()
    if len(arguments.bounds) not in (0, 3):
        parser.error("give all of AGENTS, CLAIMS and CRASHES, or none")
    if arguments.members:
        members()
        return
    print("| agents | claims | crashes | changes | properties | states |")
    for bounds in [Bounds(*arguments.bounds, not arguments.safety)] if arguments.bounds else TABLE:
        # The agents differ only in the rank of their incarnations, so each gets to lead first.
        verdicts = [verify(bounds._replace(first=first)) for first in range(bounds.agents)]
        for verdict in verdicts:
            if verdict.broken:
                sys.exit(f"{verdict.trail}\n{verdict.broken} fails within {bounds}")
        row = (
            *bounds[:3],
            bounds.changes,
            "all" if bounds.calm else "safety",
            f"{sum(v.states for v in verdicts):,}",
        )
        print("|", " | ".join(map(str, row)), "|", flush=True)


if __name__ == "__main__":
    main()
