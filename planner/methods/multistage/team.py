"""Copies of one policy that work side by side, and pool their cuts after each round."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from planner.methods.multistage.cuts import Cut
from planner.methods.multistage.policy import Policy
from planner.methods.multistage.problem import Multistage
from planner.program.monitor import Executor

# Each outcome of a smaller stage is solved so fast that threads only wait for the interpreter.
_NONZEROS_TO_SHARE = 1000
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class _Share(Generic[_Result]):
    results: list[_Result]
    cuts: list[Cut]
    solves: int


class Team:
    """A round's result depends on the number of workers, but not on their timing."""

    def __init__(
        self,
        problem: Multistage,
        executor: Executor,
        cuts: Iterable[Cut] = (),
        kind: Callable[[Multistage, Iterable[Cut]], Policy] = Policy,
    ) -> None:
        self.problem, self.executor, self.cuts, self.solves = problem, executor, list(cuts), 0
        first, program = kind(problem, self.cuts), problem.stages.program
        is_slight = (
            len(program.entry_columns) < _NONZEROS_TO_SHARE * program.periods
            and not program.committed[program.period > 0].any()
        )
        others = 0 if is_slight and self.is_local and not program.free_integers.any() else executor.workers - 1
        self.members = [first, *(kind(problem, self.cuts) for _ in range(others))]

    @property
    def is_local(self) -> bool:
        return self.executor.nearby is self.executor

    def each(self, job: Callable[[Policy, _Item], _Result], items: Sequence[_Item]) -> list[_Result]:
        """Neighbouring items go to one worker, since they start from one another's bases."""
        members = self.members
        parts = np.array_split(np.arange(len(items)), max(1, min(len(members), len(items))))

        def work(at: int) -> _Share[_Result]:
            member, before = members[at], members[at].solves
            results = [job(member, items[item]) for item in parts[at]]
            cuts, member.fresh = member.fresh, []
            return _Share(results, cuts, member.solves - before)

        is_alone = len(parts) == 1
        shares = [work(0)] if is_alone else self.executor.map(work, range(len(parts)))
        # On a cluster, it was a copy of the member that made the cuts.
        were_copied = not (is_alone or self.is_local)
        for at, share in enumerate(shares):
            self.cuts += share.cuts
            self.solves += share.solves
            for member in members:
                member.adopt(share.cuts if were_copied or member is not members[at] else ())
        return [result for share in shares for result in share.results]

    def alone(self, job: Callable[[Policy], _Result]) -> _Result:
        return self.each(lambda member, _: job(member), [None])[0]
