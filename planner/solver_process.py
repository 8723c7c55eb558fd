"""A warm process that does the solving, so that a crash or a search that will not stop costs no study."""

import math
import multiprocessing
import os
import pickle
import queue
import signal
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.process import BaseProcess
from typing import Any, TypeAlias

from planner.checking.problem import Problem
from planner.insights.questions import Answer, Answers, Question
from planner.program.monitor import ClusterError, Monitor
from planner.program.status import OUT_OF_MEMORY
from planner.solving.options import Options
from planner.solving.results import Entry, Plan, Progress, Results
from planner.solving.variations import PlanName, Variation
from planner.study.findings import InputError
from planner.study.wording import marks, use_marks

_STOP = b"stop"
# HiGHS does not look for a stop request during presolve or a long LP.
_SECONDS_TO_STOP = 1.0


@dataclass(frozen=True)
class Request:
    problem: Problem
    options: Options
    # Plans that only need evaluating, in place of a new search.
    kept: Mapping[PlanName, Entry] | None = None
    variations: tuple[Variation, ...] = ()


@dataclass(frozen=True)
class Inquiry:
    results: Results
    question: Question
    known: Answers


News: TypeAlias = Progress | Results | Answer


@dataclass(frozen=True)
class Ending:
    # What went wrong, in the planner's words, if anything did.
    failure: str = ""
    traceback: str = ""
    is_about_cluster: bool = False


class SolverProcess:
    """One thread at a time may use it."""

    def __init__(self) -> None:
        self._process: BaseProcess | None = None
        self._connection: Any = None

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    def warm_up(self) -> None:
        if self._process and self._process.is_alive():
            return
        self.close()
        # Never fork: a child of a process that has threads, or has run HiGHS, can hang.
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, *marks()), name="hedgeplan-solver", daemon=True)
        self._process.start()
        theirs.close()

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
            self._process.close()
            self._connection.close()
            self._process = None

    def run(
        self, request: Request | Inquiry, stop: threading.Event, tell: Callable[[News], None], scheduler: str = ""
    ) -> Ending:
        """Solve, passing on all news. However it ends, the last results told hold the best plans found."""
        self.warm_up()
        results: Results | None = None
        incumbents: dict[PlanName, Plan] = {}
        ending, deadline = Ending(), math.inf
        try:
            self._connection.send_bytes(pickle.dumps(_sent_to(scheduler or None, request)))
            while time.monotonic() < deadline:
                if stop.is_set() and deadline == math.inf:
                    self._connection.send_bytes(_STOP)
                    deadline = time.monotonic() + _SECONDS_TO_STOP
                if not self._connection.poll(0.02):
                    continue
                news = self._connection.recv()
                if isinstance(news, Ending):
                    return news
                if isinstance(news, Results):
                    results = news
                elif isinstance(news, Progress) and news.plan:
                    incumbents[news.approach] = news.plan
                tell(news)
        except (EOFError, OSError):
            ending = Ending("The solver ended unexpectedly, perhaps for lack of memory. Your study is unchanged.")
        self.close()
        if results:
            for approach in incumbents.keys() - results.entries.keys():
                results = results.with_entry(Entry(incumbents[approach]))
            tell(results)
        return ending


def _sent_to(scheduler: str | None, request: Request | Inquiry) -> Request | Inquiry:
    if isinstance(request, Request):
        return replace(request, options=replace(request.options, scheduler=scheduler))
    return replace(
        request, results=replace(request.results, options=replace(request.results.options, scheduler=scheduler))
    )


def _serve(connection: Any, decimal: str, thousands: str) -> None:
    use_marks(decimal, thousands)
    # Ctrl+C in a terminal reaches the whole process group, but it is the window's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if "fork" in multiprocessing.get_all_start_methods():
        # Nothing is ever forked. Pyomo makes a lock on import, which under "spawn" is a named
        # semaphore that would outlive this process when it is killed.
        multiprocessing.set_start_method("fork", force=True)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    stop = threading.Event()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                message = connection.recv_bytes()
                if message == _STOP:
                    stop.set()
                else:
                    stop.clear()
                    requests.put(message)
        # The window is gone, even if it was killed, so nobody is left to want an answer.
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    from planner.insights.answering import answer_all
    from planner.solving.comparing import Audience, compare_all

    audience = Audience(connection.send, connection.send, stop.is_set)
    while True:
        try:
            request: Request | Inquiry = pickle.loads(requests.get())
            if isinstance(request, Inquiry):
                answer_all(request.results, [request.question], Monitor(stop.is_set), connection.send, request.known)
            else:
                compare_all(request.problem, request.options, audience, request.kept, request.variations)
            ending = Ending()
        except InputError as error:
            ending = Ending(error.advice, is_about_cluster=isinstance(error, ClusterError))
        except MemoryError:
            ending = Ending(OUT_OF_MEMORY)
        except Exception as error:
            ending = Ending(
                f"Solving failed unexpectedly ({error!r}). Your study is unchanged.", traceback.format_exc()
            )
        connection.send(ending)
