"""What a policy costs on average, from drawn paths, with its own cuts as a control variate.

At each step of a path the policy is tried in every outcome. The mean of cost plus future, less the future that the
step before had credited, is the cuts' error there. These errors add up to the expected cost without bias, and they
vanish as the cuts converge, so a hundred paths say more than many thousands of plain simulations.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.methods.multistage.policy import NO_STATE, Policy
from planner.methods.multistage.subproblem import Effort
from planner.program.monitor import Monitor
from planner.study.arrays import Flags
from planner.uncertainty.lattice import START, Lattice


@dataclass(frozen=True)
class PathEstimate:
    # Infinite where the policy fails.
    cost: float
    pays_capped: bool = False
    # It failed, but has learnt not to come that way again.
    is_mended: bool = False


def estimate_on_a_path(
    policy: Policy,
    lattice: Lattice,
    random: np.random.Generator,
    effort: Effort | None,
    capped: Flags,
    monitor: Monitor,
) -> PathEstimate:
    """The lattice has the policy's forks, but may have other outcomes."""
    problem, fork, state = policy.problem, START, NO_STATE
    total, credited, pays_capped, trail = 0.0, 0.0, False, []
    capped = np.pad(capped, (0, problem.stages.program.width - len(capped)))
    while not problem.is_end(fork):
        own = lattice.forks[fork]
        trail.append((fork, state))
        afters = lattice.fork_after[own.children].tolist()
        outcomes = list(zip(afters, lattice.values[own.children], strict=True))
        decisions = [each for each in policy.decide(fork, state, outcomes, monitor, effort) if each]
        if len(decisions) < len(outcomes):
            return PathEstimate(math.inf, is_mended=policy.avoid(trail, monitor))
        futures = np.array([policy.future(after, each.state) for after, each in zip(afters, decisions, strict=True)])
        futures[np.isinf(futures)] = 0
        total += float(own.probabilities @ (futures + [each.cost for each in decisions])) - credited
        if (is_capped := capped[problem.stage(fork).own]).any():
            pays_capped |= any((each.columns[is_capped] > 1e-9).any() for each in decisions)
        at = int(random.choice(len(decisions), p=own.probabilities))
        fork, state, credited = afters[at], decisions[at].state, float(futures[at])
    return PathEstimate(total, pays_capped)
