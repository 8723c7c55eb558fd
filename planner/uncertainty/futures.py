"""All that a study says about the future, over one shared list of uncertain values."""

from dataclasses import dataclass, replace

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.findings import Finding, Severity
from planner.study.records import Records, Settings
from planner.study.tables import Study
from planner.uncertainty.law import Law
from planner.uncertainty.sets import Induced, Outages, UncertaintySet
from planner.uncertainty.sheets.distributions import read_distributions
from planner.uncertainty.sheets.outcomes import read_events, with_transitions
from planner.uncertainty.sheets.ranges import read_ranges
from planner.uncertainty.sheets.scenarios import read_scenarios, read_tree
from planner.uncertainty.sheets.schema import (
    BUDGETS,
    DISTRIBUTIONS,
    OUTCOMES,
    RANGES,
    REVEALED,
    SCENARIOS,
    TRANSITIONS,
    TREE,
)
from planner.uncertainty.staging import bundled, has_stages
from planner.uncertainty.tree import ScenarioTree, fan
from planner.uncertainty.values import ValueSpace

# So few combinations of outcomes are solved exactly, and no sample can then miss a rare one.
_MOST_TO_LIST = 1_100


@dataclass(frozen=True)
class Futures:
    space: ValueSpace
    # The values that vary, in the order in which the tree and the set hold them.
    indices: Ints
    tree: ScenarioTree | None
    uncertainty_set: UncertaintySet | None
    # Zero where the planner leaves it open.
    sample_size: int
    # What the Distributions and Outcomes sheets say. Without a tree, the scenarios are drawn from it.
    law: Law | None = None
    # Whether the law's values become known period by period.
    is_gradual: bool = False

    @property
    def unfolds(self) -> bool:
        """Whether the law stands for a tree that is too large to list."""
        return self.is_gradual and self.tree is None

    @property
    def base(self) -> Floats:
        return self.space.base[self.indices]

    @property
    def is_certain(self) -> bool:
        return self.tree is None and self.uncertainty_set is None and self.law is None

    @property
    def mean(self) -> Floats:
        if self.tree is not None:
            return self.tree.mean
        return self.from_law(self.law.mean[None, :])[0] if self.law else self.base

    def from_law(self, draws: Floats) -> Floats:
        """Whole futures, from rows of the law's values."""
        assert self.law is not None
        values = np.tile(self.base, (len(draws), 1))
        values[:, np.searchsorted(self.indices, self.law.indices)] = draws
        return values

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
    study: Study, space: ValueSpace, settings: Settings, outages: Outages, induced: Induced, findings: list[Finding]
) -> Futures:
    scenarios, nodes = Records(study, SCENARIOS, findings), Records(study, TREE, findings)
    if len(scenarios) and len(nodes):
        nodes.report("Both Scenarios and Tree describe the future.", "Keep one, and rename or empty the other.")
    listed, reader = (scenarios, read_scenarios) if len(scenarios) else (nodes, read_tree)
    read = reader(listed, space, rescale=settings.text("Probabilities") != "as written") if len(listed) else None
    marginals = read_distributions(Records(study, DISTRIBUTIONS, findings), space)
    events = read_events(Records(study, OUTCOMES, findings), space, set(marginals))
    events = with_transitions(events, Records(study, TRANSITIONS, findings), space)
    law = Law(space, marginals, events) if marginals or events else None
    is_asked = settings.text(REVEALED.name) == REVEALED.choices[1]
    is_gradual = bool(law) and not read and len(space.periods) > 1 and (is_asked or has_stages(space))
    if is_asked and (read or not law):
        why = f"{listed.sheet.name} describes the future" if read else "there are no Distributions or Outcomes"
        remedy = "Remove that sheet, or the setting." if read else "Add one of those sheets, or delete the setting."
        settings.report(REVEALED.name, f"Revealed is not used, because {why}.", remedy, Severity.WARNING)
    ranges = read_ranges(Records(study, RANGES, findings), Records(study, BUDGETS, findings), space)
    can_fail = outages.values.ravel()[: outages.values.size * bool(outages.most)]
    indices = np.union1d(np.array(list(ranges.ends), dtype=int), np.append(can_fail, induced.values))
    has_set = bool(len(indices))

    tree = None
    if read:
        columns, tree = read
        varies = (tree.values != space.base[columns]).any(axis=0)
        if (stray := columns[varies & ~space.is_used[columns]]).size:
            message = f"{space.value(stray[0]).heading} counts only in its own stage, so its other values are not used."
            listed.report(message, "", severity=Severity.NOTE)
        varies &= space.is_used[columns]
        indices = np.union1d(indices, columns[varies])
        values = np.tile(space.base[indices], (len(tree), 1))
        values[:, np.searchsorted(indices, columns[varies])] = tree.values[:, varies]
        tree = replace(tree, values=values)
        tree = bundled(tree, space, indices) if listed is scenarios and has_stages(space) else tree
    elif law:
        indices = np.union1d(indices, law.indices)

    for name, is_used in (("Budget", bool(ranges.ends)), ("Worst-case weight", has_set)):
        if settings.is_given(name) and not is_used and RANGES.name not in study.tables:
            message = f"{name} is not used, because there are no ranges."
            settings.report(name, message, "Add a Ranges sheet, or delete the setting.", Severity.WARNING)
    uncertainty_set = ranges.over(indices, space, settings, outages, induced) if has_set else None
    futures = Futures(space, indices, tree, uncertainty_set, int(settings.value("Sample size") or 0), law, is_gradual)
    if tree is None and law and law.count <= max(futures.sample_size, _MOST_TO_LIST):
        values, chances = law.combinations()
        names = [f"Combination {at + 1}" for at in range(len(values))]
        tree = fan(names, chances, futures.from_law(values), len(space.periods))
        return replace(futures, tree=bundled(tree, space, indices) if is_gradual else tree)
    return futures
