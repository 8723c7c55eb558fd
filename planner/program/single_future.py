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
        self.model.value_products = VarList()
        self.model.rules = ConstraintList()
        self.costs: dict[str, Term] = {}
        self.shortage: Term = 0
        self.blocks: dict[str, list[tuple[Term, Timing]]] = {}
        self.products: list[tuple[int, int]] = []
        self.rules: dict[int, Rule] = {}
        self.switches: dict[int, int] = {}
        self._symbols = {int(index): self.model.uncertain_values[at] for at, index in enumerate(uncertain)}

    def values(self, quantity: str) -> list[list[Term]]:
        """A quantity by item and period: a symbol where it is uncertain, and otherwise its number."""
        return [
            [self._symbols.get(index, float(self.space.base[index])) for index in item.tolist()]
            for item in self.space.indices(quantity)
        ]

    def product(self, left: Term, right: Term) -> Term:
        """The product of two values, which needs a symbol of its own where both are uncertain."""
        if is_known(left) or is_known(right):
            return left * right
        self.products.append((left.index(), right.index()))
        return self.model.value_products.add()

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

    def require_when_zero(self, value: Term, rule: Term) -> None:
        """Add a constraint that applies only in futures where the value is zero."""
        if is_known(value):
            if value == 0:
                self.require(rule)
        elif not is_known(rule):
            self.switches[id(self.model.rules.add(rule))] = value.index()
