"""How much of a plan's lead comes from its most telling difference, found by making just that change."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import Monitor
from planner.program.status import SolverError
from planner.solving.engine import Engine
from planner.solving.options import Approach
from planner.solving.results import Basis, Lead, Outcomes, Plan, Results

_DETERMINISTIC, _STOCHASTIC, _ROBUST = Approach


def leads_to_explain(results: Results) -> list[Lead]:
    """Those that the verdict may speak of."""
    have = results.outcomes
    rival = next((name for name in (_STOCHASTIC, _DETERMINISTIC) if name in have), None)
    leads = [
        Lead(_DETERMINISTIC, _STOCHASTIC, basis)
        for basis in (Basis.AVERAGE, Basis.BAD_CASES)[: 1 + bool(results.risk_weight)]
    ]
    leads += [Lead(rival, _ROBUST, Basis.WORST_CASE)] if rival else []
    return [
        each
        for each in leads
        if each.old in have and each.new in have and (results.has_scenarios or each.basis is Basis.WORST_CASE)
    ]


def share_explained(engine: Engine, results: Results, lead: Lead, monitor: Monitor) -> float:
    """At most what is proven, so nothing where that could not be done."""
    old, new = (results.entries[name].plan for name in (lead.old, lead.new))
    change = results.problem.data.describe_change(
        results.decided(lead.old), results.decided(lead.new), results.problem.unit
    )
    before, after = (results.cost_of(name, lead.basis) for name in (lead.old, lead.new))
    if change is None or not after < before:
        return 0.0
    # The last entry stands for the variables that a block leaves out.
    is_changed = np.zeros(results.width + 1, dtype=bool)
    for block, columns in change.columns.items():
        is_changed[results.layout.blocks[block]] = columns
    decisions = {
        name: (new if is_changed[at] else old).decisions[name] for name, at in results.decision_columns.items()
    }
    # A policy differs in its later decisions too.
    if decisions == new.decisions and not results.has_policies:
        return 1.0
    # From failing, only coping counts.
    halfway = (before + after) / 2 if before < math.inf else np.finfo(float).max
    with suppress(SolverError):
        cost = _cost(engine, results, lead, replace(old, decisions=decisions), halfway, monitor)
        return float(cost < math.inf) if before == math.inf else max(0.0, (before - cost) / (before - after))
    return 0.0


def _cost(engine: Engine, results: Results, lead: Lead, plan: Plan, halfway: float, monitor: Monitor) -> float:
    if lead.basis is not Basis.WORST_CASE or not results.searches_set:
        outcomes: Outcomes | None = engine.judged(plan, monitor, results.wanted(lead.old))
        # A saving that comes from missing the service level explains nothing.
        is_kept = outcomes and (results.misses_service(lead.new) or outcomes.reaches(results.service_level))
        return outcomes.cost_by(lead.basis, results.risk_level) if outcomes and is_kept else math.inf
    # The two worst futures that are known often show, with no search, that the change does too little.
    uncertainty = results.problem.futures.uncertainty_set
    for name in (lead.old, lead.new) if uncertainty and not uncertainty.depends_on_the_plan else ():
        there = solve_future(
            engine.two_stage, results.exposures[name].values, engine.fixed(plan.decisions), engine.accuracy, monitor
        )
        if there.bound * engine.scaling.money >= halfway:
            return math.inf
    exposure = engine.exposure(plan, monitor)
    return exposure.upper_bound if exposure else math.inf
