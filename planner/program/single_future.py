"""A Pyomo model of one future, with the marks that say when each thing is decided or known."""

from collections.abc import Sequence
from dataclasses import replace

# Not pyomo.environ, which is slow to import and fails once PySide6 is loaded.
from pyomo.core import ConcreteModel, ConstraintList, Integers, Reals, Var, VarList

from planner.program.monitor import UNHURRIED, Monitor
from planner.program.timing import Rule, Term, Timing, is_known
from planner.study.arrays import Ints
from planner.uncertainty.values import ValueSpace


class SingleFuture:
    """Uncertain values stand in the model as variables, which compilation takes back out."""

    def __init__(self, space: ValueSpace, uncertain: Ints, monitor: Monitor = UNHURRIED) -> None:
        self.monitor = monitor
        self.space = space
        self.uncertain = uncertain
        self.model = ConcreteModel()
        self.model.uncertain_values = Var(range(len(uncertain)))
        self.model.rules = ConstraintList()
        self.costs: dict[str, Term] = {}
        self.shortage: Term = 0
        self.blocks: dict[str, list[tuple[Term, Timing]]] = {}
        self.shortage_limits: dict[int, Term] = {}
        self.rules: dict[int, Rule] = {}
        self._symbols = {int(index): self.model.uncertain_values[at] for at, index in enumerate(uncertain)}

    def values(self, quantity: str) -> list[list[Term]]:
        """A quantity by item and period: a symbol where it is uncertain, and otherwise its number."""
        return [
            [self._symbols.get(index, float(self.space.base[index])) for index in item.tolist()]
            for item in self.space.indices(quantity)
        ]

    def decide(
        self, block: str, timing: Timing, bounds: Sequence[float] = (0.0, float("inf")), *, whole: bool = False
    ) -> Term:
        """A new variable. Results find it again by its block and its order there."""
        self.monitor.check()
        if block not in self.blocks:
            self.blocks[block] = []
            self.model.add_component(f"decide_{block}", VarList())
        variable = self.model.component(f"decide_{block}").add()
        variable.domain = Integers if whole else Reals
        variable.bounds = (float(bounds[0]), float(bounds[1]))
        self.blocks[block].append((variable, timing))
        return variable

    def require(self, relation: Term, rule: Rule | None = None) -> None:
        """Add a constraint. One between plain numbers arrives already decided."""
        self.monitor.check()
        if is_known(relation):
            if relation:
                return
            relation, rule = self.decide("impossible", Timing(), (0, 0)) >= 1, rule and replace(rule, is_counted=False)
        constraint = self.model.rules.add(relation)
        if rule:
            self.rules[id(constraint)] = rule

    def count_as_shortage(self, variable: Term, factor: float, most: Term) -> None:
        """Each unit of the variable stands for `factor` of shortage. `most` is as large as it could usefully be."""
        self.shortage += factor * variable
        self.shortage_limits[id(variable)] = factor * most
