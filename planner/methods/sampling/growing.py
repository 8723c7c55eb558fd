"""Sample average approximation: min c x + Σ_k Q(x, ξ_k) / N, with N growing until the gap is certified.

Zhao, sections 2.3.2 and 3.4.
"""

import math
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from planner.methods.sampling.hazards import Hazard
from planner.methods.sampling.replications import REPLICATIONS, SampledProblem
from planner.methods.sampling.stochastic_decomposition import Decomposition
from planner.program.certificate import CONFIDENCE, Certificate, Step
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import Status
from planner.solvers.highs import Solution
from planner.study.arrays import Floats
from planner.uncertainty.tree import ScenarioTree

# With no time limit, the samples stop growing after this long.
_PATIENCE = 60.0
_FIRST_SIZE, _LARGEST_SIZE = 8, 20_000
# An outcome that is too rare for this is named in a caution, and not waited for.
_LARGEST_FOR_RARITY = 1_000
# A plan's sample is this many times as large as a replication's. Whole numbers make a large one dear.
_LEAD, _LEAD_WITH_WHOLE_NUMBERS = 10, 3

# Decomposition takes so many more, since each future costs it only two LPs.
_HEAD_START = 400
# So many looks take equal shares of the doubt, and any later ones ever less of one more share.
_EQUAL_LOOKS = 6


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
        size = next(growth)
        for look in count():
            # The first plan is worth waiting for.
            watch = monitor if plan is None else patient
            if decomposition:
                plan, used = decomposition.advance(_HEAD_START + lead * size, watch), decomposition.observations
            else:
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
            if not certified:
                monitor.report(Bounds(columns=plan))
            [certificate], hazards = _look(sampling, [plan], size, look, patient)
            certified.append((used, plan, certificate))
            final_method = method if decomposition else "saa"
            monitor.report(Bounds(certificate.cost, columns=plan))
            monitor.report(Bounds(certificate.cost, certificate.bound))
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


def _look(
    sampling: SampledProblem, plans: list[Floats], size: int, look: int, monitor: Monitor, stream: int = 1
) -> tuple[list[Certificate], list[Hazard]]:
    """Whichever look the search stops at must hold, so all of them share the 5% of doubt between them."""
    doubt = (1 - CONFIDENCE) / (_EQUAL_LOOKS + 1) / 2 ** max(0, look + 1 - _EQUAL_LOOKS)
    certificates, found = [], []
    for plan, each in zip(plans, sampling.certify(plans, size, stream + look, monitor, doubt), strict=True):
        hazards = sampling.hazards(plan, each.cost, size, stream + look, monitor)
        unseen = sum(hazard.weight for hazard in hazards)
        certificates.append(
            replace(each, cost=each.cost + (unseen if unseen < math.inf else 0), excess=each.excess + unseen)
        )
        found += hazards
    return certificates, found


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
                certificates, hazards = _look(sampling, plans, size, look, patient if look else monitor, 1_000)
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
    while size <= _LARGEST_SIZE:
        began = time.monotonic()
        gap = yield size
        if gap is not None and gap <= wanted and size >= fewest:
            return
        affordable = (monitor.seconds_left / max(time.monotonic() - began, 1e-3)) ** 0.65
        if (factor := min(affordable, 2.6 if gap is None or gap < 3 * wanted else 4.0)) < 1.3:
            return
        size = math.ceil(size * factor)


def _change(plan: Floats, final: Floats) -> float:
    return float(np.nansum(np.abs(plan - final)) / (np.nansum(np.maximum(np.abs(plan), np.abs(final))) or 1))
