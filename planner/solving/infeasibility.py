"""Why there is no plan, in the planner's terms: who is short, when, by how much, and what binds."""

from dataclasses import replace

import numpy as np

from planner.checking.problem import Problem
from planner.methods.evaluation.diagnosis import Breach, diagnose
from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import Executor, Monitor
from planner.program.staged import StagedProgram
from planner.program.status import Status
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats
from planner.study.wording import amount, listing, number
from planner.uncertainty.tree import ScenarioTree

# An explanation is worth a wait, but not an endless one.
_SECONDS = 30.0


def explain_infeasibility(
    problem: Problem,
    program: StagedProgram,
    tree: ScenarioTree,
    monitor: Monitor,
    executor: Executor,
    together: str = "",
) -> str:
    """Arithmetic first, which is quick and the plainest to read, and then a relaxed solve. Unnamed paths go unnamed.

    `together` is what to say if each path can be met on its own.
    """
    monitor = monitor.with_listener(None).lasting(_SECONDS)
    obstacles = [problem.data.obstacle(problem.futures.quantities(values), problem.unit) for values in tree.values]
    hopeless = [path for path, obstacle in enumerate(obstacles) if obstacle]
    if hopeless:
        return f"{_opening(tree, hopeless)} {obstacles[hopeless[0]]} {problem.family.infeasibility_remedy}"

    def is_impossible(values: Floats) -> bool:
        return len(tree) == 1 or solve_future(program, values, {}, Accuracy(1.0), monitor).status is Status.INFEASIBLE

    hopeless = [path for path, fails in enumerate(executor.nearby.map(is_impossible, tree.values)) if fails]
    together = together or (
        "No one plan meets every future."
        if monitor.should_stop()
        else "Each future can be met on its own, but no one plan meets them all."
    )
    sentences = [_opening(tree, hopeless) if hopeless else together]
    examined = replace(tree.subtree(hopeless[:1]), names=("",)) if hopeless else tree
    shortfalls, excesses = diagnose(program, examined, monitor)
    if monitor.should_stop() and not (shortfalls or excesses):
        sentences.append("There was no time left to find out why.")
    if shortfalls:
        missing = listing([_phrase(problem, examined, each, "is short by") for each in shortfalls], most=3)
        sentences.append(f"{'In the nearest plan found' if monitor.should_stop() else 'At best'}, {missing}.")
    if excesses:
        limits = dict.fromkeys(_phrase(problem, examined, each, "by" * each.rule.is_counted) for each in excesses)
        sentences.append(f"A plan exists if you ease {listing(list(limits), most=3)}.")
    return " ".join(sentences + [problem.family.infeasibility_remedy] * (not excesses))


def _opening(tree: ScenarioTree, hopeless: list[int]) -> str:
    names = [tree.names[path] for path in hopeless]
    if not names[0]:
        return "No plan meets every requirement."
    return f"No plan can cope with {listing(names)}." + f" Take {names[0]}." * (len(names) > 1)


def _phrase(problem: Problem, tree: ScenarioTree, breach: Breach, verb: str) -> str:
    rule = breach.rule
    size = f" {verb} {amount(breach.amount, problem.unit if rule.unit is None else rule.unit)}" if verb else ""
    when = f" in period {problem.futures.space.periods[breach.period]}" if problem.periods > 1 and verb else ""
    where = f" of {tree.names[breach.scenario]}" if breach.scenario is not None and tree.names[breach.scenario] else ""
    return f"{rule.subject}{size}{when}{where if when else where.replace(' of ', ' in ', 1)}"


def explain_broken_rules(problem: Problem, program: StagedProgram, tree: ScenarioTree, monitor: Monitor) -> str:
    """For commitments that clash with one another, whatever the future. They may break limits and needs at once."""
    monitor = monitor.lasting(_SECONDS)

    def only(*, needs: bool) -> StagedProgram:
        others = [row for row, rule in program.rules.items() if rule.is_need != needs]
        return program.without_rows(np.isin(np.arange(program.height), others))

    def when(periods: set[int]) -> str:
        # One fault breaks the rows of the next periods too.
        labels = [problem.futures.space.periods[at] for at in sorted(periods) if at - 1 not in periods]
        return f" in period{'s' * (len(labels) > 1)} {listing(labels)}" * bool(labels)

    broken: dict[str, set[int]] = {}
    for each in diagnose(only(needs=False), tree, monitor)[1]:
        subject = each.rule.subject + f" by {number(each.amount)}" * each.rule.is_counted
        broken.setdefault(subject, set()).update([each.period] * (each.rule.is_dated and problem.periods > 1))
    rules = listing([subject + when(periods) for subject, periods in broken.items()], most=3)
    unmet = listing(
        [_phrase(problem, tree, each, "short by") for each in diagnose(only(needs=True), tree, monitor)[0]], most=3
    )
    faults = [f"break {rules}"] * bool(rules) + [f"leave {unmet}"] * bool(unmet)
    return f"Its decisions {', and '.join(faults) or 'break a rule among themselves'}. Change them."
