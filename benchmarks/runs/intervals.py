"""How often a study's 95% interval holds the true mean, beside Student's, on skewed samples."""

import argparse

import numpy as np
from scipy import stats

from leader_selection.report.study.intervals import mean_span

TRIALS = 20_000
SEEDS = (3, 20)
LAWS = {
    "nearly normal (gamma, shape 100)": stats.gamma(100),
    "skewed (gamma, shape 4)": stats.gamma(4),
    "exponential": stats.expon(),
    "lognormal, sigma 1": stats.lognorm(1),
}


def main() -> None:
    """Print the manual's table."""
    headings = [f"{seeds} seeds: {name}" for seeds in SEEDS for name in ("ours", "Student's")]
    print("| values |", " | ".join(headings), "|\n|" + " --- |" * (1 + len(headings)))
    for name, law in LAWS.items():
        shares, truth = [], law.mean()
        for seeds in SEEDS:
            samples = law.rvs((TRIALS, seeds), random_state=np.random.default_rng(seeds))
            mean, low, high = np.array([mean_span(sample) for sample in samples]).T
            margin = stats.t.ppf(0.975, seeds - 1) * stats.sem(samples, axis=1)
            shares += [(low <= truth) & (truth <= high), abs(mean - truth) <= margin]
        print(f"| {name} |", " | ".join(f"{share.mean():.1%}" for share in shares), "|")


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    main()
