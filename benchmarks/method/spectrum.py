"""All λ_{2,l} from one decomposition, against one eigenproblem per leader.

python -m benchmarks.method.spectrum [AGENTS [LEADERS]]

The slow way is timed, and compared, on LEADERS evenly spaced leaders, and scaled to all of them.
Each leader costs the same. Give LEADERS = AGENTS to solve every one.
"""

import argparse
import time
from random import Random

import numpy as np

from leader_selection.theory.graphs import GRAPH_TYPES, laplacian, named_graph
from leader_selection.theory.spectrum import grounded_eigenvalue, grounded_eigenvalues


def main(size, count):
    leaders = np.linspace(0, size - 1, min(count, size)).astype(int)
    print(f"{size} agents, {len(leaders)} leaders solved one by one")
    print(f"{'graph':10}{'at once (s)':>13}{'one by one (s)':>16}{'ratio':>8}{'difference':>12}")
    for kind in GRAPH_TYPES:
        matrix = laplacian(size, named_graph(kind, size, Random(0)))
        start = time.perf_counter()
        fast = grounded_eigenvalues(matrix)
        middle = time.perf_counter()
        slow = [grounded_eigenvalue(matrix, leader) for leader in leaders]
        once, each = middle - start, (time.perf_counter() - middle) * size / len(leaders)
        difference = np.abs(fast[leaders] - slow).max()
        print(f"{kind:10}{once:>13.2f}{each:>16.1f}{each / once:>8.0f}{difference:>12.1e}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("agents", nargs="?", type=int, default=1000)
    parser.add_argument("leaders", nargs="?", type=int, default=50)
    arguments = parser.parse_args()
    main(arguments.agents, arguments.leaders)
