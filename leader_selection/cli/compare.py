"""`leader-selection compare`: strategies side by side, on the same draws, over varied keys."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from leader_selection.cli.options import Commands, add_out, add_scenario
from leader_selection.cli.progress import stop_requests
from leader_selection.cli.simulate import add_model
from leader_selection.errors import RunError

if TYPE_CHECKING:
    from leader_selection.report.study.results import Results


def add_commands(commands: Commands) -> None:
    """Add `compare`."""
    text = "Run strategies on the same draws over many seeds: a table, figures and CSV files."
    parser = commands.add_parser("compare", help=text, description=text)
    add_scenario(parser)
    parser.add_argument(
        "--strategies",
        type=lambda names: [name.strip() for name in names.split(",") if name.strip()],
        metavar="NAME,NAME",
        help="built-in names or import paths (default: all built in, and the scenario's own)",
    )
    parser.add_argument(
        "--vary",
        action="append",
        metavar="KEY=A,B",
        help="values for a key of the scenario, as in gains.k_p=1,2.5; repeat it for more keys, "
        "and every combination runs",
    )
    parser.add_argument(
        "--baseline",
        action="append",
        metavar="NAME|KEY=A",
        help="the strategy, or the value of a varied key, that ratios divide by; may be repeated "
        "(default: constant, or else the first strategy)",
    )
    parser.add_argument("--seeds", type=int, metavar="N", help="how many (default: 20)")
    parser.add_argument("--seed", type=int, help="the first seed (default: the scenario's)")
    parser.add_argument("--duration", type=float, metavar="SECONDS", help="of each run")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one per core)")
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://HOST:8786"
    )
    add_model(parser, "ideal")
    add_out(parser)
    parser.add_argument(
        "--resume", action="store_true", help="finish the study in the folder that --out names"
    )
    # What is left out stays None, so that a bare --resume can be told from a changed study.
    parser.set_defaults(run=_compare, scenario=None, model=None)


def _compare(arguments: argparse.Namespace) -> None:
    from leader_selection.study.folder import other_version, stored_request
    from leader_selection.study.plan import Plan, Request
    from leader_selection.study.session import check_options, opened, tabulate_again

    options = {name: getattr(arguments, name) for name in ("out", "resume", "jobs", "scheduler")}
    check_options(**options)
    pairs = (text.partition("=") for text in arguments.baseline or ())
    baseline = dict((a.strip(), b.strip()) if equals else ("strategy", a) for a, equals, b in pairs)
    given = _given(arguments)
    as_stored = arguments.resume and not given
    if as_stored and other_version(arguments.out):
        results = tabulate_again(arguments.out, baseline)
        _print(results, arguments.out)
    else:
        plan = Plan(stored_request(arguments.out) if as_stored else Request(**given), progress=True)
        results = plan.empty_results()
        results.choose_baseline(baseline)
        for warning in plan.warnings():
            print(f"warning: {warning}", file=sys.stderr)
        with opened(plan, results, write=True, **options) as session, stop_requests() as stop:
            session.run(stop.is_set, progress=True)
        _print(results, session.folder)
        if not results.done.all():
            seeds = results.counted().all(axis=1)
            done = f"{seeds.sum()} of {seeds.size} seeds"
            raise RunError(f"interrupted after {done}. {session.advice()}")
    if failures := results.failure_report():
        raise RunError(failures)


def _print(results: "Results", folder: Path | None) -> None:
    from leader_selection.report.study.means import table

    if results.counted().any():
        encoding = sys.stdout.encoding or "utf-8"
        text = f"{table(results)}\n\nThe results are in {folder}"
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _given(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the fields of a `Request` that the command line has."""
    from leader_selection.study.plan import Request
    from leader_selection.study.variation import from_text

    keys = {name: getattr(arguments, name, None) for name in Request._fields}
    keys["source"] = arguments.scenario
    keys["variations"] = arguments.vary and [from_text(text) for text in arguments.vary]
    return {name: value for name, value in keys.items() if value is not None}
