"""What the stochastic plan keeps in store, and what one more unit there is worth."""

from collections.abc import Sequence

import numpy as np

from planner.insights.questions import Holding, Stores
from planner.presentation.exhibits.forms import INDIGO, Bands, Cell, Exhibit, FigureTable, Reply, written
from planner.presentation.exhibits.phrasing import Phraser
from planner.presentation.scorecard import Measure
from planner.solving.options import Approach
from planner.study.arrays import Floats
from planner.study.wording import amount, counted, money

_MOST_STORES = 4
_LOW, _MIDDLE, _HIGH = 0, 2, 4


def show_stores(words: Phraser, answer: Stores) -> list[Exhibit]:
    """The fullest stores first."""
    used = sorted((each for each in answer.holdings if each.levels.any()), key=lambda each: -each.levels.sum())
    if not used:
        return [
            Exhibit([Reply("How much does the stochastic plan keep in store?", "Nothing, in nearly every future.")])
        ]
    exhibits = [exhibit for each in used[:_MOST_STORES] for exhibit in (*_level(words, each), *_worth(words, each))]
    if rest := used[_MOST_STORES:]:
        rows: list[Sequence[Cell | str]] = [
            (each.name, *(Cell(amount(top, ""), top) for top in each.levels.max(axis=1)[::2].tolist())) for each in rest
        ]
        reply = Reply("What about the other stores?", f"There are {counted(len(rest))}, each shown at its fullest.")
        exhibits.append(Exhibit([reply], table=FigureTable(("Store", "5% below", "Median", "5% above"), rows)))
    return exhibits


def _level(words: Phraser, holding: Holding) -> list[Exhibit]:
    problem, levels = words.results.problem, holding.levels
    peak, unit = int(np.lexsort((levels[_HIGH], levels[_MIDDLE]))[-1]), problem.unit
    answer = (
        f"Most at the end of {problem.futures.space.periods[peak]}: typically {amount(levels[_MIDDLE, peak], unit)}, "
        f"and from {amount(levels[_LOW, peak], '')} to {amount(levels[_HIGH, peak], unit)} in nine futures out of ten."
    )
    reply = Reply(f"How much does the stochastic plan keep at {holding.name}?", answer, "At the end of each period.")
    title = f"In store at {holding.name}" + f" ({unit})" * bool(unit)
    return [_exhibit(words, reply, title, levels, Measure.QUANTITY, Approach.STOCHASTIC.colour)]


def _worth(words: Phraser, holding: Holding) -> list[Exhibit]:
    if holding.worth is None or np.isnan(worth := holding.worth).all():
        return []
    problem, one = (
        words.results.problem,
        f"one more {words.results.problem.unit}" if words.results.problem.unit else "one more unit",
    )
    peak, trough = int(np.nanargmax(worth[_MIDDLE])), int(np.nanargmin(worth[_MIDDLE]))
    most, least = (f"{money(worth[_MIDDLE, at], problem.currency)}" for at in (peak, trough))
    periods = problem.futures.space.periods
    answer = f"Typically {most}" + (
        "." if most == least else f" after {periods[peak]}, and only {least} after {periods[trough]}."
    )
    reply = Reply(
        f"What is {one} at {holding.name} worth?",
        f"{answer} Keep it if using it now gains less.",
        "What the plan expects it to save in later periods. Any whole numbers there count as fractions.",
    )
    return [_exhibit(words, reply, f"Worth of {one} at {holding.name}", worth, Measure.MONEY, INDIGO)]


def _exhibit(words: Phraser, reply: Reply, title: str, quantiles: Floats, measure: Measure, colour: str) -> Exhibit:
    problem, shown = words.results.problem, np.flatnonzero(~np.isnan(quantiles[0]))
    chart = Bands(
        title, [problem.futures.space.periods[at] for at in shown], quantiles[:, shown].tolist(), colour, measure
    )
    rows: list[Sequence[Cell | str]] = [
        (name, *(Cell(written(value, measure, problem.currency), value, measure) for value in values))
        for name, values in zip(chart.names, quantiles[:, shown].T.tolist(), strict=True)
    ]
    return Exhibit([reply], chart, FigureTable(("Period", *Bands.EDGES), rows, repeats_chart=True))
