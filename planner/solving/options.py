"""How hard to search, and for what."""

import math
import os
from dataclasses import dataclass, field
from enum import StrEnum

from planner.study.findings import refusal
from planner.study.wording import listing


class Approach(StrEnum):
    DETERMINISTIC = "deterministic"
    STOCHASTIC = "stochastic"
    ROBUST = "robust"

    @property
    def label(self) -> str:
        return self.value.capitalize()

    @property
    def colour(self) -> str:
        """The plan's colour everywhere, from Okabe and Ito's palette for colour-blind readers."""
        return {"deterministic": "#E69F00", "stochastic": "#0072B2", "robust": "#009E73"}[self.value]


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to solve. Anything left as None comes from the workbook, or from the machine.

    gap: stop once the plan is proven to be within this share of the best possible.
    sampling_gap: the same with 95% confidence, where futures are sampled. A larger `gap` counts instead.
    time_limit: seconds for the whole call, after which the best plans so far are returned.
    workers: how many threads to solve on.
    seed: for sampling, and for the solver's own choices.
    risk_weight, risk_level: override the settings Risk weight and Risk level.
    forecast: what the deterministic plan is made for: "mean", "base" or the name of a scenario.
    scheduler: the address of a Dask scheduler, whose workers then share the work.
    """

    gap: float = 1e-4
    sampling_gap: float = 1e-3
    time_limit: float | None = None
    workers: int | None = None
    seed: int = 0
    risk_weight: float | None = None
    risk_level: float | None = None
    forecast: str = "mean"
    scheduler: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name, is_valid, remedy in (
            ("gap", 0 <= self.gap < 1, "a share from 0 to below 1, such as 0.001"),
            ("sampling gap", 0 <= self.sampling_gap < 1, "a share from 0 to below 1, such as 0.001"),
            ("time limit", self.time_limit is None or self.time_limit > 0, "a number of seconds above 0"),
            ("number of workers", self.workers is None or self.workers >= 1, "1 or more"),
            ("seed", self.seed >= 0, "a whole number of 0 or more"),
            ("risk weight", self.risk_weight is None or 0 <= self.risk_weight <= 1, "a share from 0 to 1"),
            ("risk level", self.risk_level is None or 0 <= self.risk_level < 1, "a share from 0 to below 1"),
        ):
            if not is_valid:
                raise refusal(f"The {name} is out of range.", f"Give {remedy}.")


def worker_count(options: Options) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return options.workers or cores or 1


def sampling_target(options: Options) -> float:
    return max(options.gap, options.sampling_gap)


def seconds_allowed(options: Options) -> float:
    return math.inf if options.time_limit is None else options.time_limit


def approach_named(name: str) -> Approach:
    if name not in tuple(Approach):
        raise refusal(f"There is no approach called {name}.", f"Choose {listing(tuple(Approach), 'or')}.")
    return Approach(name)
