"""Time and peak memory of a command, with every process that it starts."""

import math
import os
import statistics
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    output: str


def run_python(
    *arguments: str,
    called_off: threading.Event | None = None,
    most_seconds: float = math.inf,
    most_megabytes: float = math.inf,
) -> Measured:
    """A run that is called off or takes too long or too much is ended, and has no output."""
    began, peak, was_ended = time.perf_counter(), 0, False
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        done = threading.Event()

        def watch() -> None:
            nonlocal peak, was_ended
            while not done.wait(0.1):
                is_over = time.perf_counter() - began > most_seconds or peak > 1e6 * most_megabytes
                if is_over or (called_off and called_off.is_set()):
                    was_ended = True
                    process.kill()
                with suppress(psutil.Error):
                    parent = psutil.Process(process.pid)
                    peak = max(peak, sum(each.memory_info().rss for each in [parent, *parent.children(recursive=True)]))

        watcher = threading.Thread(target=watch)
        watcher.start()
        output, _ = process.communicate()
        seconds = time.perf_counter() - began
        done.set()
        watcher.join()
    if process.returncode and not was_ended:
        raise RuntimeError(f"{arguments} ended with status {process.returncode}")
    return Measured(seconds, peak / 1e6, "" if was_ended else output)


def median_run(*arguments: str, runs: int = 3) -> Measured:
    results = [run_python(*arguments) for _ in range(runs)]
    seconds = statistics.median(result.seconds for result in results)
    return Measured(seconds, max(result.megabytes for result in results), results[-1].output)


def shared_folder() -> Path | None:
    if folder := os.environ.get("HEDGEPLAN_SHARED"):
        return Path(folder)
    print("Skipped: HEDGEPLAN_SHARED does not name the folder of reference cases.")
    return None


def print_row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"
