"""A look certifies plans on fresh samples. All the looks of a search share one allowance of doubt."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from planner.methods.sampling.hazards import Hazard
from planner.methods.sampling.replications import REPLICATIONS, SampledProblem
from planner.program.certificate import CONFIDENCE, Certificate
from planner.program.monitor import Monitor
from planner.study.arrays import Floats

LARGEST_SIZE = 20_000
# A gap above the first calls for two samples of at least the second, unless there is time for ten ample ones.
_FAR, _LEAST_LARGE, _AMPLE = 0.05, 300, 3000
# Hazards that make up less of the gap than this are allowed for, and not pursued, since tilted samples are dearer.
_SHARE_OF_HAZARDS = 0.5
# So many looks take equal shares of the doubt, and any later ones ever less of one more share.
_EQUAL_LOOKS = 6


def needs_large_samples(
    found: Certificate, hazards: list[Hazard], sampling: SampledProblem, pace: float, monitor: Monitor
) -> bool:
    """`pace` is in seconds a future."""
    is_dear = monitor.seconds_left < REPLICATIONS * _AMPLE * pace
    is_far = max(_FAR, 20 * sampling.accuracy.gap) < found.gap < math.inf
    is_optimism = sum(hazard.weight for hazard in hazards) <= _SHARE_OF_HAZARDS * found.excess
    return is_dear and is_far and is_optimism and not sampling.sampler.tilts


def looks_with_large_samples(
    sampling: SampledProblem, plan: Floats, last: Certificate, size: int, look: int, pace: float, monitor: Monitor
) -> Iterator[Certificate]:
    """Where small samples are very optimistic, the time goes to two large ones."""
    # A small sample takes more passes, and is solved more closely.
    pace /= 2
    while last.gap > sampling.accuracy.gap:
        affordable = int(min(0.8 * monitor.seconds_left / (2 * pace), LARGEST_SIZE))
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


def look_at(
    sampling: SampledProblem, plans: list[Floats], size: int, look: int, monitor: Monitor, stream: int = 1
) -> tuple[list[Certificate], list[Hazard]]:
    certificates = sampling.certify(plans, size, stream + look, monitor, _doubt_of(look))
    found = [
        _with_hazards(sampling, *each, size, stream + look, monitor) for each in zip(plans, certificates, strict=True)
    ]
    return [each for each, _ in found], [hazard for _, hazards in found for hazard in hazards]
