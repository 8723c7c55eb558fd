"""More care where the state has yes-or-no decisions, whose whole values lie far from the relaxation's trial points."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.methods.multistage.policy import Policy
from planner.methods.multistage.subproblem import Decision, Effort
from planner.methods.multistage.walking import Visit
from planner.program.monitor import Monitor
from planner.program.status import SolverError
from planner.solvers import highs
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats

_TRIES, _NODES = 4, 200


def decide_with_care(policy: Policy, visit: Visit, effort: Effort, monitor: Monitor) -> list[Decision | None]:
    """A search for whole numbers is drawn to states that the cuts underrate, so each choice is tested by a pass."""
    for attempt in range(_TRIES):
        decisions, rise = policy.decide(visit.fork, visit.state, visit.outcomes, monitor, effort), 0.0
        for (after, _), each in zip(visit.outcomes, decisions, strict=True):
            if each and not policy.problem.is_end(after):
                policy.run_pass(after, each.state, np.random.default_rng([visit.fork, attempt]), monitor)
                rise += policy.future(after, each.state) - each.future
        if rise <= effort.gap / 2 * sum(abs(each.value) for each in decisions if each):
            break
    return decisions


def strengthen(policy: Policy, fork: int, state: Floats, gap: float, monitor: Monitor) -> None:
    """Lift the relaxation's cut by what whole numbers add in the fork's stage, for the same yes-or-no decisions.

    The rest of the state is priced by the cut's slopes (Zou, Ahmed and Sun, 2019). The lift falls to nothing as soon
    as one yes-or-no decision differs (Laporte and Louveaux, 1993).
    """
    if not policy.is_bundled(fork):
        return
    subproblem, is_binary = policy.together(fork), policy.problem.stage(fork).is_binary_state
    relaxed = subproblem.solve(state, monitor)
    if relaxed is None or relaxed.slopes is None:
        return
    linear, held, chosen = subproblem.with_every_cut(), np.flatnonzero(is_binary), state[is_binary].round()
    cost, lower, upper = linear.cost.copy(), linear.lower.copy(), linear.upper.copy()
    cost[: len(state)] -= relaxed.slopes
    lower[held] = upper[held] = chosen
    linear = replace(linear, cost=cost, lower=lower, upper=upper, offset=linear.offset + float(relaxed.slopes @ state))
    with suppress(SolverError):
        found = highs.solve(linear, Accuracy(gap, is_lean=True, most_nodes=_NODES), monitor)
        if 0 < (lift := found.bound - relaxed.value) < math.inf:
            slopes = relaxed.slopes.copy()
            slopes[held] += lift * (2 * chosen - 1)
            policy.offer(fork, state, found.bound - lift * float(np.abs(state[held] - chosen).sum()), slopes)
