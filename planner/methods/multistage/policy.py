"""A policy: in each stage, the decisions that cost least now plus what the cuts say that the rest will cost.

The cuts of a fork serve every history that leads to it (Pereira and Pinto, 1991; Infanger and Morton, 1996).
"""

import math
from collections import OrderedDict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any, TypeAlias

import numpy as np

from planner.methods.multistage.bundle import Bundle, bundle_of, moved
from planner.methods.multistage.cuts import Cut, CutPool, cut_through
from planner.methods.multistage.minorants import Minorants, moves_only_right_sides
from planner.methods.multistage.problem import Multistage
from planner.methods.multistage.subproblem import Answer, Decision, Effort, Subproblem
from planner.program.monitor import Monitor
from planner.program.rounding import with_rounding_cuts
from planner.program.status import SolverError, UnboundedError
from planner.study.arrays import Floats
from planner.uncertainty.lattice import START

# More of the small ones are kept.
_MOST_WARM_LPS, _MOST_SMALL_LPS, _SMALL, _MOST_BUNDLES = 200, 1000, 500, 5000
# How far off a trial point is put, try by try, while a stage's LP has no least cost.
_REACHES = tuple(10.0 ** (3 + each // 4) for each in range(24))
_MOST_RETREATS = 1000
# Of the forward steps, this share ignores the probabilities, so that rare futures get their cuts too.
_EXPLORING = 0.15
# In a bundle, the solver's tolerance leaves an outcome with less weight than this to chance.
_LEAST_WEIGHT = 1e-4
_FEW_OUTCOMES, _INTEGERS_AT_ONCE = 10, 1000
_MANY_OUTCOMES, _FEWEST_SOLVED, _ONE_IN = 40, 4, 20
NO_STATE: Floats = np.empty(0)
_Trail: TypeAlias = list[tuple[int, Floats]]


class Policy:
    """It is for one thread at a time."""

    def __init__(self, problem: Multistage, cuts: Iterable[Cut] = ()) -> None:
        self.problem, self.solves = problem, 0
        self._pools: dict[int, CutPool] = {}
        self._warm: OrderedDict[object, Subproblem] = OrderedDict()
        self._bundles: dict[object, Bundle] = {}
        self._minorants: dict[int, Minorants | None] = {}
        # Those that it made itself, since they were last taken.
        self.fresh: list[Cut] = []
        self.adopt(cuts)

    def __getstate__(self) -> dict[str, Any]:
        """A solver cannot travel to a cluster."""
        return {**self.__dict__, "_warm": OrderedDict(), "_bundles": {}, "_minorants": {}}

    def adopt(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            self.pool(cut.fork).add(cut)

    def pool(self, fork: int) -> CutPool:
        if fork not in self._pools:
            self._pools[fork] = CutPool(len(self.problem.stages.state(self.problem.lattice.forks[fork].known)))
        return self._pools[fork]

    def future(self, fork: int, state: Floats) -> float:
        """What the fork's future is known to cost at least."""
        return max(self.pool(fork).value(state), float(self.problem.floors[fork]))

    def slopes(self, fork: int, state: Floats) -> Floats:
        """Of that cost, in the state."""
        pool = self.pool(fork)
        if not len(pool) or pool.value(state) < self.future(fork, state):
            return np.zeros(len(state))
        return -pool.rows[int(pool.heights(state).argmax()), :-1]

    def is_bundled(self, fork: int) -> bool:
        """Commitments tie the outcomes together. A bundle also has rounding cuts, which whole numbers are worth."""
        stage, outcomes = self.problem.stage(fork), len(self.problem.lattice.forks[fork].children)
        return stage.shared > stage.incoming or (outcomes <= _FEW_OUTCOMES and stage.has_integers)

    def together(self, fork: int) -> Subproblem:
        """Of all the fork's outcomes."""
        problem, lattice = self.problem, self.problem.lattice

        def made() -> Subproblem:
            nodes, stage = lattice.forks[fork].children, problem.stage(fork)
            afters = lattice.fork_after[nodes].tolist()
            weights = None if problem.is_worst_case else lattice.forks[fork].probabilities
            bundle = bundle_of(stage, lattice.values[nodes], weights, [problem.future_between(each) for each in afters])
            bundle = replace(bundle, linear=with_rounding_cuts(bundle.linear))
            return Subproblem(stage, bundle, [self.pool(each) for each in afters])

        return self._kept_warm(fork, made)

    def affordable(self, fork: int, effort: Effort | None) -> Effort | None:
        """For all the fork's outcomes together."""
        is_large = effort and self.together(fork).bundle.linear.integer.sum() > _INTEGERS_AT_ONCE
        return replace(effort, commitments_only=True) if effort and is_large else effort

    def alone(self, fork: int, after: int, values: Floats) -> Subproblem:
        """Of one outcome, which need not be the lattice's."""
        stage, ends = self.problem.stage(fork), [self.problem.future_between(after)]
        key = id(stage), after

        def made() -> Bundle:
            return bundle_of(stage, values[None], np.ones(1), ends)

        subproblem = self._kept_warm(key, lambda: Subproblem(stage, made(), [self.pool(after)]))
        if (bundle := self._bundles.get(own := (key, values[stage.reads].tobytes()))) is None:
            if len(self._bundles) >= _MOST_BUNDLES or stage.matrix_symbols.size:
                self._bundles.clear()
            bundle = self._bundles[own] = moved(subproblem.bundle, stage, values) or made()
        subproblem.load(bundle)
        return subproblem

    def _kept_warm(self, key: object, made: Callable[[], Subproblem]) -> Subproblem:
        if key not in self._warm:
            self._warm[key] = made()
            is_small = self._warm[key].bundle.linear.matrix.nnz < _SMALL
            if len(self._warm) > (_MOST_SMALL_LPS if is_small else _MOST_WARM_LPS):
                self._warm.popitem(last=False)
        self._warm.move_to_end(key)
        self.solves += len(self._warm[key].bundle.positions)
        return self._warm[key]

    def decide(
        self,
        fork: int,
        state: Floats,
        outcomes: Sequence[tuple[int, Floats]],
        monitor: Monitor,
        effort: Effort | None = None,
    ) -> list[Decision | None]:
        """Commit, and then operate in each outcome: a fork that follows, with the values. None where that fails."""
        lattice, stage, given = self.problem.lattice, self.problem.stage(fork), state
        ready: dict[tuple[int, bytes], Decision] = {}
        if stage.shared > stage.incoming:
            effort = self.affordable(fork, effort)
            if (answer := self.together(fork).solve(state, monitor, effort)) is None:
                return [None] * len(outcomes)
            given = np.append(state, answer.decisions[0].columns[: stage.shared - stage.incoming])
            own = lattice.forks[fork]
            if not (self.problem.is_worst_case or (effort and effort.commitments_only)):
                ready = {
                    (lattice.fork_after[node], lattice.values[node, stage.reads].tobytes()): decision
                    for node, weight, decision in zip(own.children, own.probabilities, answer.decisions, strict=True)
                    if weight >= _LEAST_WEIGHT
                }
        effort = effort and replace(effort, commitments_only=False)

        def operate(after: int, values: Floats) -> Decision | None:
            return self.alone(fork, after, values).operate(given, monitor, effort)

        return [
            ready.get((after, values[stage.reads].tobytes())) or operate(after, values) for after, values in outcomes
        ]

    def refine(self, fork: int, state: Floats, monitor: Monitor) -> list[Decision] | None:
        """Cut at the state, from the relaxed decisions in every outcome. None where the state has no future."""
        lattice = self.problem.lattice
        nodes = lattice.forks[fork].children.tolist()
        afters = lattice.fork_after[nodes].tolist()
        if self.is_bundled(fork):
            if (answer := self._bounding(fork, lambda: self.together(fork), afters, state, monitor)) is None:
                return None
            assert answer.slopes is not None
            self.offer(fork, state, answer.value, answer.slopes)
            return answer.decisions
        answers = []
        for node, after in zip(nodes, afters, strict=True):
            if (answer := self._operated(fork, node, after, state, monitor)) is None:
                return None
            answers.append(answer)
        values, slopes = np.array([each.value for each in answers]), np.array([each.slopes for each in answers])
        self._offer_to_alike(fork, state, values, slopes)
        return [each.decisions[0] for each in answers]

    def avoid(self, trail: _Trail, monitor: Monitor) -> bool:
        """Cut off the last of the states that were passed, and any that lead only to it. Whether that was possible."""
        return len(list(takewhile(lambda place: self.refine(*place, monitor) is None, reversed(trail)))) > 0

    def _operated(self, fork: int, node: int, after: int, state: Floats, monitor: Monitor) -> Answer | None:
        values = self.problem.lattice.values[node]
        return self._bounding(fork, lambda: self.alone(fork, after, values), [after], state, monitor)

    def _bounding(
        self, fork: int, subproblem: Callable[[], Subproblem], afters: list[int], state: Floats, monitor: Monitor
    ) -> Answer | None:
        """An answer that bounds the cost from below in every state. At a dead end, the state is cut off."""
        for reach in _REACHES:
            if (answer := subproblem().solve(state, monitor, None, reach)) is None:
                distance, slopes, _ = subproblem().distance(state, monitor)
                if distance < 2e-7:
                    raise SolverError("The solver cannot tell whether a stage can be met.")
                for each in self.problem.lattice.alike[fork]:
                    self._keep(cut_through(each, state, distance, slopes, is_feasibility=True))
            if answer is None or answer.slopes is not None:
                return answer
            self._refine_below(afters, answer.decisions, set(), monitor)
        raise UnboundedError("The cost can fall without limit in one of the futures. Look for a negative cost.")

    def _refine_below(self, forks: list[int], decisions: list[Decision], seen: set[int], monitor: Monitor) -> None:
        """Every fork that can follow, once and from the last, since what limits a decision may lie at the very end."""
        lattice = self.problem.lattice
        for fork, decision in zip(forks, decisions, strict=True):
            if fork not in seen and not self.problem.is_end(fork):
                seen.add(fork)
                if found := self.refine(fork, decision.state, monitor):
                    self._refine_below(lattice.fork_after[lattice.forks[fork].children].tolist(), found, seen, monitor)
                    self.refine(fork, decision.state, monitor)

    def offer(self, fork: int, state: Floats, value: float, slopes: Floats) -> None:
        """A cut is kept only if it says something new."""
        if value - self.future(fork, state) > 1e-9 + 1e-10 * abs(value):
            self._keep(cut_through(fork, state, value, slopes))

    def _keep(self, cut: Cut) -> None:
        self.fresh.append(cut)
        self.adopt([cut])

    def bound(self, monitor: Monitor) -> float:
        """Infinite where no plan exists."""
        today = self.problem.lattice.fork_after[self.problem.lattice.forks[START].children[0]]
        found = self.refine(START, NO_STATE, monitor)
        if found and not self.problem.is_end(today):
            self.refine(int(today), found[0].state, monitor)
            found = self.refine(START, NO_STATE, monitor)
        return self.future(START, NO_STATE) if found else math.inf

    def run_pass(self, fork: int, state: Floats, random: np.random.Generator, monitor: Monitor) -> None:
        """Forward along one drawn path, and then backward with cuts."""
        for place in reversed(self._forward([(fork, state)], random, monitor)):
            if minorants := self._minorants_of(place[0]):
                self._refine_from_some(*place, minorants, random, monitor)
            else:
                # Otherwise news from the last periods would come back only one lucky draw at a time.
                alike = self.problem.lattice.alike[place[0]] if self.is_bundled(place[0]) else ()
                for each in alike if 0 < len(alike) <= _FEW_OUTCOMES else place[:1]:
                    self.refine(each, place[1], monitor)

    def _minorants_of(self, fork: int) -> Minorants | None:
        if fork not in self._minorants:
            lattice, stage = self.problem.lattice, self.problem.stage(fork)
            nodes = lattice.forks[fork].children
            is_suited = (
                len(nodes) >= _MANY_OUTCOMES
                and not (self.is_bundled(fork) or self.problem.is_worst_case or np.ptp(lattice.fork_after[nodes]))
                and moves_only_right_sides(stage, lattice.values[nodes])
            )
            self._minorants[fork] = Minorants(stage, lattice.values[nodes]) if is_suited else None
        return self._minorants[fork]

    def _refine_from_some(
        self, fork: int, state: Floats, minorants: Minorants, random: np.random.Generator, monitor: Monitor
    ) -> None:
        """Only some outcomes are solved. The others take the best of the dual solutions so far."""
        lattice = self.problem.lattice
        nodes = lattice.forks[fork].children
        for at in np.sort(
            random.choice(len(nodes), max(_FEWEST_SOLVED, len(nodes) // _ONE_IN), replace=False)
        ).tolist():
            if (answer := self._operated(fork, nodes[at], lattice.fork_after[nodes[at]], state, monitor)) is None:
                return
            minorants.add(at, state, answer)
        self._offer_to_alike(fork, state, *minorants.best(state))

    def _offer_to_alike(self, fork: int, state: Floats, values: Floats, slopes: Floats) -> None:
        for each in self.problem.lattice.alike[fork]:
            self.offer(each, state, float((weights := self.problem.weights(each, values)) @ values), weights @ slopes)

    def _forward(self, trail: _Trail, random: np.random.Generator, monitor: Monitor) -> _Trail:
        """The forks passed, with their states. From a dead end it steps back, and tries the same outcome again."""
        problem, lattice, chosen = self.problem, self.problem.lattice, dict[int, int]()
        # The other passes teach it what to do when things go better than the worst.
        seeks_worst = problem.is_worst_case and random.random() < 0.5
        for _ in range(_MOST_RETREATS + len(lattice.forks)):
            if not trail or problem.is_end(trail[-1][0]):
                break
            fork, state = trail[-1]
            own, is_exploring = lattice.forks[fork], random.random() < _EXPLORING
            chances = None if is_exploring else own.probabilities / own.probabilities.sum()
            at = chosen.setdefault(fork, int(random.choice(len(own.children), p=chances)))
            if self.is_bundled(fork) or problem.is_worst_case:
                found = self.refine(fork, state, monitor)
                if found and seeks_worst and not is_exploring:
                    at = int(np.argmax([each.value for each in found]))
                decision = found[at] if found else None
            else:
                answer = self._operated(fork, own.children[at], lattice.fork_after[own.children[at]], state, monitor)
                decision = answer.decisions[0] if answer else None
            if decision:
                trail.append((int(lattice.fork_after[own.children[at]]), decision.state))
            else:
                trail.pop()
        return [each for each in trail if not problem.is_end(each[0])]
