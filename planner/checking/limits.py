"""The Limits sheet, checked against the ranges and the decisions that it names."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from planner.checking.current_plan import DecisionNames
from planner.families.family import FamilyData
from planner.program.choices import Choice
from planner.study.findings import Finding, Severity
from planner.study.records import Records
from planner.study.schema import fold
from planner.study.tables import Study
from planner.uncertainty.futures import Futures
from planner.uncertainty.sets import Limit
from planner.uncertainty.sheets.columns import values_named
from planner.uncertainty.sheets.schema import LIMITS

# The smallest weight that a deviation can have is found by trying every combination.
_MOST_DECISIONS_IN_A_WEIGHT = 10


def read_limits(study: Study, data: FamilyData, futures: Futures, findings: list[Finding]) -> tuple[Limit, ...]:
    records = Records(study, LIMITS, findings)
    if not len(records):
        return ()
    uncertainty, names = futures.uncertainty_set, DecisionNames(data, futures)
    ranged = set(futures.indices[uncertainty.ranged].tolist()) if uncertainty else set()
    rows: dict[str, list[int]] = defaultdict(list)
    known = len(findings)
    for row, name in enumerate(records.texts("Limit")):
        rows[fold(name)].append(row)
    values = values_named(records, data.space, "")
    # Here a blank Item is the usual way to count every item, and needs no warning.
    findings[known:] = [each for each in findings[known:] if each.value or each.severity is Severity.ERROR]
    amounts = np.nan_to_num(records.numbers("Weight")).tolist()
    quantities, texts = records.texts("Quantity"), records.texts("Decision")
    limits = []
    for own in rows.values():
        weights: dict[tuple[int, str], float] = defaultdict(float)
        allowance: dict[str, float] = defaultdict(float)
        for row in own:
            decision = names.find(records, row, texts[row], Severity.ERROR) if texts[row] else ""
            if decision is None:
                continue
            if not quantities[row]:
                allowance[decision] += amounts[row]
            elif values[row] and not ranged.intersection(values[row]):
                message = "This has no range, so it never deviates."
                records.report(message, "Give it one in Ranges, or delete the row.", row, "Quantity", Severity.WARNING)
            else:
                for index in ranged.intersection(values[row]):
                    weights[index, decision] += amounts[row]
        limit = Limit(records.texts("Limit")[own[0]], dict(sorted(weights.items())), dict(allowance))
        if fault := _fault(limit, names.choices, futures):
            records.report(*fault, own[0], "Limit")
        elif weights:
            limits.append(limit)
    return tuple(limits)


def _fault(limit: Limit, choices: Mapping[str, Choice], futures: Futures) -> tuple[str, str] | None:
    """Every plan must leave the base values in the set, and no deviation may make room for another."""

    def least(terms: Mapping[str, float]) -> float:
        ends = ((amount, choices[name]) for name, amount in terms.items() if name and amount)
        return terms.get("", 0.0) + math.fsum(min(amount * each.lowest, amount * each.highest) for amount, each in ends)

    if limit.weights and not limit.allowance:
        return (
            f"{limit.name} has no allowance.",
            "Add the most that is allowed. In the sheet, that is the Weight of a row with no Quantity.",
        )
    if least(limit.allowance) == -math.inf:
        message = f"A decision with no limit of its own would take the allowance of {limit.name} below zero."
        return message, "Give that decision a limit, such as Capacity or Unloading."
    if least(limit.allowance) < -1e-9:
        return (
            f"Some decisions would take the allowance of {limit.name} below zero.",
            "Raise it, or let them take less.",
        )
    by_value: dict[int, dict[str, float]] = defaultdict(dict)
    for (index, name), weight in limit.weights.items():
        by_value[index][name] = weight
    for index, terms in by_value.items():
        if least(terms) < -1e-9:
            return f"The weight of {futures.space.label(index)} can fall below zero.", "Raise its weight."
        if len(terms) > _MOST_DECISIONS_IN_A_WEIGHT:
            message = f"The weight of {futures.space.label(index)} depends on too many decisions."
            return message, f"Keep it to {_MOST_DECISIONS_IN_A_WEIGHT} rows."
    return None
