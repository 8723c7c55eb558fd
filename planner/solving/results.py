"""Plans, and how they fare. Plain data, so that they can leave the solver's process."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import Enum, auto

import numpy as np

from planner.checking.problem import Problem
from planner.families.family import Named, Operations
from planner.methods.multistage.cuts import Learnt
from planner.methods.trees.service import NO_SHORTAGE, reaches
from planner.program.certificate import Step
from planner.program.staged import Layout
from planner.program.status import Status, relative_gap
from planner.program.worst_case import WorstCase
from planner.solving.options import Approach, Options
from planner.solving.variations import PlanName, Variation
from planner.study.arrays import Flags, Floats, Sparse
from planner.uncertainty.tree import ScenarioTree

# The method of a plan that nothing was optimised for.
GIVEN = "given"


@dataclass(frozen=True)
class Plan:
    """Today's decisions, and what the approach that chose them promises.

    The objective is that promise, not an expected cost. The best possible objective is at least `bound`.
    """

    approach: PlanName
    status: Status
    objective: float = math.inf
    bound: float = -math.inf
    method: str = ""
    seconds: float = 0.0
    decisions: Mapping[str, float] = field(default_factory=dict)
    # Why there is no plan, or why it is not proven to be the best.
    note: str = ""
    _steps: tuple[Step, ...] = field(default=(), repr=False)
    _confidence: float = field(default=1.0, repr=False)
    # Where the futures unfold, how its later decisions are made.
    _learnt: Learnt | None = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float:
        """For a certified plan it comes from paired draws, and so is tighter than the distance to the bound."""
        return self._steps[-1].certificate.gap if self._steps else relative_gap(self.objective, self.bound)

    @property
    def confidence(self) -> float:
        """1 where the bound is proven. For a plan from samples, the objective is an estimate and the gap this sure."""
        return self._steps[-1].certificate.confidence if self._steps else self._confidence


@dataclass(frozen=True)
class Outcomes:
    """One plan in every scenario. Where it fails, its cost is infinite."""

    probabilities: Floats
    costs: Floats
    breakdown: Mapping[str, Floats]
    shortage: Floats
    cost_now: float
    # How far the expected cost may lie above the best operation of the plan.
    slack: float
    columns: Sparse
    now_by_kind: Mapping[str, float]
    # The family's marginal costs, with a row for each scenario.
    prices: Floats | None = None

    @property
    def fails(self) -> Flags:
        return np.isinf(self.costs)

    @property
    def expected_cost(self) -> float:
        return self.expected(self.costs) + self._unassigned * sum(self.now_by_kind.values())

    def expected_of_kind(self, kind: str) -> float:
        return self.expected(self.breakdown[kind]) + self._unassigned * self.now_by_kind[kind]

    @property
    def _unassigned(self) -> float:
        """Probabilities that are taken as written can miss 1, but today's cost is paid in full."""
        return round(1 - float(self.probabilities.sum()), 12)

    def cost_by(self, basis: "Basis", level: float) -> float:
        if basis is Basis.AVERAGE:
            return self.expected_cost
        return self.tail_cost(level) if basis is Basis.BAD_CASES else self.worst_cost

    @property
    def worst_cost(self) -> float:
        return float(self.costs.max())

    @property
    def chance_of_shortage(self) -> float:
        return float(self.probabilities[~self.is_served].sum())

    @property
    def is_served(self) -> Flags:
        return (self.shortage <= NO_SHORTAGE) & ~self.fails

    @property
    def service_level(self) -> float:
        return min(1.0, float(self.probabilities[self.is_served].sum()))

    def reaches(self, level: float) -> bool:
        return reaches(self.probabilities, self.is_served, level)

    def expected(self, values: Floats) -> float:
        """Infinite where the plan fails anywhere, however unlikely."""
        return math.inf if self.fails.any() else float(self.probabilities @ values)

    def tail_cost(self, level: float) -> float:
        return tail_cost(self.costs, self.probabilities, level)


def tail_cost(costs: Floats, probabilities: Floats, level: float) -> float:
    """CVaR: the mean of the costliest 1 − level of the probability."""
    order = np.argsort(-costs)
    weights = np.diff(np.minimum(np.cumsum(probabilities[order]), 1 - level), prepend=0.0)
    return math.inf if np.isinf(costs).any() else float(weights @ costs[order] / weights.sum())


@dataclass(frozen=True)
class Entry:
    """A plan with its evaluations, each None until it is made."""

    plan: Plan
    outcomes: Outcomes | None = None
    exposure: WorstCase | None = None


class Basis(Enum):
    AVERAGE = auto()
    BAD_CASES = auto()
    WORST_CASE = auto()


@dataclass(frozen=True)
class Lead:
    """Of the new plan over the old."""

    old: PlanName
    new: PlanName
    basis: Basis


@dataclass(frozen=True)
class Results:
    """The comparison so far."""

    problem: Problem
    options: Options
    # The futures that every plan is judged on: the workbook's, a sample, or the base values alone.
    scenarios: ScenarioTree
    layout: Layout
    decision_columns: Mapping[str, int]
    width: int
    # With revenue, figures are shown as profit.
    is_profit: bool
    # Why an approach is not offered, or the set cannot be searched.
    unavailable: Mapping[Approach, str]
    variations: Mapping[PlanName, Variation] = field(default_factory=dict)
    entries: Mapping[PlanName, Entry] = field(default_factory=dict)
    # The share of each lead that the plans' most telling difference gives on its own.
    explained: Mapping[Lead, float] = field(default_factory=dict)
    # Whether the scenarios are drawn paths, along which each plan goes on by a policy.
    has_policies: bool = False
    started: datetime = field(default_factory=lambda: datetime.now().astimezone())

    @property
    def offered(self) -> list[PlanName]:
        return [*(each for each in Approach if each not in self.unavailable), *self.variations]

    @property
    def attempts(self) -> dict[PlanName, Entry]:
        """The entries in the usual order, whichever finished first."""
        return {name: self.entries[name] for name in self.offered if name in self.entries}

    @property
    def plans(self) -> dict[PlanName, Entry]:
        return {approach: entry for approach, entry in self.attempts.items() if entry.plan.status.has_solution}

    @property
    def outcomes(self) -> dict[PlanName, Outcomes]:
        return {approach: entry.outcomes for approach, entry in self.plans.items() if entry.outcomes}

    @property
    def exposures(self) -> dict[PlanName, WorstCase]:
        return {approach: entry.exposure for approach, entry in self.plans.items() if entry.exposure}

    @property
    def hardest_first(self) -> list[int]:
        """The scenarios, by how many plans fail in them and then by what the others cost."""
        costs = np.array([each.costs for each in self.outcomes.values()]).reshape(-1, len(self.scenarios))
        fails = np.isinf(costs)
        return [int(path) for path in np.lexsort((-np.where(fails, 0, costs).sum(axis=0), -fails.sum(axis=0)))]

    @property
    def is_sampled(self) -> bool:
        return self.problem.futures.tree is None and len(self.scenarios) > 1

    @property
    def has_scenarios(self) -> bool:
        return self.problem.futures.tree is not None or self.is_sampled

    @property
    def searches_set(self) -> bool:
        return self.problem.futures.uncertainty_set is not None and Approach.ROBUST not in self.unavailable

    @property
    def is_fully_evaluated(self) -> bool:
        return all(entry.outcomes and (entry.exposure or not self.searches_set) for entry in self.plans.values())

    @property
    def risk_weight(self) -> float:
        return self.problem.risk_weight if self.options.risk_weight is None else self.options.risk_weight

    @property
    def risk_level(self) -> float:
        return self.problem.risk_level if self.options.risk_level is None else self.options.risk_level

    @property
    def service_level(self) -> float:
        """It speaks of probabilities, so without scenarios there is none."""
        return self.problem.service_level * self.has_scenarios

    @property
    def is_neutral(self) -> bool:
        """Whether the stochastic plan is made for the expected cost alone."""
        return not (self.risk_weight or self.service_level)

    def misses_service(self, name: PlanName) -> bool:
        return name in self.outcomes and not self.outcomes[name].reaches(self.service_level)

    def wanted(self, name: PlanName) -> Approach | Variation:
        return name if isinstance(name, Approach) else self.variations[name]

    def cost_of(self, name: PlanName, basis: Basis) -> float:
        """NaN where it is not evaluated."""
        if basis is Basis.WORST_CASE and self.searches_set:
            return self.exposures[name].upper_bound if name in self.exposures else math.nan
        return self.outcomes[name].cost_by(basis, self.risk_level) if name in self.outcomes else math.nan

    def with_entry(self, entry: Entry) -> "Results":
        return replace(self, entries={**self.entries, entry.plan.approach: entry})

    def decided(self, approach: PlanName) -> Named:
        """A plan's decisions as blocks of columns, with NaN for what it leaves open."""
        columns = np.full(self.width, np.nan)
        for name, value in self.entries[approach].plan.decisions.items():
            columns[self.decision_columns[name]] = value
        return self.layout.split(columns)

    def decided_at(
        self, approach: PlanName, scenario: int, known: Container[int], ahead: Container[int]
    ) -> dict[str, float]:
        """The named decisions of one node on a scenario's path, which learns `known` and commits for `ahead`."""
        layout, columns = self.layout, self.outcomes[approach].columns[[scenario]].toarray()[0]
        return {
            name: float(columns[column])
            for column, (name, period, is_committed) in layout.named.items()
            if period in (ahead if is_committed else known)
        }

    def operations(self, approach: PlanName, scenario: int | None) -> Operations | None:
        """What a plan does in a scenario, or with None in its worst case. Nothing where it fails."""
        outcomes, exposure = self.outcomes.get(approach), self.exposures.get(approach)
        if scenario is None and exposure and exposure.columns is not None:
            values, columns = exposure.values, exposure.columns
        elif scenario is not None and outcomes and not outcomes.fails[scenario]:
            values, columns = self.scenarios.values[scenario], outcomes.columns[[scenario]].toarray()[0]
        else:
            return None
        prices = None if scenario is None or outcomes is None or outcomes.prices is None else outcomes.prices[scenario]
        return self.problem.data.operations(self.problem.futures.quantities(values), self.layout.split(columns, prices))


@dataclass(frozen=True)
class Progress:
    """News of one approach: what is being done, and the bounds on its objective so far."""

    approach: PlanName
    activity: str
    objective: float = math.inf
    bound: float = -math.inf
    # The best plan so far, where it is new.
    plan: Plan | None = field(default=None, repr=False)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)
