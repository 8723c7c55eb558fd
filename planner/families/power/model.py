"""The unit-commitment model for one future. docs/models.md has it in words."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from planner.families.power.data import PowerData
from planner.program.timing import Rule, Term, Timing, is_known

if TYPE_CHECKING:
    from planner.program.single_future import SingleFuture

# Sums of period lengths such as 1/6 hour miss whole hours by rounding.
_MOMENT = 1e-9


@dataclass(frozen=True)
class _Schedule:
    """One generator's variables, by period."""

    on: list[Term]
    starts: list[Term]
    stops: list[Term]
    output: list[Term]


def formulate(data: PowerData, future: "SingleFuture") -> None:
    schedules = [_schedule(data, future, generator) for generator in range(len(data.generators))]
    available = future.values("Available")
    for generator, schedule in enumerate(schedules):
        _keep_minimum_times(data, future, generator, schedule)
        for share, on, output in zip(available[generator], schedule.on, schedule.output, strict=True):
            future.require(output <= data.max_output[generator] * share * on)
            if data.min_output[generator]:
                future.require(output >= data.min_output[generator] * share * on)
        if math.isfinite(data.ramp[generator]):
            _limit_ramps(data, future, generator, schedule, available[generator])
            if data.units[generator] == 1 and all(is_known(share) and share == 1 for share in available[generator]):
                _tighten_output(data, future, generator, schedule)
    _charge(data, future, schedules)
    _meet_demand(data, future, schedules, available)


def _schedule(data: PowerData, future: "SingleFuture", generator: int) -> _Schedule:
    """On − previous on = starts − stops.

    Starts and stops need not be integers: starting and stopping at once costs more and eases nothing.
    """
    schedule = _Schedule([], [], [], [])
    committed, count = not data.fast_start[generator], (0, data.units[generator])
    previous: Term = data.initially_on[generator]
    for period, label in enumerate(data.space.periods.labels):
        name = f"On: {data.generators[generator]} @ {label}"
        schedule.on.append(future.decide("on", Timing(period, committed, name), count, whole=True))
        schedule.starts.append(future.decide("starts", Timing(period, committed)))
        schedule.stops.append(future.decide("stops", Timing(period, committed)))
        schedule.output.append(future.decide("output", Timing(period)))
        future.require(schedule.on[-1] - previous == schedule.starts[-1] - schedule.stops[-1])
        previous = schedule.on[-1]
    return schedule


def _keep_minimum_times(data: PowerData, future: "SingleFuture", generator: int, schedule: _Schedule) -> None:
    """Units that started lately are on, and units that stopped lately are off, before the first period too."""
    began = np.cumsum(data.hours) - data.hours
    units, initially_on = data.units[generator], data.initially_on[generator]
    for period, on in enumerate(schedule.on):
        for setting, changes, shortest, initially, in_state in (
            ("Min up", schedule.starts, data.min_up[generator], initially_on, on),
            ("Min down", schedule.stops, data.min_down[generator], units - initially_on, units - on),
        ):
            lately = range(int(np.searchsorted(began, began[period] - shortest + _MOMENT, "right")), period)
            held = initially if data.hours_in_state[generator] + began[period] < shortest - _MOMENT else 0
            rule = (
                Rule(f"the {setting} of {data.generators[generator]}", is_counted=False)
                if len(lately) or held
                else None
            )
            future.require(changes[period] + sum(changes[earlier] for earlier in lately) + held <= in_state, rule)


def _limit_ramps(
    data: PowerData, future: "SingleFuture", generator: int, schedule: _Schedule, available: list[Term]
) -> None:
    """Running units move by their ramp; a unit starts and stops within max(ramp, minimum); a trip is sudden."""
    least, fleet = data.min_output[generator], data.max_output[generator] * data.units[generator]
    outputs, shares = [data.initial_output[generator], *schedule.output], [1.0, *available]
    for period in range(math.isnan(data.initial_output[generator]), len(data.hours)):
        ramp = data.ramp[generator] * data.hours[period]
        starts, stops = schedule.starts[period], schedule.stops[period]
        room = ramp * (schedule.on[period] - starts) + fleet * (2 - shares[period] - shares[period + 1])
        rise = outputs[period + 1] - outputs[period]
        future.require(rise <= room + max(ramp, least) * starts - least * stops, _ramp_rule(data, generator))
        future.require(-rise <= room + max(ramp, least) * stops - least * starts, _ramp_rule(data, generator))


def _tighten_output(data: PowerData, future: "SingleFuture", generator: int, schedule: _Schedule) -> None:
    """A unit that started lately, or stops next, cannot be at full output.

    The ramp limits already say so for whole schedules. Saying it for fractional ones shortens the search.
    """
    most, ramps = data.max_output[generator], data.ramp[generator] * data.hours
    first_step = np.maximum(ramps, data.min_output[generator])
    began = np.cumsum(data.hours) - data.hours
    first_ramped = int(math.isnan(data.initial_output[generator]))
    for period, (on, output) in enumerate(zip(schedule.on, schedule.output, strict=True)):
        # Min up allows only one of the starts that still hold the unit on, and no stop with them.
        held: list[Term] = []
        released: list[Term] = []
        for start in range(period, first_ramped - 1, -1):
            lacking = most - first_step[start] - ramps[start + 1 : period + 1].sum()
            if lacking <= 0 or (start < period and began[period] - began[start] >= data.min_up[generator] - _MOMENT):
                break
            holds_next = began[period] + data.hours[period] - began[start] < data.min_up[generator] - _MOMENT
            (held if holds_next else released).append(lacking * schedule.starts[start])
        stopping = []
        if period + 1 < len(ramps) and most > first_step[period + 1]:
            stopping.append((most - first_step[period + 1]) * schedule.stops[period + 1])
        if released:
            future.require(output <= most * on - sum(held + released), _ramp_rule(data, generator))
        if stopping or (held and not released):
            future.require(output <= most * on - sum(held + stopping), _ramp_rule(data, generator))


def _ramp_rule(data: PowerData, generator: int) -> Rule:
    return Rule(f"the Ramp of {data.generators[generator]}", is_counted=False)


def _charge(data: PowerData, future: "SingleFuture", schedules: list[_Schedule]) -> None:
    marginal_cost = future.values("Marginal cost")
    everything = [(g, t, each) for g, each in enumerate(schedules) for t in range(len(data.hours))]
    future.costs["Energy"] = sum(data.hours[t] * marginal_cost[g][t] * each.output[t] for g, t, each in everything)
    future.costs["No-load"] = sum(data.hours[t] * data.no_load_cost[g] * each.on[t] for g, t, each in everything)
    future.costs["Starts"] = sum(data.start_cost[g] * each.starts[t] for g, t, each in everything)


def _meet_demand(
    data: PowerData, future: "SingleFuture", schedules: list[_Schedule], available: list[list[Term]]
) -> None:
    """Output covers the load that is not shed, and running capacity covers it with the reserve on top."""
    [demand], [wind], [solar] = (future.values(name) for name in ("Demand", "Wind", "Solar"))
    for period, hours in enumerate(data.hours):
        served = demand[period]
        if not math.isnan(data.shortage_cost):
            shed = future.decide("shed", Timing(period))
            future.count_as_shortage(shed, hours, demand[period])
            served = served - shed
        renewable = wind[period] + solar[period]
        future.require(
            sum(each.output[period] for each in schedules) + renewable >= served,
            Rule("output", is_need=True, unit="MW"),
        )
        running = sum(data.max_output[g] * available[g][period] * each.on[period] for g, each in enumerate(schedules))
        future.require(
            running + renewable >= (1 + data.reserve) * served, Rule("running capacity", is_need=True, unit="MW")
        )
    if not math.isnan(data.shortage_cost):
        future.costs["Load shed"] = data.shortage_cost * future.shortage
