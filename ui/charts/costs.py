"""What the plans cost: their spread, their parts, and scenario by scenario."""

from collections.abc import Callable
from functools import partial
from itertools import cycle

import numpy as np

from planner.desktop.presentation import breakdown, noun, shown
from planner.desktop.solving import PlanName, Results
from planner.study.arrays import Floats
from planner.study.wording import counted, money, percent
from ui import theme
from ui.charts.bars import draw_plan_bars, plan_keys
from ui.charts.chart import Chart, nearest
from ui.drawing.symbols import Key, line_pen

_WAITING = "This appears once a plan has been tried in every scenario."
_ALL_FAIL = "No plan copes with any of the scenarios."


def _money(results: Results) -> Callable[[float], str]:
    return partial(money, currency=results.problem.currency)


def _totals(results: Results) -> dict[PlanName, Floats]:
    """Each plan's total in each scenario, as shown. Infinite where it fails."""
    return {plan: each.costs * shown(results, 1.0) for plan, each in results.outcomes.items()}


def _finite(totals: dict[PlanName, Floats]) -> Floats:
    everything: Floats = np.concatenate([np.zeros(0), *totals.values()])
    return everything[np.isfinite(everything)]


class SpreadChart(Chart):
    """A row per plan, with a dot per scenario, the average, and the worst case in the set."""

    def show_results(self, results: Results) -> None:
        title, totals = f"How widely the {noun(results)} can vary", _totals(results)
        if not len(_finite(totals)):
            self.say(title, _ALL_FAIL if totals else _WAITING)
            return
        colours, write, tree = theme.colours(), _money(results), results.scenarios
        keys = [Key("Scenario, by likelihood" if results.has_scenarios else "Base values", colours.muted, "o")]
        average, worst = (Key("Expected", colours.text, "d"), Key("Worst case in the set", colours.text, "t3", True))
        self.begin(title, keys + [average] * results.has_scenarios + [worst] * results.searches_set)
        sizes = 5 + (13 if len(tree) < 40 else 3) * np.sqrt(tree.probabilities / tree.probabilities.max())
        marks: list[dict[str, float]] = []
        for position, (plan, values) in enumerate(totals.items()):
            copes = np.isfinite(values)
            marks.append({tree.names[path]: values[path] for path in np.flatnonzero(copes)})
            exposure, expected = (results.exposures.get(plan), shown(results, results.outcomes[plan].expected_cost))
            bounded = exposure and np.isfinite(exposure.upper_bound)
            extras = {worst: shown(results, exposure.upper_bound)} if exposure and bounded else {}
            extras |= {average: expected} if results.has_scenarios and copes.all() else {}
            marks[-1] |= {f"{key.text} ": value for key, value in extras.items()}
            if marks[-1]:
                ends = [min(marks[-1].values()), max(marks[-1].values())]
                self.plot.plot(ends, [position] * 2, pen=line_pen(theme.faded(plan.colour, 0.5), width=2))
            dot = Key("", theme.faded(plan.colour, 0.7), "o")
            self.add_points(np.column_stack([values, np.full(len(values), position)])[copes], dot, sizes[copes])
            for key, value in extras.items():
                self.add_points([value, position], key, 12)
        self.categorise(self.up, [_with_failures(results, plan) for plan in totals])
        self.measure(self.across, [value for row in marks for value in row.values()], write)

        def readout(x: float, y: float) -> str:
            row = nearest(y, len(marks))
            name = min(marks[row], key=lambda each: abs(marks[row][each] - x), default="")
            return f"{list(totals)[row].label}\n{name.strip()}: {write(marks[row][name])}" if name else ""

        self.readout = readout


def _with_failures(results: Results, plan: PlanName) -> str:
    failures = int(results.outcomes[plan].fails.sum())
    return f"{plan.label} (fails in {counted(failures)})" if failures else plan.label


class BreakdownChart(Chart):
    def show_results(self, results: Results) -> None:
        title = "Where the money goes" + (", on average" if results.has_scenarios else "")
        parts = breakdown(results)
        plans = [plan for plan, each in results.outcomes.items() if not each.fails.any()]
        if not plans:
            self.say(title, "A plan that fails somewhere has no average." if results.outcomes else _WAITING)
            return
        names = [name for name, amounts in parts.items() if any(amounts[plan] for plan in plans)] or list(parts)
        amounts = {plan: np.array([parts[name][plan] for name in names]) for plan in plans}
        draw_plan_bars(self, title, names, amounts, _money(results))


class ScenarioChart(Chart):
    def show_results(self, results: Results) -> None:
        title, totals = f"{noun(results).capitalize()} in each scenario, hardest first", _totals(results)
        finite = _finite(totals)
        if not len(finite):
            self.say(title, _ALL_FAIL if totals else _WAITING)
            return
        order, tree, write = results.hardest_first, results.scenarios, _money(results)
        keys = [
            Key(plan.label, plan.colour, symbol)
            for plan, symbol in zip(totals, cycle(("o", "s", "t", "d", "t1", "p", "h", "star")))
        ]
        has_failures = len(finite) < len(order) * len(totals)
        self.begin(title, keys + [Key("Fails", theme.colours().muted, "x")] * has_failures)
        rows, span = np.arange(len(order), dtype=float), float(np.ptp(finite)) or abs(float(finite[0])) or 1.0
        size = 11 if len(order) <= 25 else 7 if len(order) <= 100 else 4
        extent = [finite.min(), finite.max()]
        for position, (key, values) in enumerate(zip(keys, (each[order] for each in totals.values()), strict=True)):
            copes = np.isfinite(values)
            # Slightly apart, so that equal costs do not hide one another.
            heights = rows + (position - (len(keys) - 1) / 2) * min(0.2, 0.015 * len(order))
            self.add_points(np.column_stack([values, heights])[copes], key, size)
            if not copes.all():
                margin = (0.1 + 0.04 * position) * span
                extent.append(finite.min() - margin if results.is_profit else finite.max() + margin)
                self.add_points([(extent[-1], row) for row in rows[~copes]], Key("", key.colour, "x"), size + 2)
        self.categorise(self.up, [tree.names[path] for path in order])
        self.shade_alternate_rows(len(order))
        self.measure(self.across, extent, write)

        def readout(x: float, y: float) -> str:
            path = order[nearest(y, len(order))]
            lines = (
                f"{plan.label}: {write(each[path]) if np.isfinite(each[path]) else 'fails'}"
                for plan, each in totals.items()
            )
            return "\n".join([f"{tree.names[path]} ({percent(tree.probabilities[path])})", *lines])

        self.readout = readout


class ChanceChart(Chart):
    """The cumulative distribution, read as the chance of doing at least so well."""

    def show_results(self, results: Results) -> None:
        goal = "the profit reaches" if results.is_profit else "the cost stays within"
        title, totals = f"The chance that {goal} an amount", _totals(results)
        finite = _finite(totals)
        if not len(finite):
            self.say(title, _ALL_FAIL if totals else _WAITING)
            return
        self.begin(title, plan_keys(list(totals), "-"))
        chances, write, sign = results.scenarios.probabilities, _money(results), shown(results, 1.0)
        best, worst = (sign * finite).min(), (sign * finite).max()
        for plan, outcomes in results.outcomes.items():
            order = np.argsort(outcomes.costs)[: (~outcomes.fails).sum()]
            steps = np.concatenate([[best], outcomes.costs[order].repeat(2), [worst]])
            levels = np.concatenate([[0], np.cumsum(chances[order])]).repeat(2)
            self.plot.plot(sign * steps, levels, pen=line_pen(plan.colour, width=2 if len(order) < 500 else 1))
        self.measure(self.across, finite, write)
        self.measure(self.up, [0, 1], percent)

        def readout(x: float, y: float) -> str:
            lines = (
                f"{plan.label}: {percent(chances[each.costs <= sign * x].sum())}"
                for plan, each in results.outcomes.items()
            )
            return "\n".join([f"The chance that {goal} {write(x)}", *lines])

        self.readout = readout
