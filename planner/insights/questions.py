"""What can be asked, and the form of each answer. Plain data, so that both can cross between processes."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TypeAlias

import numpy as np

from planner.families.family import Operations
from planner.insights.estimate import Estimate
from planner.program.certificate import Certificate, Relaxation, Repair
from planner.solving.results import Plan, Results
from planner.solving.variations import PlanName
from planner.study.arrays import Floats, Ints
from planner.study.findings import InputError, refusal
from planner.study.wording import counted

MOST_CLASSES = 20
MOST_FUTURES = 1_000_000
# Of the futures, at or below each edge of a band.
SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)
# A report waits this long for the standard measures, and says so if they are not finished.
SECONDS_FOR_A_REPORT = 15.0


class NoPlanError(InputError):
    """The input is sound, but there is no plan to say anything about."""


class Source(StrEnum):
    """Where fresh futures come from, the most independent of the plans first."""

    DISTRIBUTIONS = "distributions"
    HISTORY = "history"
    SCENARIOS = "scenarios"
    RANGES = "ranges"


@dataclass(frozen=True)
class AskWorth:
    pass


@dataclass(frozen=True)
class AskSkeleton:
    classes: int = 3
    # Also those of today's variables that are no part of a plan, such as start-ups and flows.
    is_for_all: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.classes <= MOST_CLASSES:
            raise refusal("The number of classes is out of range.", f"Give 1 to {MOST_CLASSES}.")


@dataclass(frozen=True)
class AskReference:
    # Empty for the scenario that costs most even with foresight. It may be one of the `outsiders`.
    scenario: str = ""


@dataclass(frozen=True)
class AskStages:
    scenario: str = ""


@dataclass(frozen=True)
class AskStress:
    futures: int = 1000
    source: Source | None = None

    def __post_init__(self) -> None:
        if not 2 <= self.futures <= MOST_FUTURES:
            raise refusal("The number of futures is out of range.", f"Give 2 to {counted(MOST_FUTURES)}.")


@dataclass(frozen=True)
class AskCheck:
    # With neither of these, the first of `check_sources`.
    source: Source | None = None
    is_on_scenarios: bool = False
    # For a tree.
    relaxation: Relaxation = field(default_factory=Relaxation)
    repair: Repair = Repair.SUBTREES


@dataclass(frozen=True)
class AskDrivers:
    pass


@dataclass(frozen=True)
class AskRisk:
    pass


@dataclass(frozen=True)
class AskRobustness:
    pass


@dataclass(frozen=True)
class AskService:
    pass


@dataclass(frozen=True)
class AskStores:
    pass


@dataclass(frozen=True)
class AskDay:
    # What happened, by the number of each value. The others are at their base.
    actuals: Mapping[int, float]


Question: TypeAlias = (
    AskWorth
    | AskSkeleton
    | AskReference
    | AskStages
    | AskStress
    | AskCheck
    | AskDrivers
    | AskRisk
    | AskRobustness
    | AskService
    | AskStores
    | AskDay
)


@dataclass(frozen=True, kw_only=True)
class Answer:
    """Answers are passed on as they grow, so that stopping loses nothing."""

    # The share of the work that is done.
    progress: float = 1.0


@dataclass(frozen=True)
class Worth(Answer):
    # By acronym, as far as they are known.
    measures: Mapping[str, Estimate]
    average_plan: Mapping[str, float]
    stochastic_plan: Mapping[str, float]
    # Each scenario's least cost with foresight.
    hindsight: Floats | None = None


@dataclass(frozen=True)
class Skeleton(Answer):
    """The decisions that the deterministic plan leaves unused, and what is lost by ruling them out."""

    classes: int
    decisions: tuple[str, ...]
    reduced_costs: Floats
    class_of: Ints
    # GLUSS(p, N) by p.
    losses: Mapping[int, Estimate] = field(default_factory=dict)
    # Algorithm 1 rules out this class and all above it.
    cut: int | None = None

    def ruled_out(self, first_class: int) -> list[str]:
        """From the least promising."""
        order = np.argsort(-self.reduced_costs, kind="stable")
        return [self.decisions[at] for at in order if self.class_of[at] >= first_class]


@dataclass(frozen=True)
class Reference(Answer):
    scenario: str
    measures: Mapping[str, Estimate]
    # The scenario that makes the best pair with it.
    partner: str = ""


@dataclass(frozen=True)
class Stages(Answer):
    scenario: str
    # Each measure at stage 1, 2 and so on.
    by_stage: Mapping[str, tuple[Estimate, ...]]
    measures: Mapping[str, Estimate]


@dataclass(frozen=True)
class Trial:
    """One plan on the fresh futures. Its mean and tail leave out the futures in which it fails."""

    mean: Estimate
    tail: float
    chance_of_shortage: float
    failures: int


@dataclass(frozen=True)
class Stress(Answer):
    source: Source
    futures: int
    trials: Mapping[PlanName, Trial]
    # The first plan's cost less the second's, where both cope. Each range is a confidence interval.
    differences: Mapping[tuple[PlanName, PlanName], Estimate]


@dataclass(frozen=True)
class Check(Answer):
    # None where the gaps are proven, for the study's own scenarios.
    source: Source | None
    certificates: Mapping[PlanName, Certificate]
    # On a tree: the relaxation's bound, and what its repair reached for each plan.
    relaxed: float = -math.inf
    repaired: Mapping[PlanName, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Running:
    """One plan in one future. Where it fails, the cost is infinite and the rest is empty."""

    cost: float
    breakdown: Mapping[str, float] = field(default_factory=dict)
    shortage: float = 0.0


@dataclass(frozen=True)
class Drivers(Answer):
    inputs: tuple[str, ...]
    # A row for each input: its low, base and high level, averaged over the periods.
    levels: Floats
    at_base: Mapping[PlanName, Running]
    # A row for each input: the plan's cost at its low and at its high level.
    costs: Mapping[PlanName, Floats]
    # The robust plan's worst future, its name if it is a scenario, and every plan in it.
    worst_values: Floats | None = None
    worst_scenario: str = ""
    in_worst: Mapping[PlanName, Running] = field(default_factory=dict)


@dataclass(frozen=True)
class Point:
    """A plan on a frontier, with the least setting of the dial that was found to give it."""

    dial: float
    plan: Plan
    expected_cost: float
    # CVaR on the frontier of risk. On that of robustness, the worst case within the budget.
    bad_cost: float
    chance_of_shortage: float


@dataclass(frozen=True)
class RiskFrontier(Answer):
    points: tuple[Point, ...]


@dataclass(frozen=True)
class RobustFrontier(Answer):
    points: tuple[Point, ...]
    # The least budget tried that no plan can meet.
    too_large: float | None = None


@dataclass(frozen=True)
class ServiceFrontier(Answer):
    # Each dial is the level that its plan reaches.
    points: tuple[Point, ...]
    # The most that any plan reaches, where that is not every future.
    highest: float | None = None


@dataclass(frozen=True)
class Holding:
    """One store, with a row for each of the SHARES and a column for each period."""

    name: str
    levels: Floats
    # Of one more unit at the end of the period. NaN where no news follows it.
    worth: Floats | None = None


@dataclass(frozen=True)
class Stores(Answer):
    holdings: tuple[Holding, ...]


@dataclass(frozen=True)
class Day(Answer):
    actuals: Mapping[int, float]
    runs: Mapping[PlanName, Running]
    operations: Mapping[PlanName, Operations]
    # Why a plan cannot cope.
    reasons: Mapping[PlanName, str]
    # Where the future unfolds: each period's commitments, which heed only the periods before it.
    commitments: Mapping[PlanName, Sequence[Mapping[str, float]]] = field(default_factory=dict)
    # On a tree, after each number of periods: the likeliest scenario of the branch nearest to what has happened.
    branches: Sequence[str] = ()


# The latest answer of each kind.
Answers: TypeAlias = Mapping[type[Answer], Answer]
ANSWER_TO: Mapping[type[Question], type[Answer]] = {
    AskWorth: Worth,
    AskSkeleton: Skeleton,
    AskReference: Reference,
    AskStages: Stages,
    AskStress: Stress,
    AskCheck: Check,
    AskDrivers: Drivers,
    AskRisk: RiskFrontier,
    AskRobustness: RobustFrontier,
    AskService: ServiceFrontier,
    AskStores: Stores,
    AskDay: Day,
}
# These try the plans that are being compared. The others need only the problem.
ABOUT_PLANS = (Stress, Check, Drivers, Stores, Day)


def for_plans(answer: Answer, kept: Container[PlanName]) -> Answer | None:
    """What still holds of an answer about plans when only these are as they were. The cheap ones are made anew."""
    if isinstance(answer, Stress) and (trials := {name: each for name, each in answer.trials.items() if name in kept}):
        pairs = {pair: each for pair, each in answer.differences.items() if pair[0] in kept and pair[1] in kept}
        return replace(answer, trials=trials, differences=pairs)
    if isinstance(answer, Check) and (
        gaps := {name: each for name, each in answer.certificates.items() if name in kept}
    ):
        repaired = {name: each for name, each in answer.repaired.items() if name in kept}
        return replace(answer, certificates=gaps, repaired=repaired)
    return None


def sources_of(results: Results) -> list[Source]:
    problem, futures = results.problem, results.problem.futures
    offered = {
        Source.DISTRIBUTIONS: futures.law is not None,
        Source.HISTORY: len(unseen_dates(results)) > 1,
        Source.SCENARIOS: futures.tree is not None and len(futures.tree) > 1,
        Source.RANGES: futures.uncertainty_set is not None and bool(futures.uncertainty_set.ranged.any()),
    }
    sources = [source for source, is_offered in offered.items() if is_offered]
    # History that was not held out may have shaped the scenarios.
    return sorted(sources, key=lambda source: source is Source.HISTORY and not problem.held_out)


def check_sources(results: Results) -> list[Source | None]:
    """None stands for the scenarios as they are. History has too few dates for independent samples."""
    sources = [each for each in sources_of(results) if each is not Source.HISTORY and results.scenarios.is_fan]
    is_exact = results.problem.futures.tree is not None or not sources
    at = int(Source.DISTRIBUTIONS in sources)
    return [*sources[:at], *[None] * is_exact, *sources[at:]]


def unseen_dates(results: Results) -> list[int]:
    """The positions of History's held-out dates, or with none held out, of all that are not scenarios."""
    dates, seen = results.problem.history.dates if results.problem.history else (), set(results.scenarios.names)
    return [at for at in range(len(dates))[-results.problem.held_out :] if dates[at] not in seen]


def outsiders(results: Results) -> dict[str, Floats]:
    """Futures that can be planned for although they are no scenarios, by their names."""
    futures, history = results.problem.futures, results.problem.history
    found = {"Base values": futures.base, "Mean values": results.scenarios.mean}
    if history:
        paths = history.paths(history.natural_use)[0]
        for name, values in zip(paths.names, paths.values, strict=True):
            (everything := futures.space.base.copy())[paths.indices] = values
            found[name] = everything[futures.indices]
    return {name: values for name, values in found.items() if name not in results.scenarios.names}


def obstacle_to(kind: type[Answer], results: Results) -> str:
    """Why this kind of answer cannot be given for the study, and what to add."""
    if kind in (Worth, Skeleton, Reference, Stages, Check, RiskFrontier, ServiceFrontier) and not results.has_scenarios:
        return "This needs scenarios. Add Scenarios, a Tree or Ranges."
    if kind is Check and results.has_policies:
        return "With futures revealed period by period, only the stochastic plan has a gap, which its card shows."
    if kind in (Skeleton, Reference, Stages, ServiceFrontier) and results.has_policies:
        return "This needs futures that can be listed. Use a Tree, or fewer periods."
    if kind is Stores and not (results.layout.stores and results.scenarios.is_multistage):
        return "This needs stock or storage, and a Tree or futures that are revealed period by period."
    if kind is ServiceFrontier and results.problem.family.is_general:
        return "This needs a problem with a shortage, such as a facility, transportation or power one."
    if kind is Stages and not results.scenarios.is_multistage:
        return "This needs a tree in which some commitments are made later."
    if kind is Stress and not sources_of(results):
        return "There is nothing to draw fresh futures from. Add Scenarios, Ranges, Distributions or History."
    if kind is Drivers and not len(results.problem.futures.indices):
        return "Nothing is uncertain. Add Scenarios, a Tree or Ranges."
    if kind is RobustFrontier and not results.searches_set:
        return "This tries different budgets, so it needs an uncertainty set. Add Ranges."
    return ""


def standard_questions(results: Results) -> list[Question]:
    """The cheap ones, which every report answers, and the price of a service level where there is one."""
    questions: list[Question] = [AskWorth(), AskDrivers(), AskStores(), *[AskService()] * bool(results.service_level)]
    return [each for each in questions if not obstacle_to(ANSWER_TO[type(each)], results)]


def no_plan(message: str, reason: str) -> NoPlanError:
    return NoPlanError(refusal(message, reason).findings)
