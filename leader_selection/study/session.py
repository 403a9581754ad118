"""Carries a plan out: finds workers, opens or resumes the folder, runs, and writes the results."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from leader_selection.errors import InputError, RunError
from leader_selection.report.folder import create_folder, require_writable
from leader_selection.report.study import rows
from leader_selection.report.study.results import Results
from leader_selection.sim.pool import Pool, Workers, cores
from leader_selection.study import folder as study_folder
from leader_selection.study.execution import outcomes
from leader_selection.study.plan import Plan
from leader_selection.study.progress import Progress
from leader_selection.study.stored import read_study


class Session:
    """A study that is ready to run. Made by `opened`."""

    def __init__(
        self, plan: Plan, results: Results, workers: Workers | None, folder: Path | None
    ) -> None:
        self._plan, self._results, self._workers = plan, results, workers
        self.folder = folder

    def run(self, stopped: Callable[[], bool] = lambda: False, *, progress: bool) -> None:
        """Fill the results, until `stopped()`. However it ends, the folder has all runs so far."""
        try:
            try:
                if self._workers is not None:
                    self._collect(self._workers, stopped, progress=progress)
            finally:
                if self.folder is not None:
                    from leader_selection.report.study.files import write_means

                    rows.write(self._results, self.folder)
                    write_means(self._results, self.folder)
        except RunError as error:
            if self.folder is None:
                raise
            raise RunError(f"{error}. {self.advice()}") from error
        except OSError as error:
            if self.folder is None or not error.strerror:
                raise
            advice = f"{self.folder} keeps the runs so far; mend that, and go on with --resume"
            raise OSError(error.errno, f"{error.strerror}. {advice}", error.filename) from error

    def advice(self) -> str:
        """Return a sentence on how to go on."""
        done = self._results.done
        return (
            f"{self.folder} holds the {done.sum()} of {done.size} runs so far; "
            "go on with --resume, and that folder as --out"
        )

    def _collect(self, workers: Workers, stopped: Callable[[], bool], *, progress: bool) -> None:
        results = self._results
        with ExitStack() as stack:
            stack.callback(workers.shutdown)  # before the figures are drawn
            bar = Progress(results.done.size, int(results.done.sum()), "runs", shown=progress)
            stack.enter_context(bar)
            append = self.folder and rows.appender(results, self.folder)
            for index, outcome in outcomes(self._plan.jobs(results), workers, stopped):
                results.record(index, outcome)
                if append:
                    append(index)
                bar.advance(failed=isinstance(outcome, str))


@contextmanager
def opened(
    plan: Plan,
    results: Results,
    *,
    out: Path | None,
    write: bool,
    resume: bool,
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[Session]:
    """Yield the session. Whatever is refused is refused before anything is written.

    With `write` and no `out`, the folder is a new one under runs/.
    """
    check_options(out, resume=resume, jobs=jobs, scheduler=scheduler)
    with ExitStack() as stack:
        if resume and out is not None:
            study_folder.require_same(plan, out)
            require_writable(out)
            stack.enter_context(study_folder.locked(out))
            rows.read(results, out)
        workers: Workers | None = None
        if left := int(results.done.size - results.done.sum()):
            if scheduler is None:
                workers = stack.enter_context(Pool(min(jobs or cores(), left)))
            else:
                from leader_selection.study.cluster import Cluster

                workers = stack.enter_context(Cluster(scheduler, plan.files))
        if write and not resume:
            if out is not None and study_folder.is_study(out):
                raise InputError(
                    f"{out} is not empty; go on with its study by --resume, or name a new or "
                    "empty folder for the output"
                )
            out = create_folder(out)
            study_folder.describe(plan, out)
            stack.enter_context(study_folder.locked(out))
        yield Session(plan, results, workers, out)


def tabulate_again(folder: Path, baseline: Mapping[str, str]) -> Results:
    """Write the means and figures of a study that another version finished, from its runs.

    Raises InputError if runs are missing: rows from two versions would not be comparable.
    """
    from leader_selection.report.study.files import write_means

    results = read_study(folder)
    if not results.done.all():
        raise InputError(
            f"{folder} holds {results.done.sum()} of {results.done.size} runs, from version "
            f"{study_folder.other_version(folder)} of leader-selection, and this version's would "
            "not be comparable; finish it with that version, draw what it has with "
            "`leader-selection plot`, or start anew with another --out and no --resume"
        )
    if baseline:
        results.choose_baseline(baseline)
    require_writable(folder)
    with study_folder.locked(folder):
        write_means(results, folder)
    return results


def check_options(
    out: Path | None, *, resume: bool, jobs: int | None, scheduler: str | None
) -> None:
    """Raise InputError for options that cannot work, whatever the study."""
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"--jobs is {jobs}; give 1 or more")
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs counts processes on this machine; leave it out with --scheduler")
    if resume and out is None:
        raise InputError("--resume needs the study's folder; name it with --out")
