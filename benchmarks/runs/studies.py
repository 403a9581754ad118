"""How a study's speed grows with its workers, and the user's memory with its runs.

python -m benchmarks.runs.studies [ROW ...] [--seeds N] [--runs N]

Both are of the whole command, from its start to its last figure. The Dask cluster is a real one on
127.0.0.1, and is up before the clock starts. Memory is the peak of the user's process alone.
"""

import argparse
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from testbed.live.dask_cluster import DaskCluster

ROWS = ("speed-local", "speed-dask", "memory-local", "memory-dask")
_COMMAND = """
import resource, sys
from leader_selection.cli import main
status = main(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
sys.exit(status)
"""
_TINY = "agents: 3\ndimension: 2\nrate: 20\nduration: 0.2\nreference: {period: 0.1}\n"


def compare(*words: object) -> tuple[float, float, bytes]:
    """Return the command's seconds, its megabytes, and its runs.csv."""
    with TemporaryDirectory() as folder:
        options = [*map(str, words), "--strategies", "constant,local", "--out", folder]
        start = time.monotonic()
        out = subprocess.check_output([sys.executable, "-c", _COMMAND, "compare", *options])
        seconds = time.monotonic() - start
        return seconds, float(out.split()[-1]), Path(folder, "runs.csv").read_bytes()


def speed(cluster: DaskCluster | None, seeds: int) -> str:
    study = ("paper", "--model", "distributed", "--duration", 10, "--seeds", seeds)
    measured = []
    for workers in (1, 2):
        if cluster:
            cluster.add_workers(1)
        where = ("--scheduler", cluster.address) if cluster else ("--jobs", workers)
        measured.append(compare(*study, *where))
    (one, _, rows), (two, _, again) = measured
    return (
        f"{2 * seeds} runs take {one:.1f} s on one worker and {two:.1f} s on two: "
        f"{one / two:.2f} × (target: ≥ 1.8), {'same' if rows == again else 'DIFFERENT'} rows"
    )


def memory(cluster: DaskCluster | None, runs: int, folder: Path) -> str:
    (folder / "tiny.yaml").write_text(_TINY)
    if cluster:
        cluster.add_workers(2)
    where = ("--scheduler", cluster.address) if cluster else ("--jobs", 2)
    study = (folder / "tiny.yaml", "--vary", "gains.k_p=2,5", *where)
    few, many = (compare(*study, "--seeds", runs // 4 * times)[1] for times in (1, 10))
    return (
        f"{runs // 4 * 4} runs take {few:.0f} MB and ten times as many {many:.0f} MB: "
        f"{many / few:.2f} × (target: ≤ 1.5)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)} (default: all)"
    )
    parser.add_argument("--seeds", type=int, default=30, help="for speed, with two runs each")
    parser.add_argument("--runs", type=int, default=400, help="for memory, in the smaller study")
    arguments = parser.parse_args()
    if not set(arguments.rows) <= set(ROWS) or arguments.seeds < 1 or arguments.runs < 4:
        parser.error(f"choose rows from {', '.join(ROWS)}, at least one seed and four runs")
    for row in arguments.rows or ROWS:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(TemporaryDirectory()))
            cluster = stack.enter_context(DaskCluster(folder)) if "dask" in row else None
            if row.startswith("speed"):
                print(f"{row}: {speed(cluster, arguments.seeds)}", flush=True)
            else:
                print(f"{row}: {memory(cluster, arguments.runs, folder)}", flush=True)


if __name__ == "__main__":
    main()
