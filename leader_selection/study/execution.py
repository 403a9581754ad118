"""Feeds an executor with runs, a few at a time, and hands back each outcome as it comes."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from leader_selection.errors import InputError, RunError
from leader_selection.protocol.causes import Code
from leader_selection.report.study.results import FIGURES, Index, Outcome
from leader_selection.sim.compare import Job
from leader_selection.sim.pool import Workers
from leader_selection.sim.runner import run

_AHEAD = 4
"""Runs in the executor for each that it can do at once. That bounds our memory."""


def attempt(job: Job) -> Outcome:
    """Simulate, on a worker. Return the run's figures, or why it failed."""
    try:
        summary = run(job.scenario, job.model)
    except (InputError, RunError) as error:
        return str(error)
    except (Exception, SystemExit) as error:  # noqa: BLE001 - the other runs go on
        return f"{type(error).__name__}: {error}"
    if summary["error_integral"] is None:
        return "the run diverged: its error is not finite"
    summary["held"] = len({entry["name"] for entry in summary["held"]})
    codes = [entry["code"] for entry in summary["incidents"]]
    summary |= {"incidents": len(codes), "contacts": codes.count(Code.CONTACT)}
    return tuple(summary[key] for key in FIGURES)


def outcomes(
    jobs: Iterator[tuple[Index, Job | str]], workers: Workers, stopped: Callable[[], bool]
) -> Iterator[tuple[Index, Outcome]]:
    """Yield each job's outcome, in any order, until `stopped()`. Text in a job's place is one.

    A process that dies takes innocent runs with it. So each such run is tried again alone, and has
    failed only if its process dies then too.
    """
    running: dict[Future[Outcome], tuple[Index, Job]] = {}
    suspects: deque[tuple[Index, Job]] = deque()
    alone = False
    while not stopped():
        room = _AHEAD * max(workers.size(), 1)
        if not running and (alone := bool(suspects)):
            suspect = suspects.popleft()
            running[workers.submit(attempt, suspect[1])] = suspect
        while not (alone or suspects or stopped()) and len(running) < room:
            if (item := next(jobs, None)) is None:
                if not running:
                    return
                break
            index, job = item
            if isinstance(job, str):
                yield index, job
            else:
                running[workers.submit(attempt, job)] = index, job
        for future in wait(running, 0.1, FIRST_COMPLETED).done:
            index, job = running.pop(future)
            try:
                outcome = future.result()
            except workers.death:
                if not alone or stopped():
                    suspects.append((index, job))
                    continue
                outcome = "its worker process died, also when it ran alone; memory may have run out"
            except Exception as error:
                raise RunError(str(error) or repr(error)) from error
            yield index, outcome
