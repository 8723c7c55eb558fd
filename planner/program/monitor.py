"""All that a method sees of the outside world: when to stop, whom to tell, and where to run."""

import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

from planner.study.arrays import Floats
from planner.study.findings import InputError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class StoppedError(Exception):
    """The monitor stopped work that is of no use unfinished."""


class ClusterError(InputError):
    """The cluster cannot be used, but this computer still could."""


@dataclass(frozen=True)
class Bounds:
    """The best cost found so far, and the least that is still possible."""

    objective: float = math.inf
    bound: float = -math.inf
    # The columns that achieve the objective, where they are new.
    columns: Floats | None = None


@dataclass(frozen=True)
class Monitor:
    is_cancelled: Callable[[], bool] = lambda: False
    deadline: float = math.inf
    listener: Callable[[Bounds], None] | None = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def should_stop(self) -> bool:
        return self.seconds_left == 0 or self.is_cancelled()

    def check(self) -> None:
        if self.should_stop():
            raise StoppedError

    def report(self, bounds: Bounds) -> None:
        if self.listener:
            self.listener(bounds)

    def with_listener(self, listener: Callable[[Bounds], None] | None) -> "Monitor":
        return replace(self, listener=listener)

    def lasting(self, seconds: float) -> "Monitor":
        """Never beyond the deadline that it has already."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))


UNHURRIED = Monitor()


class Executor(Protocol):
    @property
    def workers(self) -> int: ...

    @property
    def nearby(self) -> "Executor":
        """For tasks that keep state between calls, or are too brief to send anywhere."""

    def map(self, task: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        """The task's result for each item, in the items' order. It may raise StoppedError."""


@dataclass(frozen=True)
class Threads:
    """Threads are enough, because HiGHS releases the interpreter lock while it runs."""

    workers: int

    @property
    def nearby(self) -> Executor:
        return self

    def map(self, task: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        # Never the caller's thread: HiGHS fixes a thread's scheduler at its first run there,
        # and a caller may have run it with other options.
        with ThreadPoolExecutor(self.workers) as pool:
            futures = [pool.submit(task, item) for item in items]
            try:
                return [result_of(each) for each in futures]
            finally:
                for each in futures:
                    each.cancel()


def result_of(future: Future[_Result]) -> _Result:
    """On Windows, Ctrl+C cannot interrupt a wait that has no timeout."""
    while not future.done():
        wait([future], timeout=0.2)
    return future.result()
