"""The results in a study's folder, from any release. That takes no scenario, rule or new run."""

import csv
import warnings
from pathlib import Path

from leader_selection.errors import InputError, InputWarning
from leader_selection.report.study import rows
from leader_selection.report.study.results import Results
from leader_selection.study.folder import damaged, description
from leader_selection.study.plan import MOST_SEEDS, UNNAMED, title
from leader_selection.study.variation import from_text


def read_study(folder: Path) -> Results:
    """Return the runs that `folder` holds, with the baseline that its tables have."""
    stored = description(folder)
    try:
        variations = [from_text(text) for text in stored["vary"]]
        strategies = [name.strip() for name in stored["strategies"]]
        seeds = range(stored["seed"], stored["seed"] + stored["seeds"])
        weights = [float(weight) for weight in stored.get("k_n", ())]
        if not 0 < len(seeds) <= MOST_SEEDS:
            raise ValueError(seeds)
        name = title(Path(stored["scenario"] or UNNAMED).name, stored["model"])
        results = Results(name, {v.key: v.labels for v in variations}, strategies, seeds, weights)
        if len(weights) not in (0, len(results.cases)):
            raise ValueError(weights)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise damaged(folder) from error
    rows.read(results, folder, failures=True)
    results.choose_baseline(_baseline(results, folder / "compare.csv"))
    return results


def read_to_draw(folder: Path) -> Results:
    """Return `read_study`. Raises InputError if it has nothing to draw, and warns of a part."""
    results = read_study(folder)
    if not results.counted().any():
        raise InputError(
            f"{folder} holds no seed that every strategy has finished; go on with: "
            f"leader-selection compare --resume --out {folder}"
        )
    if not results.done.all():
        text = f"{folder} holds only {results.done.sum()} of its {results.done.size} runs"
        warnings.warn(text, InputWarning, stacklevel=3)
    return results


def _baseline(results: Results, path: Path) -> dict[str, str]:
    """Return the choice for which `Results.baseline_name` gave the column of compare.csv."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            name = next(csv.DictReader(file))["baseline"] or ""
    except (FileNotFoundError, StopIteration):
        return {}
    except (KeyError, csv.Error):
        name = "?"
    strategy, _, values = name.removeprefix("'").partition(" with ")
    if strategy not in results.strategies:
        if name:
            text = f"{path} names no baseline of this study, so ratios have the default one"
            warnings.warn(text, InputWarning, stacklevel=2)
        return {}
    return {"strategy": strategy} | {
        key: label
        for key, labels in results.vary.items()
        for label in labels
        if f", {key}={results.short(key, label)}, " in f", {values}, "
    }
