"""The deterministic planner's way: plan for a forecast, carry out one period, and plan again."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from planner.methods.multistage.bundle import Bundle, bundle_of, moved
from planner.methods.multistage.cuts import Cut, CutPool
from planner.methods.multistage.policy import Policy
from planner.methods.multistage.problem import Multistage
from planner.methods.multistage.subproblem import Decision, Effort, Subproblem
from planner.program.monitor import Monitor
from planner.study.arrays import Floats


class Replanner(Policy):
    """Whole numbers of later periods stay fractions until their turn, since they will be decided again."""

    def __init__(self, forecasts: Floats, problem: Multistage, cuts: Iterable[Cut] = ()) -> None:
        """With a forecast for each fork."""
        super().__init__(problem, cuts)
        self._forecasts = forecasts

    def decide(
        self,
        fork: int,
        state: Floats,
        outcomes: Sequence[tuple[int, Floats]],
        monitor: Monitor,
        effort: Effort | None = None,
    ) -> list[Decision | None]:
        """Where the forecast cannot be met, it serves the present alone."""
        stage, given = self.problem.stage(fork), state
        if not len(stage.own):
            return super().decide(fork, state, outcomes, monitor, effort)
        if stage.shared > stage.incoming:
            seen = self._expecting(fork, outcomes[0][1])
            if (ahead := self._plan_ahead(fork, seen, state, monitor, effort)) is None:
                return super().decide(fork, state, outcomes, monitor, effort)
            given = ahead[stage.columns[: stage.shared]]

        def operate(after: int, values: Floats) -> Decision | None:
            if (ahead := self._plan_ahead(fork, self._expecting(after, values), given, monitor, effort)) is None:
                return self.alone(fork, after, values).operate(given, monitor, effort)
            columns = ahead[stage.columns]
            cost = stage.cost.at(stage.program.symbols(values)) @ np.append(columns, 1.0)
            return Decision(columns[stage.incoming :], columns[stage.outgoing], float(cost), 0.0)

        return [operate(after, values) for after, values in outcomes]

    def avoid(self, trail: list[tuple[int, Floats]], monitor: Monitor) -> bool:
        """It heeds only its forecast."""
        return False

    def _expecting(self, fork: int, values: Floats) -> Floats:
        lattice = self.problem.lattice
        return np.where(lattice.value_period < lattice.forks[fork].known, values, self._forecasts[fork])

    def _plan_ahead(
        self, fork: int, values: Floats, given: Floats, monitor: Monitor, effort: Effort | None
    ) -> Floats | None:
        """Every column from this period to the last. Commitments come in order of period, so `given` can lead them."""
        stages, program = self.problem.stages, self.problem.stages.program
        rest = stages.between(self.problem.lattice.forks[fork].known, program.periods)

        def made() -> Bundle:
            bundle = bundle_of(rest, values[None], np.ones(1), [(0.0, 0.0)])
            is_due = np.append(np.isin(rest.columns, self.problem.stage(fork).own), False)
            return replace(bundle, linear=replace(bundle.linear, integer=bundle.linear.integer & is_due))

        subproblem = self._kept_warm(("ahead", id(rest)), lambda: Subproblem(rest, made(), [CutPool(0)]))
        subproblem.load(moved(subproblem.bundle, rest, values) or made())
        if (answer := subproblem.solve(given, monitor, effort)) is None:
            return None
        columns = np.zeros(program.width)
        columns[rest.columns] = np.append(given[: rest.incoming], answer.decisions[0].columns)
        return columns
