"""How much each plan would be regretted in each scenario."""

from dataclasses import dataclass

import numpy as np

from planner.insights.questions import Answers, Worth
from planner.presentation.exhibits.forms import Bars, BarSeries, Cell, Exhibit, FigureTable, Reply
from planner.presentation.exhibits.phrasing import Phraser
from planner.solving.results import Results
from planner.solving.variations import PlanName
from planner.study.arrays import Floats
from planner.study.wording import listing


@dataclass(frozen=True)
class Regret:
    plans: list[PlanName]
    # The scenarios, hardest first.
    paths: list[int]
    # A row for each of those and a column for each plan. Infinite where the plan fails.
    amounts: Floats
    reply: Reply


def regret_of(results: Results, answers: Answers) -> Regret | None:
    """Against the best possible with hindsight once that is known, and until then against the best of the plans."""
    if not results.has_scenarios or not results.outcomes:
        return None
    plans, paths, worth = list(results.outcomes), results.hardest_first, answers.get(Worth)
    costs = np.column_stack([each.costs for each in results.outcomes.values()])
    hindsight = worth.hindsight if isinstance(worth, Worth) else None
    if hindsight is not None and np.isneginf(hindsight).any():
        # Every regret would be infinite, and tell the plans apart no more.
        hindsight = None
    best = costs.min(axis=1) if hindsight is None else np.minimum(costs.min(axis=1), hindsight)
    amounts = (costs - np.where(np.isfinite(best), best, 0)[:, None])[paths]
    amounts[amounts <= 1e-9 * np.abs(costs[paths]).clip(max=1e300)] = 0.0
    tied = np.flatnonzero(np.isclose(amounts.max(axis=0), amounts.max(axis=0).min(), rtol=1e-6))
    averages = results.scenarios.probabilities[paths] @ np.nan_to_num(amounts[:, tied], posinf=0)
    least = int(tied[np.argmin(averages)])
    row = int(np.argmax(amounts[:, least]))
    if np.isinf(amounts[row, least]):
        verdict = "Every plan fails in some scenario."
    elif amounts[row, least]:
        most = Phraser(results).sum(amounts[row, least])
        verdict = f"The {plans[least]} plan: at most {most}, in {results.scenarios.names[paths[row]]}."
    else:
        verdict = f"The {plans[least]} plan, which nothing beats in any scenario."
    if len(tied) > 1 and np.isfinite(amounts[row, least]):
        verdict += f" At worst, it ties with {listing([f'the {plans[at]} plan' for at in tied if at != least])}."
    against = "the best of these plans in that scenario" if hindsight is None else "a plan made with hindsight"
    reply = Reply("Which plan would be regretted least?", verdict, f"Regret is what a plan loses against {against}.")
    return Regret(plans, paths, amounts, reply)


def show_regret(words: Phraser, regret: Regret) -> list[Exhibit]:
    tree = words.results.scenarios
    chances = tree.probabilities[regret.paths]
    series = [
        BarSeries(plan.label, plan.colour, [np.inf if np.isinf(own).any() else float(chances @ own), float(own.max())])
        for plan, own in zip(regret.plans, regret.amounts.T, strict=True)
    ]
    rows: list[list[Cell | str]] = [
        [tree.names[path], *map(words.money, row)]
        for path, row in zip(regret.paths, regret.amounts.tolist(), strict=True)
    ]
    table = FigureTable(("Scenario", *(plan.label for plan in regret.plans)), rows, is_heat_map=True)
    return [Exhibit([regret.reply], Bars("Regret", ("On average", "At most"), series, is_upright=True), table)]
