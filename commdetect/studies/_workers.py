"""Where tasks run: in this process, in processes of our own, or on the caller's executor."""

import multiprocessing
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from .._runtime import checks
from .._runtime.threads import available_cores
from ._design import Outcomes, Row, from_rows
from ._task import Task, outcomes_of, run_task

Record = Callable[[Outcomes], None]
_Pending = Future[list[Row]]

# An executor does not tell its size. This many tasks keep any cluster busy and cost it little.
_EXECUTOR_BACKLOG = 10_000
_POLL_SECONDS = 0.2
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_DIED = "WorkerDied: the process that ran this trial crashed, or was killed for lack of memory"


class Inline:
    """Runs tasks in the calling thread."""

    shares_memory = True

    def run(self, tasks: Iterable[Task], record: Record) -> None:
        for task in tasks:
            for key, outcome in outcomes_of(task):
                record({key: outcome})


class Borrowed:
    """Runs tasks on an executor that the caller owns, and leaves it running."""

    backlog = _EXECUTOR_BACKLOG

    def __init__(self, executor: Any) -> None:
        self.executor = executor
        self.shares_memory = isinstance(executor, ThreadPoolExecutor)

    def run(self, tasks: Iterable[Task], record: Record) -> None:
        """A dead worker takes innocent trials with it, so each lost trial is run again alone."""
        for lost in list(self._stream(iter(tasks), record)):
            for single in lost.singles():
                if list(self._stream(iter([single]), record)):
                    record(single.failed(_DIED))

    def _submit(self, task: Task) -> _Pending:
        return self.executor.submit(partial(run_task, task))  # Dask looks into bare arguments

    def _is_death(self, error: BaseException | None) -> bool:
        """Whether a worker died and the executor lives on. Any other error ends the study."""
        return isinstance(error, getattr(sys.modules.get("distributed"), "KilledWorker", ()))

    def _stream(self, tasks: Iterator[Task], record: Record) -> Iterator[Task]:
        """Record the outcomes as they come, and yield the tasks whose worker died."""
        running: dict[_Pending, Task] = {}
        ended: queue.SimpleQueue[_Pending] = queue.SimpleQueue()
        try:
            while True:
                has_room = len(running) < self.backlog and ended.empty()
                if has_room and (task := next(tasks, None)) is not None:
                    future = self._submit(task)
                    running[future] = task
                    future.add_done_callback(ended.put)
                elif not running:
                    return
                else:
                    future = _next_of(ended)
                    task = running.pop(future)
                    if self._is_death(future.exception()):
                        yield task
                    else:
                        record(from_rows(future.result()))
        finally:
            for future in running:
                future.cancel()


class Processes(Borrowed):
    """Runs tasks on a pool of its own, which it replaces if a worker dies.

    loky starts workers without forking and without importing the caller's script, so the script
    needs no ``__main__`` guard.
    """

    def __init__(self, count: int) -> None:
        super().__init__(None)
        self.count = count
        self.backlog = 2 * count

    def run(self, tasks: Iterable[Task], record: Record) -> None:
        try:
            super().run(tasks, record)
        finally:
            if self.executor is not None:
                self.executor.shutdown(kill_workers=True)

    def _submit(self, task: Task) -> _Pending:
        if self.executor is not None:
            with suppress(BrokenExecutor):
                return super()._submit(task)
            self.executor.shutdown()
        self._start()
        return super()._submit(task)

    def _start(self) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        self.executor = ProcessPoolExecutor(
            self.count,
            initializer=_end_with,
            initargs=(os.getpid(),),
            env=dict.fromkeys(_THREAD_LIMITS, "1"),
        )
        self.executor.submit(int).result()  # workers that cannot start are not a trial's fault

    def _is_death(self, error: BaseException | None) -> bool:
        return isinstance(error, BrokenExecutor)


def _next_of(ended: queue.SimpleQueue[_Pending]) -> _Pending:
    while True:
        with suppress(queue.Empty):  # the timeout lets Ctrl-C through on Windows
            future = ended.get(timeout=_POLL_SECONDS)
            if future.cancelled():
                raise ConnectionError("the executor was closed before the study ended")
            return future


def _end_with(parent: int) -> None:
    """Let this worker end when the study's process does, even if that is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    if os.name == "posix":  # elsewhere an orphan keeps the number of its parent
        threading.Thread(target=watch, daemon=True).start()


def choose_workers(workers: Any, executor: Any, graphs: int) -> Inline | Borrowed:
    """What `workers` or `executor` asks for, to run that many graphs."""
    if executor is not None:
        if workers is not None:
            raise ValueError("an executor has its own workers: give workers or executor, not both")
        if hasattr(executor, "get_executor"):  # Dask's client; pure tasks would share results
            return Borrowed(executor.get_executor(pure=False))
        if not isinstance(executor, Executor):
            raise TypeError(
                "executor must be a distributed.Client or a concurrent.futures executor, "
                f"not {executor!r:.60}"
            )
        return Borrowed(executor)
    if workers is None:  # a daemon, such as a worker of a multiprocessing pool, has no children
        workers = 1 if multiprocessing.current_process().daemon else available_cores()
    count = checks.whole_number("workers", workers, 1)
    return Inline() if count == 1 else Processes(min(count, graphs))
