"""The brief that a manager signs: the plan and why, what it commits to, the risks, the assumptions and the doubt."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.checking.descriptions import describe_uncertainty, tell_future
from planner.families.pictures import Map
from planner.insights.questions import Answers, Drivers, Stress
from planner.presentation.assumptions import describe_futures
from planner.presentation.exhibits import exhibits_of
from planner.presentation.exhibits.forms import Bars, BarSeries
from planner.presentation.proposal import plan_to_take, proposed_plan, trade_of
from planner.presentation.schedules import (
    Schedule,
    describe_maps,
    describe_schedule,
    maps_of,
    schedules_of,
)
from planner.presentation.scorecard import ScoreLine, noun, resolution, scorecard, shown, shown_money
from planner.presentation.stories import describe_approach, describe_certificate
from planner.presentation.verdict import verdict_of
from planner.program.status import Status
from planner.solving.options import Approach
from planner.solving.results import GIVEN, Results
from planner.solving.variations import PlanName
from planner.study.findings import Severity
from planner.study.provenance import fingerprints
from planner.study.wording import amount, count, counted, gap_text, in_a_sentence, listing, percent

# A page has room for so many plans abreast, and for so many lines of each kind.
_MOST_PLANS, _MOST_SCENARIOS, _MOST_SENTENCES = 4, 8, 7
SIGNATURES = ("Prepared by", "Approved by", "Date")


@dataclass(frozen=True)
class Brief:
    title: str
    facts: str
    plan: PlanName
    decision: str
    # Who chose it.
    provenance: str
    # Each has a short question, and its answer.
    points: Sequence[tuple[str, str]]
    plans: Sequence[PlanName]
    scores: Sequence[ScoreLine]
    chart: Bars | None
    currency: str
    maps: Mapping[PlanName, Map]
    about_maps: str
    # Of the chosen plan alone, each with its explanation.
    schedules: Sequence[tuple[Schedule, str]]
    # The risks, the assumptions and the doubt, each under its heading.
    sections: Mapping[str, Sequence[str]]
    about_scores: str


def brief_of(results: Results, answers: Answers, choice: str | None = None) -> Brief:
    plan, proposal, problem = plan_to_take(results, choice), proposed_plan(results), results.problem
    assert plan is not None
    favoured = sorted(results.plans, key=lambda name: (name != plan, name != proposal))[:_MOST_PLANS]
    plans = [name for name in results.plans if name in favoured]
    # Differences are marked from the plan that a reader would otherwise expect.
    rival = next((each for each in (proposal, Approach.DETERMINISTIC) if each != plan and each in plans), None)
    schedules = [each.of(plan).in_use() for each in schedules_of(results, rival or plan)]
    provenance = "Hedgeplan proposes it" if plan == proposal else f"Hedgeplan proposed the {proposal} plan instead"
    purpose = in_a_sentence(describe_approach(results, plan))
    return Brief(
        problem.study.name,
        "  ·  ".join([problem.family.question, *describe_uncertainty(problem), f"{results.started:%d %B %Y}"]),
        plan,
        f"Commit to the {plan} plan",
        f"Its aim: {purpose}." + f" {provenance}." * (proposal is not None and len(plans) > 1),
        trade_of(results, plan).points,
        plans,
        [
            replace(line, figures={name: line.figures[name] for name in plans})
            for line in scorecard(results)
            if not line.label.startswith("Promised")
        ],
        _hardest_scenarios(results, plans),
        problem.currency,
        {name: each for name, each in maps_of(results, plan).items() if name in plans},
        describe_maps(results, plan),
        [(each, describe_schedule(results, each, rival)) for each in schedules if len(each)],
        {
            "What could go wrong": _risks(results, answers, plan),
            "What we assumed": (assumptions := _assumptions(results)),
            "How sure we are": [each for each in _confidence(results, answers, plan) if each not in assumptions],
        },
        "“The set” is every future that the stated ranges, budgets and outages allow." * results.searches_set,
    )


def _hardest_scenarios(results: Results, plans: Sequence[PlanName]) -> Bars | None:
    tree, order = results.scenarios, results.hardest_first
    if len(tree) < 2 or not (plans := [plan for plan in plans if plan in results.outcomes]):
        return None
    spread = np.unique(np.linspace(0, len(order) - 1, _MOST_SCENARIOS).round().astype(int))
    paths = [order[at] for at in spread]
    which = "each scenario" if len(paths) == len(tree) else f"{len(paths)} of the {counted(len(tree))} futures"
    chart = Bars(
        f"{noun(results).capitalize()} in {which}, from the hardest to the easiest",
        [tree.names[path] + f" ({percent(tree.probabilities[path])})" * (not results.is_sampled) for path in paths],
        [
            BarSeries(plan.label, plan.colour, [shown(results, cost) for cost in results.outcomes[plan].costs[paths]])
            for plan in plans
        ],
        is_upright=True,
    )
    return None if chart.is_one_bar else chart


def _risks(results: Results, answers: Answers, plan: PlanName) -> list[str]:
    problem, outcomes, exposure = results.problem, results.outcomes.get(plan), results.exposures.get(plan)
    if problem.futures.is_certain:
        return ["No uncertainty was stated, so no risk was measured. The plan is only as good as its figures."]
    risks, word = [], noun(results)
    if outcomes and results.has_scenarios:
        path, names = int(outcomes.costs.argmax()), results.scenarios.names
        if outcomes.fails.any():
            failed = listing([names[at] for at in np.flatnonzero(outcomes.fails)])
            risks.append(
                f"The plan cannot cope with {failed} ({percent(outcomes.probabilities[outcomes.fails].sum())})."
            )
        elif np.ptp(outcomes.costs) <= resolution(results, outcomes.worst_cost):
            risks.append(f"The {word} is about the same in every scenario.")
        else:
            where = f"The worst scenario is {names[path]} ({percent(outcomes.probabilities[path])} likely), with"
            where = f"The worst of the {counted(len(names))} sampled futures has" if results.is_sampled else where
            risks.append(f"{where} a {word} of {shown_money(results, outcomes.worst_cost)}.")
        if outcomes.shortage.max() > 1e-6 and not problem.family.is_general:
            most = amount(float(outcomes.shortage.max()), problem.unit)
            risks.append(
                f"The chance of {problem.shortage} is {percent(outcomes.chance_of_shortage)}. At most, that is {most}."
            )
    if exposure:
        future, worst = tell_future(problem, exposure.values), exposure.upper_bound
        if exposure.fails:
            risks.append(f"It cannot cope when {future}.")
        else:
            limit = shown_money(results, worst if worst < math.inf else exposure.lower_bound)
            promise = f"no worse than {limit}" if worst < math.inf else f"{limit} or worse"
            story = f" In the worst future found, {future}." * bool((exposure.values != problem.futures.base).any())
            risks.append(f"Over the whole set, the {word} is {promise}.{story}")
    if isinstance(drivers := answers.get(Drivers), Drivers) and plan in drivers.costs:
        replies = (reply for each in exhibits_of(results, answers, Drivers, plan)[:1] for reply in each.replies)
        telling = (each.answer for each in replies if "moves it most" in each.answer)
        risks += [
            f"{each} Each input went to its extremes alone.".replace("moves it", f"moves the {word}")
            for each in telling
        ]
    return risks or ["The plan has not been evaluated, so its risks are not known."]


def _assumptions(results: Results) -> list[str]:
    problem, files = results.problem, [file.name for file in results.problem.study.provenance.files]
    then, now = problem.study.provenance.fingerprints, fingerprints(problem.study.tables)
    changed = [
        name for name in {**then, **now} if then.get(name) != now.get(name) and not name.startswith("Settings: ")
    ]
    source = (
        listing(files) + f", with changes made here to {listing(changed)}" * bool(changed) if files else "this study"
    )
    sentences = [f"The figures are those of {source}. There are {listing(problem.data.sizes(), most=8)}."]
    sentences += describe_futures(results)
    if len(problem.futures.indices):
        values = (problem.futures.space.value(at) for at in problem.futures.indices.tolist())
        kinds = Counter(each.item_name if problem.family.is_general else each.quantity.name for each in values)
        named = [kind + f" ({count(size, 'value')})" * (size > 1) for kind, size in kinds.items()]
        sentences.insert(1, f"Uncertain: {listing(named, most=6)}. All else is taken as certain.")
    if results.risk_weight:
        tail = percent(1 - results.risk_level)
        sentences.append(f"The worst {tail} of futures carry {percent(results.risk_weight)} of the weight.")
    return _at_most(sentences)


def _confidence(results: Results, answers: Answers, name: PlanName) -> list[str]:
    plan = results.plans[name].plan
    if plan.method == GIVEN:
        proof = "The plan was set by hand, and nothing in it was optimised."
    elif plan._steps:
        proof = describe_certificate(name, plan._steps[-1].certificate)
    elif not math.isfinite(plan.gap):
        proof = "How far the plan is from the best for its aim is not known."
    elif plan.confidence < 1:
        sure = percent(plan.confidence)
        proof = f"For its aim, the plan is within {gap_text(plan.gap)} of the best, with {sure} confidence."
    elif plan.status is Status.OPTIMAL and plan.gap < 1e-9:
        proof = "For its aim and these figures, the plan is proven to be the best possible."
    else:
        proof = f"For its aim and these figures, the plan is proven to be within {gap_text(plan.gap)} of the best."
    sentences, warnings = [proof], [each for each in results.problem.findings if each.severity is Severity.WARNING]
    if isinstance(stress := answers.get(Stress), Stress) and name in stress.trials:
        sentences += [
            f"On fresh futures: {each.answer}" for each in exhibits_of(results, answers, Stress)[0].replies[:1]
        ]
    elif results.problem.futures.tree is not None:
        sentences.append("The probabilities are taken as given. The plan has not been tried on other futures.")
    # Not about plans that were never made, or about the planner's other sketches.
    asides = ("No ", *(f"{each.label} plan:" for each in results.variations if each != name))
    sentences += [each for each in verdict_of(results).cautions if not each.startswith(asides)]
    if warnings:
        sentences.append(f"The data raised {count(len(warnings), 'warning')}, such as: {warnings[0].message}")
    return _at_most(sentences)


def _at_most(sentences: list[str]) -> list[str]:
    if len(sentences) <= _MOST_SENTENCES + 1:
        return sentences
    return [*sentences[:_MOST_SENTENCES], f"The Excel report’s detail has {len(sentences) - _MOST_SENTENCES} more."]
