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

# Decomposition's rule is not tried before so many futures, by how much there is to decide.
_FEWEST_FOR_THE_RULE, _MANY_DECISIONS, _SHARE_FOR_THE_PLAN = (400, 1000), 20, 0.2
_SHRINKING = 0.7
# A gap above the first calls for two samples of at least the second, unless there is time for ten ample ones.
_FAR, _LEAST_LARGE, _AMPLE = 0.05, 300, 3000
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
            [certificate], hazards = _look(sampling, [plan], size, look, patient)
            # While larger samples shrink the gap, it is not the plan's.
            is_stalled = bool(certified) and certificate.gap > _SHRINKING * certified[-1][2].gap
            certified.append((used, plan, certificate))
            final_method = method if decomposition else "saa"
            monitor.report(Bounds(certificate.cost, columns=plan))
            monitor.report(Bounds(certificate.cost, certificate.bound))
            sampling = sampling.heeding(hazards)
            if hazards and may_switch:
                # Decomposition needs futures that are equally likely.
                decomposition = None
            pace = (time.monotonic() - began) / (REPLICATIONS * size)
            is_dear = patient.seconds_left < REPLICATIONS * _AMPLE * pace
            if decomposition and is_dear and _is_far(certificate, sampling) and not sampling.sampler.tilts:
                for each in _few_and_large(sampling, plan, certificate, size, look, pace, patient):
                    certified += [(used, plan, each)] * (each.gap <= certified[-1][2].gap)
                    monitor.report(Bounds(each.cost, each.bound))
                if certified[-1][2] is not certificate:
                    break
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


def _is_far(certificate: Certificate, sampling: SampledProblem) -> bool:
    return max(_FAR, 20 * sampling.accuracy.gap) < certificate.gap < math.inf


def _few_and_large(
    sampling: SampledProblem, plan: Floats, last: Certificate, size: int, look: int, pace: float, monitor: Monitor
) -> Iterator[Certificate]:
    """Where small samples are very optimistic, the time goes to two large ones. `pace` is in seconds a future."""
    # A small sample takes more passes, and is solved more closely.
    pace /= 2
    while last.gap > sampling.accuracy.gap:
        affordable = int(min(0.75 * monitor.seconds_left / (2 * pace), _LARGEST_SIZE))
        # A small one first tells the true pace, where there is time for that.
        larger = _LEAST_LARGE if size < _LEAST_LARGE < affordable / 8 else min(affordable, 20 * max(size, _LEAST_LARGE))
        if larger < max(_LEAST_LARGE, 1.5 * size):
            return
        look, began = look + 1, time.monotonic()
        slack = max(last.gap * math.sqrt(size / larger) / 15, sampling.fine_accuracy.gap)
        found = sampling.certify_by_two(plan, size := larger, 1 + look, min(slack, 0.01), monitor, _doubt_of(look))
        last, pace = (
            _with_hazards(sampling, plan, found, 2 * size // REPLICATIONS, 1 + look, monitor)[0],
            (time.monotonic() - began) / (2 * size),
        )
        yield last


def _doubt_of(look: int) -> float:
    """Whichever look the search stops at must hold, so all of them share the 5% of doubt between them."""
    return float((1 - CONFIDENCE) / (_EQUAL_LOOKS + 1) / 2 ** max(0, look + 1 - _EQUAL_LOOKS))


def _with_hazards(
    sampling: SampledProblem, plan: Floats, found: Certificate, size: int, stream: int, monitor: Monitor
) -> tuple[Certificate, list[Hazard]]:
    hazards = sampling.hazards(plan, found.cost, size, stream, monitor)
    unseen = sum(hazard.weight for hazard in hazards)
    return replace(found, cost=found.cost + (unseen if unseen < math.inf else 0), excess=found.excess + unseen), hazards


def _look(
    sampling: SampledProblem, plans: list[Floats], size: int, look: int, monitor: Monitor, stream: int = 1
) -> tuple[list[Certificate], list[Hazard]]:
    certificates = sampling.certify(plans, size, stream + look, monitor, _doubt_of(look))
    found = [
        _with_hazards(sampling, *each, size, stream + look, monitor) for each in zip(plans, certificates, strict=True)
    ]
    return [each for each, _ in found], [hazard for _, hazards in found for hazard in hazards]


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
