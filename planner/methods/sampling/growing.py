"""Sample average approximation: min c x + Σ_k Q(x, ξ_k) / N, with N growing until the gap is certified.

Zhao, sections 2.3.2 and 3.4.
"""

import math
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import numpy as np

from planner.methods.sampling.looks import LARGEST_SIZE, look_at, looks_with_large_samples, needs_large_samples
from planner.methods.sampling.replications import REPLICATIONS, SampledProblem
from planner.methods.sampling.stochastic_decomposition import Decomposition
from planner.program.certificate import Certificate, Step
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import Status
from planner.solvers.highs import Solution
from planner.study.arrays import Floats
from planner.uncertainty.tree import ScenarioTree

# With no time limit, the samples stop growing after this long.
_PATIENCE = 60.0
_FIRST_SIZE = 8
# An outcome that is too rare for this is named in a caution, and not waited for.
_LARGEST_FOR_RARITY = 1_000
# A plan's sample is this many times as large as a replication's. Whole numbers make a large one dear.
_LEAD, _LEAD_WITH_WHOLE_NUMBERS = 10, 3

# Decomposition's rule is not tried before so many futures, by how much there is to decide.
_FEWEST_FOR_THE_RULE, _MANY_DECISIONS, _SHARE_FOR_THE_PLAN = (400, 1000), 20, 0.2
_SHRINKING = 0.7


@dataclass(frozen=True)
class Sampled:
    # The one that made the last plan.
    method: str
    solution: Solution
    steps: tuple[Step, ...] = ()
    # For an infeasible problem, a sample that no plan can meet.
    witness: ScenarioTree | None = None


def solve_by_sampling(method: str, sampling: SampledProblem, monitor: Monitor, *, may_switch: bool = False) -> Sampled:
    """Each plan is certified on samples of its own, drawn after it was made."""
    lead = _LEAD_WITH_WHOLE_NUMBERS if sampling.program.integer.any() else _LEAD
    patient, plan, certified = _patiently(monitor), None, list[tuple[int, Floats, Certificate]]()
    decomposition = None if method == "saa" else Decomposition(sampling, monitor, is_regularised=method == "sd")
    growth, final_method = _sizes(sampling, patient), method
    with suppress(StoppedError, StopIteration):
        size, tolerance, is_stalled = next(growth), sampling.accuracy.gap, True
        for look in count():
            # The first plan is worth waiting for.
            watch = monitor if plan is None else patient
            if decomposition and is_stalled:
                fewest = max(_fewest_futures(sampling), 2 * decomposition.observations, lead * size * bool(look))
                plan, used = (
                    _stopped_by_rule(decomposition, fewest, tolerance, watch, patient),
                    decomposition.observations,
                )
                tolerance /= 2
            elif not decomposition:
                tree = sampling.sample(used := lead * size, 0, look)
                found = sampling.solve(tree, watch, plan, sampling.executor)
                if found.status is Status.UNBOUNDED and used < _LARGEST_FOR_RARITY:
                    # What limits the cost may be a future that this sample lacks.
                    size *= 4
                    continue
                if found.status in (Status.INFEASIBLE, Status.UNBOUNDED):
                    return Sampled("saa", found, witness=tree)
                if found.columns is None:
                    break
                plan = found.columns
            assert plan is not None
            if not certified:
                monitor.report(Bounds(columns=plan))
            began = time.monotonic()
            [certificate], hazards = look_at(sampling, [plan], size, look, patient)
            # While larger samples shrink the gap, it is not the plan's.
            is_stalled = bool(certified) and certificate.gap > _SHRINKING * certified[-1][2].gap
            certified.append((used, plan, certificate))
            final_method = method if decomposition else "saa"
            monitor.report(Bounds(certificate.cost, columns=plan))
            monitor.report(Bounds(certificate.cost, certificate.bound))
            pace = (time.monotonic() - began) / (REPLICATIONS * size)
            if decomposition and needs_large_samples(certificate, hazards, sampling, pace, patient):
                for each in looks_with_large_samples(sampling, plan, certificate, size, look, pace, patient):
                    certified += [(used, plan, each)] * (each.gap <= certified[-1][2].gap)
                    monitor.report(Bounds(each.cost, each.bound))
                if certified[-1][2] is not certificate:
                    break
            sampling = sampling.heeding(hazards)
            if hazards and may_switch:
                # Decomposition needs futures that are equally likely.
                decomposition = None
            size = growth.send(None if hazards else certificate.gap)
    if not certified:
        plan = decomposition.plan if decomposition else plan
        return Sampled(method, Solution(Status.NO_SOLUTION if plan is None else Status.FEASIBLE, columns=plan))
    _, final, certificate = certified[-1]
    steps = tuple(Step(used, each, _change(columns, final)) for used, columns, each in certified)
    return Sampled(final_method, Solution(Status.FEASIBLE, certificate.cost, certificate.bound, final), steps)


def _fewest_futures(sampling: SampledProblem) -> int:
    """Zhao's Table 3.2 asks for more of the larger problems."""
    return _FEWEST_FOR_THE_RULE[int(sampling.program.committed.sum()) > _MANY_DECISIONS]


def _stopped_by_rule(
    decomposition: Decomposition, fewest: int, tolerance: float, monitor: Monitor, patient: Monitor
) -> Floats:
    """Or after a share of the time, since a plan needs its certificate too."""
    with suppress(StoppedError):
        decomposition.run(fewest, tolerance, monitor.lasting(patient.seconds_left * _SHARE_FOR_THE_PLAN))
    if decomposition.plan is None:
        decomposition.run(1, math.inf, monitor)
    assert decomposition.plan is not None
    return decomposition.plan


def check_plans(
    sampling: SampledProblem, plans: list[Floats], monitor: Monitor, patience: float | None
) -> Iterator[list[Certificate]]:
    """Ever tighter, for as long as sampling and not the plans themselves accounts for the least of the gaps."""
    patient = _patiently(monitor, patience)
    growth, previous = _sizes(sampling, patient), math.inf
    with suppress(StopIteration):
        size = next(growth)
        for look in count():
            try:
                certificates, hazards = look_at(sampling, plans, size, look, patient if look else monitor, 1_000)
            except StoppedError:
                if monitor.should_stop():
                    raise
                return
            yield certificates
            sampling, least = sampling.heeding(hazards), min(each.gap for each in certificates)
            size = growth.send(None if hazards else 0.0 if least >= 0.9 * previous else least)
            previous = math.inf if hazards else least


def _patiently(monitor: Monitor, seconds: float | None = None) -> Monitor:
    return monitor.lasting(seconds or _PATIENCE) if monitor.deadline == math.inf else monitor


def _sizes(sampling: SampledProblem, monitor: Monitor) -> Generator[int, float | None, None]:
    """It is sent the gap that each size gave, or None after a new hazard.

    The gap shrinks about as fast as the size grows, and the time grows much faster.
    """
    size, wanted = _FIRST_SIZE, sampling.accuracy.gap
    fewest = min(sampling.fewest_futures / REPLICATIONS, _LARGEST_FOR_RARITY)
    while True:
        began = time.monotonic()
        gap = yield size
        if size == LARGEST_SIZE or (gap is not None and gap <= wanted and size >= fewest):
            return
        affordable = (monitor.seconds_left / max(time.monotonic() - began, 1e-3)) ** 0.65
        if (factor := min(affordable, 2.6 if gap is None or gap < 3 * wanted else 4.0)) < 1.3:
            return
        size = min(math.ceil(size * factor), LARGEST_SIZE)


def _change(plan: Floats, final: Floats) -> float:
    return float(np.nansum(np.abs(plan - final)) / (np.nansum(np.maximum(np.abs(plan), np.abs(final))) or 1))
