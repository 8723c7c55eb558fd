"""The answers as plain numbers, for programs. All are costs, and an infinite or unknown one is None."""

import math
from collections.abc import Mapping

from planner.insights import questions as kinds
from planner.insights.estimate import Estimate
from planner.insights.questions import Answer, Answers, Point
from planner.solving.summary import finite
from planner.study.arrays import Floats

_STANDARD = ("EV", "RP", "WS", "EEV", "ESSV", "EIV", "VSS", "EVPI", "LUSS", "LUDS")


def summary_of(answers: Answers) -> dict[str, object]:
    worth = answers.get(kinds.Worth)
    measures = dict.fromkeys(_STANDARD, Estimate()) | dict(worth.measures if isinstance(worth, kinds.Worth) else {})
    parts = {
        key: _part(answer) | {"finished": answer.progress == 1}
        for kind, key in KEYS.items()
        if (answer := answers.get(kind)) and kind is not kinds.Worth
    }
    return _measures(measures) | {"finished": worth is not None and worth.progress == 1} | parts


KEYS: Mapping[type[Answer], str] = {
    kinds.Skeleton: "skeleton",
    kinds.Reference: "reference",
    kinds.Stages: "stages",
    kinds.Stress: "stress",
    kinds.Check: "check",
    kinds.Drivers: "drivers",
    kinds.RiskFrontier: "risk",
    kinds.RobustFrontier: "robustness",
    kinds.ServiceFrontier: "service",
    kinds.Stores: "stores",
}


def _part(answer: Answer) -> dict[str, object]:
    match answer:
        case kinds.Skeleton():
            return _measures({f"GLUSS({p},{answer.classes})": answer.losses[p] for p in sorted(answer.losses)}) | {
                "reduced_costs": dict(zip(answer.decisions, answer.reduced_costs.tolist(), strict=True)),
                "classes": dict(zip(answer.decisions, answer.class_of.tolist(), strict=True)),
                "ruled_out": None if answer.cut is None else answer.ruled_out(answer.cut),
            }
        case kinds.Reference():
            levels = {name: each for name, each in answer.measures.items() if " " not in name}
            return {"scenario": answer.scenario, "partner": answer.partner or None} | _measures(levels)
        case kinds.Stages():
            by_stage = {f"{name}^{at}": each for name, row in answer.by_stage.items() for at, each in enumerate(row, 1)}
            rolled = {name.replace(" for the ", "_"): each for name, each in answer.measures.items()}
            return {"scenario": answer.scenario} | _measures(by_stage | rolled)
        case kinds.Stress():
            return {
                "source": answer.source,
                "futures": answer.futures,
                "plans": {
                    name: _interval(trial.mean)
                    | {
                        "tail_cost": finite(trial.tail),
                        "chance_of_shortage": trial.chance_of_shortage,
                        "failures": trial.failures,
                    }
                    for name, trial in answer.trials.items()
                },
                "differences": [
                    {"plan": one, "less": other} | _interval(each) for (one, other), each in answer.differences.items()
                ],
            }
        case kinds.Check():
            plans = {
                name: {"expected_cost": finite(each.cost), "gap": finite(each.gap), "confidence": each.confidence}
                | {"failures": each.failures, "repaired": finite(answer.repaired.get(name, math.inf))}
                for name, each in answer.certificates.items()
            }
            return {"source": answer.source, "relaxed": finite(answer.relaxed), "plans": plans}
        case kinds.Drivers():
            return {
                "plans": {
                    name: {
                        "base": finite(answer.at_base[name].cost),
                        "inputs": {
                            label: list(map(finite, ends))
                            for label, ends in zip(answer.inputs, costs.tolist(), strict=True)
                        },
                    }
                    for name, costs in answer.costs.items()
                }
            }
        case kinds.RiskFrontier():
            return {"points": [_point(point, "risk_weight", "tail_cost") for point in answer.points]}
        case kinds.RobustFrontier():
            return {
                "points": [_point(point, "budget", "worst_case_cost") for point in answer.points],
                "too_large": answer.too_large,
            }
        case kinds.ServiceFrontier():
            return {
                "points": [_point(point, "service_level", "tail_cost") for point in answer.points],
                "highest": answer.highest,
            }
        case kinds.Stores():
            stores = {
                each.name: {"level": _rows(each.levels), "worth": None if each.worth is None else _rows(each.worth)}
                for each in answer.holdings
            }
            return {"shares": list(kinds.SHARES), "stores": stores}
    return {}


def _rows(figures: Floats) -> list[list[float | None]]:
    return [list(map(finite, row)) for row in figures.tolist()]


def _measures(measures: Mapping[str, Estimate]) -> dict[str, object]:
    values: dict[str, object] = {name: finite(each.value) for name, each in measures.items()}
    return values | {
        "ranges": {
            name: [finite(each.low), finite(each.high)] for name, each in measures.items() if not each.is_infinite
        },
        "fails_in": {name: list(each.fails_in) for name, each in measures.items() if each.is_infinite},
    }


def _interval(estimate: Estimate) -> dict[str, object]:
    return {"mean": finite(estimate.value), "interval": [finite(estimate.low), finite(estimate.high)]}


def _point(point: Point, dial: str, bad_cost: str) -> dict[str, object]:
    return {
        dial: point.dial,
        "expected_cost": finite(point.expected_cost),
        bad_cost: finite(point.bad_cost),
        "chance_of_shortage": point.chance_of_shortage,
        "gap": finite(point.plan.gap),
        "decisions": dict(point.plan.decisions),
    }
