"""A general model's solution, by its own names."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from planner.families.family import Change, Listing, Named
from planner.study.arrays import Floats
from planner.study.wording import listing, number

if TYPE_CHECKING:
    from planner.families.model.data import ModelData

BLOCK = "variables"


@dataclass(frozen=True)
class ModelOperations:
    data: "ModelData"
    values: Floats
    # What each variable adds to the objective, as the sheets state it.
    contributions: Floats

    def listings(self) -> list[Listing]:
        data = self.data
        rows = [
            (data.variables[at], str(data.stage[at]), float(self.values[at]), float(self.contributions[at]))
            for at in np.flatnonzero(self.values)
        ]
        return [Listing("Variables", ("Variable", "Stage", "Value", "Profit" if data.is_profit else "Cost"), rows)]


def operations(data: "ModelData", quantities: Named, solution: Named) -> ModelOperations:
    terms, values = data.terms, solution[BLOCK]
    inputs = np.append(quantities["Input"].ravel()[data.input_values], 1.0)
    charged = (terms.constraint < 0) & (terms.variable >= 0)
    costs = np.bincount(terms.variable[charged], (terms.coefficient * inputs[terms.input])[charged], len(values))
    return ModelOperations(data, values, costs * values * (-1 if data.is_profit else 1) + 0.0)


def describe_change(data: "ModelData", old: Named, new: Named) -> Change | None:
    before, after = np.nan_to_num(old[BLOCK]), np.nan_to_num(new[BLOCK])
    changed = np.flatnonzero(~np.isclose(before, after, rtol=1e-6, atol=1e-9 * np.abs(before).max(initial=0)))
    largest = changed[np.argsort(-np.abs(after - before)[changed], kind="stable")[:2]]
    phrases = [f"{data.variables[at]} to {number(after[at])} instead of {number(before[at])}" for at in largest]
    return Change(f"setting {listing(phrases)}", {BLOCK: np.isin(np.arange(len(before)), largest)}) if phrases else None
