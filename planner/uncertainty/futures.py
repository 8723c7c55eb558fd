"""All that a study says about the future, over one shared list of uncertain values."""

from dataclasses import dataclass, replace

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.findings import Finding, Severity
from planner.study.records import Records, Settings
from planner.study.tables import Study
from planner.uncertainty.read_set import read_ranges
from planner.uncertainty.read_tree import read_scenarios, read_tree
from planner.uncertainty.sets import UncertaintySet
from planner.uncertainty.sheets import BUDGETS, RANGES, SCENARIOS, TREE
from planner.uncertainty.tree import ScenarioTree
from planner.uncertainty.values import ValueSpace


@dataclass(frozen=True)
class Outages:
    """Up to `most` of these values, by their numbers, drop to zero at once."""

    values: Ints
    most: int


NO_OUTAGES = Outages(np.zeros(0, dtype=int), 0)


@dataclass(frozen=True)
class Futures:
    space: ValueSpace
    # The values that vary, in the order in which the tree and the set hold them.
    indices: Ints
    tree: ScenarioTree | None
    uncertainty_set: UncertaintySet | None
    sample_size: int

    @property
    def base(self) -> Floats:
        return self.space.base[self.indices]

    @property
    def is_certain(self) -> bool:
        return self.tree is None and self.uncertainty_set is None

    @property
    def labels(self) -> list[str]:
        return [self.space.label(index) for index in self.indices]

    def everything(self, values: Floats) -> Floats:
        """Every value of the space in one future."""
        everything = self.space.base.copy()
        everything[self.indices] = values
        return everything

    def quantities(self, values: Floats) -> dict[str, Floats]:
        """Every quantity in one future, by item and period."""
        everything = self.everything(values)
        return {each.name: everything[self.space.indices(each.name)] for each in self.space.quantities}


def read_futures(
    study: Study, space: ValueSpace, settings: Settings, outages: Outages, findings: list[Finding]
) -> Futures:
    scenarios, nodes = Records(study, SCENARIOS, findings), Records(study, TREE, findings)
    if len(scenarios) and len(nodes):
        nodes.report("Both Scenarios and Tree describe the future.", "Keep one, and rename or empty the other.")
    read = read_scenarios(scenarios, space) if len(scenarios) else read_tree(nodes, space) if len(nodes) else None
    ranges = read_ranges(Records(study, RANGES, findings), Records(study, BUDGETS, findings), space)
    can_fail = outages.values if outages.most else NO_OUTAGES.values
    indices = np.union1d(np.array(list(ranges.ends), dtype=int), can_fail)
    has_set = bool(len(indices))

    tree = None
    if read:
        columns, tree = read
        varies = (tree.values != space.base[columns]).any(axis=0)
        indices = np.union1d(indices, columns[varies])
        values = np.tile(space.base[indices], (len(tree), 1))
        values[:, np.searchsorted(indices, columns[varies])] = tree.values[:, varies]
        tree = replace(tree, values=values)

    for name, is_used in (("Budget", bool(ranges.ends)), ("Worst-case weight", has_set)):
        if settings.is_given(name) and not is_used and RANGES.name not in study.tables:
            message = f"{name} is not used, because there are no ranges."
            settings.report(name, message, "Add a Ranges sheet, or delete the setting.", Severity.WARNING)
    uncertainty_set = ranges.over(indices, space, settings, can_fail, outages.most) if has_set else None
    return Futures(space, indices, tree, uncertainty_set, int(settings.number("Sample size")))
