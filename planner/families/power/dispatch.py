"""What running units produce: limits, ramps and energy costs. Arrays have a row for each period."""

import numpy as np

from planner.families.power.commitment import MOMENT, Schedule, lags
from planner.families.power.data import PowerData
from planner.program.expressions import Expressions
from planner.program.formulation import Formulation
from planner.program.timing import Rule
from planner.study.arrays import Flags, Floats


class Dispatch:
    def __init__(self, data: PowerData, future: Formulation, schedule: Schedule, spins: Flags) -> None:
        """`spins` marks the periods that may need spinning reserve."""
        self._data, self._future, self._schedule, self._fleet = data, future, schedule, (fleet := data.fleet)
        self._available = future.values("Available")
        self._up, self._start = data.steps(fleet.ramp_up, fleet.start_output)
        self._down, self._stop = data.steps(fleet.ramp_down, fleet.stop_output)
        # By period and generator: whether a limit leads into that period, upwards and downwards.
        has_past = (np.arange(future.periods)[:, None] > 0) | ~np.isnan(fleet.initial_output)
        self._rises_slowly = has_past & (np.isfinite(fleet.ramp_up) | ~np.isnan(fleet.start_output))
        self._falls_slowly = has_past & (np.isfinite(fleet.ramp_down) | ~np.isnan(fleet.stop_output))
        is_whole = data.space.base[data.space.indices("Available")].T == 1
        # For these, what the ramps imply can be said outright.
        self._is_single = (fleet.units == 1) & (is_whole & ~future.varies("Available")).all(axis=0)

        self.output = future.decide("output", np.ones(len(fleet), dtype=bool))
        self.running = self._available * schedule.on * fleet.max_output
        # Where nothing but capacity limits it, the reserve is whatever is spare.
        is_slow = self._rises_slowly & (
            (self._up < fleet.max_output - fleet.min_output) | (self._start < fleet.max_output) | ~self._is_single
        )
        is_slow |= data.follows_pglib & (fleet.stop_output < fleet.max_output)
        is_slow[0] |= self._rises_slowly[0] & (fleet.initial_output < fleet.initially_on * fleet.min_output)
        own = future.decide("spinning", spins & is_slow)
        self.spinning = own + (self.running - self.output) * (spins & ~is_slow)
        self._used, self._holds_reserve = self.output + own, spins & is_slow

        is_curved = np.isin(np.arange(len(fleet)), data.segments.generator)
        least = self._available * schedule.on * fleet.min_output
        future.require(self._used <= self.running, where=~is_curved | self._holds_reserve)
        future.require(self.output >= least, where=~is_curved & (fleet.min_output > 0))
        self._limit_ramps()
        # The most output and spinning reserve that the schedule allows.
        self.reach = self.running - self._tighten()
        self._charge_energy(least, is_curved)
        future.require(
            (self.output * data.hours[:, None]).over_periods() <= fleet.energy_limit,
            lambda at: Rule(f"the Energy limit of {fleet.names[at]}"),
        )

    def _rule(self, generator: int) -> Rule:
        return Rule(f"the Ramp of {self._fleet.names[generator]}", is_counted=False)

    def _limit_ramps(self) -> None:
        """Running units move by their ramp, and start and stop within their limits. A trip is sudden."""
        fleet, future, schedule = self._fleet, self._future, self._schedule
        is_first, least, span = (
            np.arange(future.periods)[:, None] == 0,
            fleet.min_output,
            fleet.max_output - fleet.min_output,
        )
        previous = self.output.delayed() + is_first * np.nan_to_num(fleet.initial_output)
        lost = 1 - self._available
        widening, staying = (lost + lost.delayed()) * (fleet.max_output * fleet.units), schedule.on - schedule.starts
        rise = staying * self._up + schedule.starts * self._start - schedule.stops * least
        fall = staying * self._down + schedule.stops * self._stop - schedule.starts * least
        is_implied = self._is_single & ~is_first
        future.require(
            self._used - previous <= rise + widening,
            self._rule,
            where=self._rises_slowly & ~(is_implied & (self._up >= span)),
        )
        future.require(
            previous - self.output <= fall + widening,
            self._rule,
            where=self._falls_slowly & ~(is_implied & (self._down >= span)),
        )
        if self._data.follows_pglib:
            stopping = schedule.stops.delayed(-1) * np.nan_to_num(fleet.max_output - fleet.stop_output).clip(0)
            is_said = self._is_single & (self._next(self._stop) >= fleet.stop_output)
            is_needed = self._holds_reserve & (fleet.stop_output < fleet.max_output) & ~is_said
            future.require(self._used <= schedule.on * fleet.max_output - stopping, self._rule, where=is_needed)

    def _tighten(self) -> Expressions:
        """A unit that started lately, or stops soon, cannot be at full output (Gentile et al., Pan and Guan).

        The ramps say so for whole schedules. Saying it for fractional ones shortens the search. It returns what
        output and reserve together are sure to lack.
        """
        data, fleet, future, schedule = self._data, self._fleet, self._future, self._schedule
        most, hours = fleet.max_output, data.hours[:, None]
        at_start, at_stop = self._lacking()
        # Min up allows only one of the starts that still hold the unit on, and no stop with those that hold it next.
        holds = hours < fleet.min_up - MOMENT
        held, released = schedule.starts * (at_start * holds), schedule.starts * (at_start * ~holds)
        has_held, has_released, lacking = (at_start > 0) & holds, (at_start > 0) & ~holds, at_start
        later, ahead, has_later = schedule.stops.delayed(-1) * at_stop, at_stop, np.zeros(at_stop.shape, dtype=bool)
        for lag, since in lags(data, fleet.min_up[self._is_single].max(initial=0)):
            lacking = (np.roll(lacking, 1, axis=0) - self._up).clip(0) * (since < fleet.min_up - MOMENT)
            holds = since + hours < fleet.min_up - MOMENT
            held += schedule.starts.delayed(lag) * (lacking * holds)
            released += schedule.starts.delayed(lag) * (lacking * ~holds)
            has_held, has_released = has_held | (lacking > 0) & holds, has_released | (lacking > 0) & ~holds
            # A unit that stops this many periods after the next was on in this one.
            until = np.append(since[lag + 1 :], np.full((lag + 1, 1), np.inf), axis=0)
            ahead = (self._next(ahead) - self._next(self._down)).clip(0) * (until < fleet.min_up - MOMENT)
            later, has_later = later + schedule.stops.delayed(-1 - lag) * ahead, has_later | (ahead > 0)
            if not (lacking.any() or ahead.any()):
                break
        top, stopping = schedule.on * most, schedule.stops.delayed(-1) * at_stop
        # Only pglib-uc's rules limit the reserve before a stop.
        counts_reserve = data.follows_pglib & (self._next(self._stop) >= fleet.stop_output)
        before_stop = self.output + (self._used - self.output) * counts_reserve
        future.require(before_stop <= top - held - stopping, self._rule, where=at_stop > 0)
        is_covered = (at_stop > 0) & (counts_reserve | ~self._holds_reserve)
        future.require(self._used <= top - held - released, self._rule, where=has_released | (has_held & ~is_covered))
        future.require(self.output <= top - later, self._rule, where=has_later)
        lost: Expressions = held + released * (at_stop == 0) + stopping * counts_reserve
        return lost

    def _lacking(self) -> tuple[Floats, Floats]:
        """How far below Max output a single unit is in the period of a start, and in the one before a stop."""
        most = self._fleet.max_output
        at_start = (most - self._start).clip(0) * self._rises_slowly * self._is_single
        return at_start, self._next((most - self._stop).clip(0) * self._falls_slowly * self._is_single)

    @staticmethod
    def _next(table: Floats) -> Floats:
        """Each period's row is that of the one after it, and the last is zero."""
        return np.pad(table[1:], ((0, 1), (0, 0)))

    def _charge_energy(self, least: Expressions, is_curved: Flags) -> None:
        """A curve's segments fill in order, since each costs at least as much as the one before."""
        data, fleet, future, schedule = self._data, self._fleet, self._future, self._schedule
        hours, segments, owner = data.hours[:, None], data.segments, data.segments.generator
        burning = np.flatnonzero(fleet.fuel >= 0)
        fuel_price = future.values("Fuel price")[:, fleet.fuel[burning]].sum_by(burning, len(fleet))
        future.charge("Energy", (future.values("Marginal cost") + fuel_price * fleet.heat_rate) * self.output * hours)
        if not len(owner):
            return
        filled, width = future.decide("segment", np.ones(len(owner), dtype=bool)), segments.end - segments.start
        future.require(self.output.equals(least + filled.sum_by(owner, len(fleet))), where=is_curved)
        future.charge("Energy", (fuel_price[:, owner] * segments.extra_heat + segments.extra_cost) * filled * hours)
        at_start, at_stop = (
            (each[:, owner] - fleet.max_output[owner] + segments.end).clip(0, width) for each in self._lacking()
        )
        room = (self._available * schedule.on)[:, owner] * width
        starting, stopping = schedule.starts[:, owner] * at_start, schedule.stops.delayed(-1)[:, owner] * at_stop
        may_do_both = (hours >= fleet.min_up[owner] - MOMENT) & (at_start > 0) & (at_stop > 0)
        future.require(filled <= room - starting - stopping * ~may_do_both)
        future.require(filled <= room - stopping, where=may_do_both)
