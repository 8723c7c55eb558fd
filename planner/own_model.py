"""An analyst's own model, with what is uncertain about it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from planner.checking.problem import check_study
from planner.families.model import MODEL
from planner.files.study_file import ENDING, Saved, write_study
from planner.files.tidy import export_data
from planner.study.findings import did_you_mean, refusal
from planner.study.tables import Cell, Study, table_of

# By an input's name, such as "demand[Lyon]", or for an indexed one by its name and then its index.
_Values: TypeAlias = Mapping[str, float | Mapping[Any, float]]
_ROOT = "Today"


class Model:
    """A linear Pyomo model of one future. It is read once, here, so later changes to it do not count.

    commitments: the variables that are decided today. The others wait until the inputs are known.
    uncertain: the mutable parameters that can differ between futures. Their values now are the base.
    stages: for a tree, the stage of variables and inputs by name, where that is not 2. Today is 1.
    """

    def __init__(
        self,
        model: Any,
        *,
        commitments: Sequence[Any],
        uncertain: Sequence[Any],
        stages: Mapping[str, int] | None = None,
        name: str = "Model",
    ) -> None:
        from planner.files.pyomo_model import PyomoTranslation

        translation = PyomoTranslation(model, commitments, uncertain, stages or {})
        self._name, self._tables, self._stages = name, translation.tables, translation.stage_of_input
        self._settings: dict[str, Cell] = {"Problem": MODEL.name, "Maximise": translation.is_maximised}
        self._rows: dict[str, list[dict[str, Cell]]] = {"Scenarios": [], "Tree": [], "Ranges": [], "Budgets": []}
        self._stage_of_node = {_ROOT: 1}

    def add_scenario(self, name: str, values: _Values, *, probability: float | None = None) -> None:
        """Inputs that it leaves out are at their base. With no probabilities, the scenarios are equally likely."""
        self._rows["Scenarios"].append({"Scenario": name, "Probability": _cell(probability), **self._cells(values)})

    def add_node(self, name: str, values: _Values, *, parent: str = _ROOT, probability: float | None = None) -> None:
        """A node of a tree, one stage after its parent, with that stage's inputs and its chance given the parent."""
        if parent not in self._stage_of_node:
            raise refusal(f"There is no node called {parent}.", "Add a parent before its children.")
        stage, cells = self._stage_of_node[parent] + 1, self._cells(values)
        for each in (each for each in self._stages if f"Input: {each}" in cells and self._stages[each] != stage):
            raise refusal(f"{each} is not known at stage {stage}, where {name} is.", "Move it, or correct stages.")
        self._stage_of_node[name] = stage
        self._rows["Tree"] = self._rows["Tree"] or [{"Node": _ROOT}]
        node: dict[str, Cell] = {
            "Node": name,
            "Parent": parent,
            "Probability": _cell(probability),
            "Period": str(stage),
        }
        self._rows["Tree"].append(node | cells)

    def add_range(self, name: str, *, low: float | None = None, high: float | None = None, group: str = "") -> None:
        """How far an input may stray from its base, for the robust plan."""
        period = f"{self._stages[self._checked(name)]:g}"
        ends = {"Low": _cell(low), "High": _cell(high)}
        self._rows["Ranges"].append(
            {"Quantity": "Input", "Item": name, "Period": period, **ends, "Group": group or None}
        )

    def set_budget(self, budget: float, *, group: str = "") -> None:
        """How many ranges, of all or of one group, may reach an end at once."""
        if group:
            others = [row for row in self._rows["Budgets"] if row["Group"] != group]
            self._rows["Budgets"] = [*others, {"Group": group, "Budget": float(budget)}]
        else:
            self._settings["Budget"] = float(budget)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As a .hedgeplan study or an .xlsx workbook, for the window. Either holds only data."""
        path, study = Path(path), check_study(self._study()).required().study
        if path.suffix.lower() not in (ENDING, ".xlsx"):
            raise refusal(f"{path.name} has neither of the endings that can be saved.", f"End it in {ENDING} or .xlsx.")
        if path.suffix.lower() == ENDING:
            write_study(Saved(study), path)
        else:
            export_data(study, path)

    def _study(self) -> Study:
        tables = [table_of("Settings", [("Setting", "Value"), *self._settings.items()]), *self._tables]
        for sheet, rows in self._rows.items():
            headings = list(dict.fromkeys(heading for row in rows for heading in row))
            tables += (
                [table_of(sheet, [headings, *([row.get(each) for each in headings] for row in rows)])] if rows else []
            )
        return Study(self._name, MODEL.name, {table.name: table for table in tables})

    def _cells(self, values: _Values) -> dict[str, Cell]:
        from pyomo.core.base.component_namer import index_repr

        flat: dict[str, float] = {}
        for name, each in values.items():
            flat |= (
                {name + index_repr(index): part for index, part in each.items()}
                if hasattr(each, "items")
                else {name: each}
            )
        return {f"Input: {self._checked(name)}": float(each) for name, each in flat.items()}

    def _checked(self, name: str) -> str:
        if name not in self._stages:
            raise refusal(
                f"There is no uncertain input called {name}.",
                f"{did_you_mean(name, self._stages)}List it in uncertain.",
            )
        return name


def _cell(number: float | None) -> Cell:
    return None if number is None else float(number)
