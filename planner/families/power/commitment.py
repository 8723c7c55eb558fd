"""When units run: minimum times, starts and their costs. Arrays have a row for each period."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.families.power.data import PowerData
from planner.program.expressions import Expressions
from planner.program.formulation import Formulation
from planner.program.timing import Rule
from planner.study.arrays import Floats, Ints
from planner.study.wording import count

# Sums of period lengths such as 1/6 hour miss whole hours by rounding.
MOMENT = 1e-9


@dataclass(frozen=True)
class Schedule:
    on: Expressions
    starts: Expressions
    stops: Expressions


def schedule(data: PowerData, future: Formulation) -> Schedule:
    """On − previous on = starts − stops."""
    fleet, everyone, is_slow = data.fleet, np.ones(len(data.fleet), dtype=bool), ~data.fleet.fast_start
    on = future.decide(
        "on",
        everyone,
        lower=fleet.units * fleet.must_run,
        upper=fleet.units,
        whole=True,
        committed=is_slow,
        name=lambda period, at: f"On: {fleet.names[at]} @ {data.periods[period]}",
    )
    starts, stops = (
        future.decide(block, everyone, upper=fleet.units, whole=data.has_whole_starts, committed=is_slow)
        for block in ("starts", "stops")
    )
    future.has_unnamed_choices = bool((data.may_swap & is_slow).any())
    is_first = np.arange(future.periods)[:, None] == 0
    future.require((on - on.delayed() - is_first * fleet.initially_on).equals(starts - stops))
    _keep_state(data, future, "Min up", fleet.min_up, starts, on, fleet.initially_on)
    _keep_state(data, future, "Min down", fleet.min_down, stops, fleet.units - on, fleet.units - fleet.initially_on)
    future.charge("No-load", on * (data.hours[:, None] * fleet.no_load_cost))
    _charge_starts(data, future, starts, stops)
    return Schedule(on, starts, stops)


def lags(data: PowerData, longest: float) -> Iterator[tuple[int, Floats]]:
    """For 1, 2 and more periods back while within so many hours: a column of the hours since that period began."""
    for lag in range(1, len(data.hours)):
        since = np.append(np.full(lag, np.inf), data.began[lag:] - data.began[:-lag])[:, None]
        if since.min() >= longest - MOMENT:
            return
        yield lag, since


def _keep_state(
    data: PowerData,
    future: Formulation,
    setting: str,
    shortest: Floats,
    changes: Expressions,
    in_state: Expressions,
    initially: Floats,
) -> None:
    """Units that changed lately are still in their new state, counting those that did before the first period."""
    fleet = data.fleet
    held = initially * (fleet.hours_in_state + data.began[:, None] < shortest - MOMENT)
    lately, is_limited = changes, held > 0
    for lag, since in lags(data, shortest.max()):
        lately = lately + changes.delayed(lag) * (since < shortest - MOMENT)
        is_limited |= since < shortest - MOMENT
    relation = lately + held <= in_state

    def rule(at: int) -> Rule:
        subject = f"the {setting} of {fleet.names[at]} ({count(shortest[at], 'hour')})"
        return Rule(subject, is_counted=False, is_dated=True)

    future.require(relation, rule, where=is_limited)
    future.require(relation, where=~is_limited)


def _charge_starts(data: PowerData, future: Formulation, starts: Expressions, stops: Expressions) -> None:
    """Every start is charged as cold, and refunded if it is matched to a recent stop (Knueven, Ostrowski, Watson)."""
    fleet, rows, periods = data.fleet, data.start_costs, future.periods
    coldest = fleet.start_cost.copy()
    np.maximum.at(coldest, rows.generator, rows.cost)
    future.charge("Starts", starts * coldest)
    if not len(rows.cost):
        return

    def refunds(hours_off: Floats) -> Floats:
        hours_off = np.broadcast_to(hours_off, (periods, len(fleet)))
        costs = np.tile(fleet.start_cost, (periods, 1))
        np.maximum.at(
            costs.T, rows.generator, (rows.cost * (hours_off[:, rows.generator] >= rows.hours_off - MOMENT)).T
        )
        return np.where(hours_off >= fleet.min_down - MOMENT, coldest - costs, 0.0)

    # The stops that can be matched: those before the first period, and then those of 1, 2 and more periods back.
    idle = fleet.units - fleet.initially_on
    tables = [refunds(fleet.hours_in_state + data.began[:, None]) * (idle > 0)]
    tables += [refunds(since) for _, since in lags(data, rows.hours_off.max())]
    lag, generator = np.nonzero(np.any(tables, axis=1))
    refund = np.array(tables)[lag, :, generator].T
    matched = future.decide("matched", refund > 0, committed=~fleet.fast_start[generator])
    future.charge("Starts", -matched * refund)
    future.require(matched.sum_by(generator, len(fleet)) <= starts, where=np.any(tables, axis=0))
    first_off = matched.sum_by(np.where(lag == 0, generator, -1), len(fleet)).over_periods()
    future.require(first_off <= idle)
    stopped = np.arange(periods)[:, None] - lag
    cells: Ints = np.where((lag > 0) & (refund > 0), stopped * len(fleet) + generator, -1).ravel()
    by_stop = matched.reshape(-1).sum_by(cells, stops.size).reshape(*stops.shape)
    future.require(by_stop <= stops, where=np.isin(np.arange(stops.size), cells).reshape(stops.shape))
