"""A general linear model, read and checked. It needs no compiling, since its sheets are the staged program."""

from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy import sparse

from planner.families.family import Change, Listing, Named, SavedPlan, Totals
from planner.families.model import sheets
from planner.program.choices import Choice
from planner.program.monitor import UNHURRIED, Monitor
from planner.program.staged import Affine, Layout, StagedProgram
from planner.program.timing import Rule, Timing
from planner.study.arrays import Flags, Floats, Ints, Sparse
from planner.study.findings import Finding, Severity
from planner.study.records import Names, Records, Settings
from planner.study.tables import Study
from planner.study.wording import count, counted, listing, number
from planner.uncertainty.sets import NO_OUTAGES, NOTHING_INDUCED, Induced, Outages
from planner.uncertainty.values import Quantity, ValueSpace, per_period

BLOCK = "variables"


@dataclass(frozen=True)
class Terms:
    """Each is a coefficient times a variable times an input. A position of -1 means the objective, or no factor."""

    constraint: Ints
    variable: Ints
    input: Ints
    coefficient: Floats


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


@dataclass(frozen=True)
class ModelData:
    space: ValueSpace
    variables: Names
    stage: Ints
    lower: Floats
    upper: Floats
    is_whole: Flags
    constraints: Names
    row_lower: Floats
    row_upper: Floats
    # The objective's are costs, even where the sheets state a profit.
    terms: Terms
    is_profit: bool
    # The number of each input's value.
    input_values: Ints

    @property
    def outages(self) -> Outages:
        return NO_OUTAGES

    @property
    def induced(self) -> Induced:
        return NOTHING_INDUCED

    @property
    def saved_plan(self) -> SavedPlan | None:
        return None

    @property
    def is_named(self) -> Flags:
        """The variables that mean something to the planner."""
        return np.ones(len(self.stage), dtype=bool)

    def cost_kinds(self) -> list[str]:
        """What each variable's cost is shown under."""
        return [f"Profit, stage {stage}" if self.is_profit else f"Stage {stage}" for stage in self.stage.tolist()]

    def choices(self) -> dict[str, Choice]:
        return {
            name: Choice(Timing(max(0, int(stage) - 2), bool(stage == 1), name), float(low), float(high), bool(whole))
            for name, stage, low, high, whole, is_named in zip(
                self.variables.labels, self.stage, self.lower, self.upper, self.is_whole, self.is_named, strict=True
            )
            if is_named
        }

    @property
    def size(self) -> int:
        return len(self.variables)

    def program(self, uncertain: Ints, monitor: Monitor = UNHURRIED) -> StagedProgram:
        terms, width, height = self.terms, len(self.variables), len(self.constraints)
        # The last entry serves the terms with no input.
        varies = np.append(np.isin(self.input_values, uncertain), False)[terms.input]
        symbol = np.append(np.searchsorted(uncertain, self.input_values), 0)[terms.input]
        known = np.where(varies, 0, terms.coefficient * np.append(self.space.base[self.input_values], 1)[terms.input])

        def affine(which: Flags, positions: Ints, size: int) -> Affine:
            moving = varies[which]
            entries = terms.coefficient[which][moving], (positions[moving], symbol[which][moving])
            slopes: Sparse = sparse.csr_array(entries, shape=(size, len(uncertain)))
            slopes.eliminate_zeros()
            return Affine(np.bincount(positions, known[which], size).astype(float), slopes)

        in_matrix, is_free = (
            (terms.constraint >= 0) & (terms.variable >= 0),
            (terms.constraint >= 0) & (terms.variable < 0),
        )
        keys, entry = np.unique(terms.constraint[in_matrix] * width + terms.variable[in_matrix], return_inverse=True)
        shift, costs = affine(is_free, terms.constraint[is_free], height), {}
        kinds = self.cost_kinds()
        in_order = [kinds[at] for at in np.argsort(self.stage, kind="stable")]
        # What multiplies no variable counts with the last stage.
        kind_of_term = np.array([*kinds, kinds[int(self.stage.argmax())]])[
            terms.variable[charged := terms.constraint < 0]
        ]
        for kind in dict.fromkeys(in_order):
            which = charged.copy()
            which[charged] = kind_of_term == kind
            costs[kind] = affine(which, terms.variable[which] % (width + 1), width + 1)
        period, committed = np.maximum(0, self.stage - 2), self.stage == 1
        named = zip(self.variables.labels, period.tolist(), committed.tolist(), strict=True)
        return StagedProgram(
            periods=len(self.space.periods),
            value_labels=tuple(self.space.label(index) for index in uncertain),
            products=np.zeros((0, 2), dtype=int),
            symbol_period=uncertain % len(self.space.periods),
            lower=self.lower,
            upper=self.upper,
            integer=self.is_whole,
            period=period,
            committed=committed,
            layout=Layout({BLOCK: slice(0, width)}, dict(compress(enumerate(named), self.is_named))),
            row_starts=np.searchsorted(keys // width, np.arange(height + 1)),
            entry_columns=keys % width,
            entries=affine(in_matrix, entry, len(keys)),
            row_lower=self.row_lower - shift.constant,
            row_upper=self.row_upper - shift.constant,
            shift=shift.slopes,
            row_switch=np.full(height, -1),
            rules={row: Rule(name, unit="") for row, name in enumerate(self.constraints.labels)},
            costs=costs,
            shortage=np.zeros(width),
        )

    def operations(self, quantities: Named, solution: Named) -> ModelOperations:
        terms, values = self.terms, solution[BLOCK]
        inputs = np.append(quantities["Input"].ravel()[self.input_values], 1.0)
        charged = (terms.constraint < 0) & (terms.variable >= 0)
        costs = np.bincount(terms.variable[charged], (terms.coefficient * inputs[terms.input])[charged], len(values))
        return ModelOperations(self, values, costs * values * (-1 if self.is_profit else 1) + 0.0)

    def describe_change(self, old: Named, new: Named, unit: str) -> Change | None:
        before, after = np.nan_to_num(old[BLOCK]), np.nan_to_num(new[BLOCK])
        changed = np.flatnonzero(~np.isclose(before, after, rtol=1e-6, atol=1e-9 * np.abs(before).max(initial=0)))
        largest = changed[np.argsort(-np.abs(after - before)[changed], kind="stable")[:2]]
        phrases = [f"{self.variables[at]} to {number(after[at])} instead of {number(before[at])}" for at in largest]
        return (
            Change(f"setting {listing(phrases)}", {BLOCK: np.isin(np.arange(len(before)), largest)})
            if phrases
            else None
        )

    def obstacle(self, quantities: Named, unit: str) -> str:
        return ""

    def sizes(self) -> list[str]:
        whole = f" ({counted(self.is_whole.sum())} whole)" * bool(self.is_whole.any())
        stages = count(len(self.space.periods) + 1, "stage")
        return [count(len(self.variables), "variable") + whole, count(len(self.constraints), "constraint"), stages]

    def commitment_totals(self, plan: Named, unit: str) -> Totals:
        today = np.flatnonzero(~np.isnan(plan[BLOCK]))
        return Totals("The first stage", tuple(self.variables[at] for at in today), plan[BLOCK][today])

    def decision_units(self, unit: str) -> str:
        return "The variables of the first stage."


def read_model(study: Study, settings: Settings, findings: list[Finding]) -> ModelData:
    variables, constraints, terms, inputs = (Records(study, sheet, findings) for sheet in sheets.SHEETS)
    variable_names, constraint_names, input_names = map(_names, (variables, constraints, inputs))
    stage, input_stage = (np.nan_to_num(each.numbers("Stage"), nan=2).astype(int) for each in (variables, inputs))
    space, input_values = input_space(input_names, np.nan_to_num(inputs.numbers("Value")), input_stage, stage)
    for name, names in (("Constraint", constraint_names), ("Input", input_names)):
        if not len(names):
            remedy = f"Clear it, or list it in a sheet called {names.sheet}."
            terms.forbid(np.array(terms.texts(name), dtype=bool), name, f"There is no such {names.noun}.", remedy)
    costs, sign = variables.numbers("Cost"), -1 if settings.flag("Maximise") else 1
    charged = np.flatnonzero(costs)
    nowhere = np.full(len(charged), -1)
    constraint = np.append(terms.references("Constraint", constraint_names), nowhere)
    joined = Terms(
        constraint,
        np.append(terms.references("Variable", variable_names), charged),
        np.append(terms.references("Input", input_names), nowhere),
        np.append(terms.numbers("Coefficient"), costs[charged]) * np.where(constraint < 0, sign, 1),
    )
    if len(unused := np.setdiff1d(np.arange(len(input_names)), joined.input[joined.coefficient != 0])):
        message = f"No term uses {listing([input_names[at] for at in unused])}, which therefore cannot affect any plan."
        remedy = "Use it in a term, or remove it. In Pyomo, a Param made from another copies only its value."
        inputs.report(message, remedy, int(unused[0]), "Input", Severity.WARNING)
    lower, upper = _limits(variables)
    is_whole = variables.flags("Whole")
    return ModelData(
        space,
        variable_names,
        stage,
        np.where(is_whole, np.ceil(lower - 1e-9), lower),
        np.where(is_whole, np.floor(upper + 1e-9), upper),
        is_whole,
        constraint_names,
        *_limits(constraints),
        joined,
        settings.flag("Maximise"),
        input_values,
    )


def input_space(names: Names, base: Floats, input_stage: Ints, stage: Ints) -> tuple[ValueSpace, Ints]:
    """With a period for each stage after today's, and the number of each input's value."""
    last = max(stage.max(initial=2), input_stage.max(initial=2))
    periods = Names([str(each) for each in range(2, last + 1)], "stage", names.sheet)
    space = ValueSpace([Quantity(sheets.INPUT, per_period(base, periods), names, own_period=input_stage - 2)], periods)
    return space, np.arange(len(names)) * len(periods) + input_stage - 2


def _names(records: Records) -> Names:
    """Unlike a planner's names, these may differ in case alone."""
    field = records.sheet.fields[0]
    labels, seen = records.texts(field.name), set()
    for row, label in enumerate(labels):
        if label in seen:
            records.report(f"{label} is already listed.", "Rename or delete one.", row, field.name)
        seen.add(label)
    return Names(labels, field.noun, records.sheet.name)


def _limits(records: Records) -> tuple[Floats, Floats]:
    lower, upper = records.numbers("Lower"), records.numbers("Upper")
    records.forbid(lower > upper, "Lower", "Lower is above Upper.", "Correct one of them.")
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
