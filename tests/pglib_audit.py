"""pglib-uc's own rules, applied to its JSON by arithmetic alone, and by brute force."""

import itertools
import math

import numpy as np

from tests.oracle import INF, Model

_SLACK = 1e-5


def start_costs(unit, on):
    """Infinite where the schedule breaks a minimum time."""
    state, hours, total = unit["unit_on_t0"], unit["time_up_t0"] + unit["time_down_t0"], 0.0
    for now in on:
        is_early = now != state and hours < unit["time_up_minimum" if state else "time_down_minimum"]
        if is_early or unit["must_run"] > now:
            return INF
        total += [each["cost"] for each in unit["startup"] if each["lag"] <= hours][-1] if now > state else 0
        state, hours = now, 1 if now != state else hours + 1
    return total if on[0] or not unit["unit_on_t0"] or unit["power_output_t0"] <= unit["ramp_shutdown_limit"] else INF


def ceilings(unit, on):
    """On output plus reserve."""
    before, after = [unit["unit_on_t0"], *on[:-1]], [*on[1:], 1]
    limits = unit["ramp_startup_limit"], unit["ramp_shutdown_limit"]
    return np.array(
        [
            now * min(unit["power_output_maximum"], INF if was else limits[0], INF if will else limits[1])
            for was, now, will in zip(before, on, after, strict=True)
        ]
    )


def renewable(case, key):
    return np.sum([each[key] for each in case["renewable_generators"].values()] or [0], axis=0)


def cost_of(case, on, output):
    """Of a row of states and a row of outputs for each thermal unit. Infinite where they break a rule."""
    total, reserve = 0.0, 0.0
    for unit, states, made in zip(case["thermal_generators"].values(), on, output, strict=True):
        least = unit["power_output_minimum"]
        above = made - least * states
        rise = np.diff(above, prepend=unit["power_output_t0"] - least * unit["unit_on_t0"])
        spare = np.minimum(ceilings(unit, states) - made, unit["ramp_up_limit"] - rise)
        if min(above.min(), spare.min(), (unit["ramp_down_limit"] + rise).min()) < -_SLACK:
            return INF
        points = np.array([(each["mw"], each["cost"]) for each in unit["piecewise_production"]])
        total, reserve = total + start_costs(unit, states) + states @ np.interp(made, *points.T), reserve + spare
    left = np.array(case["demand"]) - output.sum(axis=0)
    margins = (
        left - renewable(case, "power_output_minimum"),
        renewable(case, "power_output_maximum") - left,
        reserve - case["reserves"],
    )
    return total if min(each.min() for each in margins) >= -10 * _SLACK else INF


def least_cost(case):
    units, hours, best = list(case["thermal_generators"].values()), case["time_periods"], INF
    for schedules in itertools.product(itertools.product((0, 1), repeat=hours), repeat=len(units)):
        if (fixed := math.fsum(map(start_costs, units, schedules))) < best:
            best = min(best, fixed + _dispatch(case, units, schedules))
    return best


def _dispatch(case, units, schedules):
    model, hours = Model({}), range(case["time_periods"])
    made, held, floor, fixed = [[] for _ in hours], [[] for _ in hours], np.zeros(len(hours)), 0.0
    for unit, on in zip(units, schedules, strict=True):
        points, least = unit["piecewise_production"], unit["power_output_minimum"]
        first = unit["power_output_t0"] - least * unit["unit_on_t0"]
        before = [(-1, model.add(0, first, first))]
        for hour, top in enumerate(ceilings(unit, on)):
            above = [
                (1, model.add((b["cost"] - a["cost"]) / (b["mw"] - a["mw"]), high=b["mw"] - a["mw"]))
                for a, b in itertools.pairwise(points)
            ]
            held[hour].append(reserve := (1, model.add()))
            model.row([*above, reserve], high=top - least * on[hour])
            model.row([*above, reserve, *before], high=unit["ramp_up_limit"])
            model.row([*above, *before], low=-unit["ramp_down_limit"])
            made[hour], before = made[hour] + above, [(-1, column) for _, column in above]
        floor, fixed = floor + least * np.array(on), fixed + points[0]["cost"] * sum(on)
    left = np.array(case["demand"]) - floor
    for hour, low, high in zip(
        hours,
        left - renewable(case, "power_output_maximum"),
        left - renewable(case, "power_output_minimum"),
        strict=True,
    ):
        model.row(made[hour], low, high)
        model.row(held[hour], low=case["reserves"][hour])
    return fixed + model.solve()
