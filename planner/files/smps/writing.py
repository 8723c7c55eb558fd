"""A study's model for other solvers: the whole tree as MPS, or its stages and scenarios as SMPS."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

from planner.checking.problem import Problem
from planner.files import smps
from planner.files.writing import check_destination, write_atomically
from planner.methods.trees.extensive_form import build_extensive_form
from planner.methods.trees.risk import MeanAndTail
from planner.methods.trees.service import with_service
from planner.program.linear import LinearProgram
from planner.program.staged import StagedProgram
from planner.solving.options import Options
from planner.solving.scenarios import PLANNING, scenarios_of
from planner.study.arrays import Floats, Ints
from planner.study.findings import refusal
from planner.uncertainty.tree import ROOT, ScenarioTree, first_sharers

_OBJECTIVE = "COST"


def export_model(problem: Problem, options: Options, path: Path) -> list[Path]:
    """The ending chooses the format. Returns the files written."""
    is_whole_tree = path.suffix.lower() == ".mps"
    paths = smps.files_written_for(path)
    if not is_whole_tree and path.suffix.lower() != smps.CORE[0]:
        raise refusal(f"{path.name} is not the name of a model.", "End it with .cor for SMPS, or with .mps.")
    for each in paths:
        check_destination(each, problem.study.provenance.files, ending=each.suffix.lower())
    program = problem.data.program(problem.futures.indices)
    tree = scenarios_of(problem, program, options.seed, PLANNING)
    [name] = _plain([problem.study.name])
    if is_whole_tree:
        texts = [
            _whole_tree(
                name,
                program,
                tree,
                MeanAndTail(problem.risk_weight, problem.risk_level),
                problem.service_level * (len(tree) > 1),
            )
        ]
    elif problem.risk_weight or problem.service_level:
        setting = "Risk weight" if problem.risk_weight else "Service level"
        raise refusal(f"SMPS cannot hold a {setting}.", "Clear the setting, or export as .mps.")
    else:
        texts = _Staging(program, tree).files(name)
    for each, lines in zip(paths, texts, strict=True):
        write_atomically(each, "\n".join([*lines, "ENDATA", ""]).encode("ascii"))
    return paths


def _whole_tree(
    name: str, program: StagedProgram, tree: ScenarioTree, risk: MeanAndTail, service: float
) -> Iterable[str]:
    form = build_extensive_form(program, tree, risk, {})
    form = with_service(form, program, tree, service) if service else form
    labels, own = [f"risk{at}" for at in range(len(form.linear.cost))], _column_labels(program)
    for path in reversed(range(len(tree))):
        for column, position in enumerate(form.positions[path].tolist()):
            labels[position] = own[column] + f".s{path + 1}" * bool(position != form.root_positions[column])
    return _mps(name, form.linear, [f"R{row + 1}" for row in range(len(form.linear.row_lower))], _plain(labels))


def _column_labels(program: StagedProgram) -> list[str]:
    labels = [""] * program.width
    for block, columns in program.layout.blocks.items():
        numbers = np.append(np.arange(program.width), -1)[columns]
        for at, column in enumerate(numbers[numbers >= 0].tolist()):
            labels[column] = f"{block}{at + 1}"
    for column, (name, _, _) in program.layout.named.items():
        labels[column] = name
    return labels


def _plain(labels: Iterable[str]) -> list[str]:
    """Distinct words of ASCII."""
    names, taken = [], {_OBJECTIVE, "RHS", "RANGES", "BND", "MARKER", "ROOT", "SC"}
    for number, label in enumerate(labels):
        name = re.sub(r"[^\w.]+", "_", unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()).strip(
            "_"
        )[:200]
        while not name or name.upper() in taken:
            name += f"_{number + 1}"
        taken.add(name.upper())
        names.append(name)
    return names


def _sides(linear: LinearProgram) -> Floats:
    return np.where(
        np.isfinite(linear.row_lower), linear.row_lower, np.where(np.isfinite(linear.row_upper), linear.row_upper, 0)
    )


def _mps(name: str, linear: LinearProgram, rows: Sequence[str], columns: Sequence[str]) -> Iterator[str]:
    yield from (f"NAME {name}", "ROWS", f" N {_OBJECTIVE}")
    for row, lower, upper in zip(rows, linear.row_lower.tolist(), linear.row_upper.tolist(), strict=True):
        yield f" {'E' if lower == upper else 'G' if lower > -math.inf else 'L' if upper < math.inf else 'N'} {row}"
    yield "COLUMNS"
    matrix, is_whole = sparse.csc_array(linear.matrix), False
    for at, column in enumerate(columns):
        if linear.integer[at] != is_whole:
            is_whole = not is_whole
            yield f"    MARKER 'MARKER' '{'INTORG' if is_whole else 'INTEND'}'"
        yield f"    {column} {_OBJECTIVE} {linear.cost.item(at)!r}"
        entries = slice(matrix.indptr[at], matrix.indptr[at + 1])
        for row, value in zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True):
            yield f"    {column} {rows[row]} {value!r}"
    yield from ["    MARKER 'MARKER' 'INTEND'"] * is_whole
    yield from ("RHS", *[f"    RHS {_OBJECTIVE} {-float(linear.offset)!r}"] * bool(linear.offset))
    yield from (f"    RHS {row} {side!r}" for row, side in zip(rows, _sides(linear).tolist(), strict=True))
    spans = (linear.row_upper - linear.row_lower).tolist()
    if ranges := [f"    RANGES {row} {span!r}" for row, span in zip(rows, spans, strict=True) if 0 < span < math.inf]:
        yield from ("RANGES", *ranges)
    yield "BOUNDS"
    for column, lower, upper, whole in zip(
        columns, linear.lower.tolist(), linear.upper.tolist(), linear.integer, strict=True
    ):
        if lower:
            yield f" LO BND {column} {lower!r}" if lower > -math.inf else f" MI BND {column}"
        if upper < math.inf:
            yield f" UP BND {column} {upper!r}"
        elif whole:
            # Some readers take a whole column with no bound to be binary.
            yield f" PL BND {column}"


class _Staging:
    """A stage is a way in which the tree's nodes tell its paths apart. Each must know all that the last one did."""

    def __init__(self, program: StagedProgram, tree: ScenarioTree) -> None:
        self._program, self._tree = program, tree
        owners = np.concatenate([np.full((len(tree), 1), ROOT), tree.known_at, tree.committed_at], axis=1)
        # For each path, the first path through the same node. The root stays apart even where there is one path.
        firsts = np.where(owners == ROOT, -1, first_sharers(owners)).T
        self._stages: list[Ints] = []
        for each in sorted(firsts, key=lambda each: (len(np.unique(each)), -int((each < 0).sum()))):
            if not any((each == stage).all() for stage in self._stages):
                self._stages.append(each)
        for earlier, later in zip(self._stages, self._stages[1:], strict=False):
            if (later < 0).any() or (earlier[later] != earlier).any():
                raise refusal("This tree is too uneven to have the stages that SMPS needs.", "Export it as .mps.")
        stage_of = np.array(
            [next(at for at, stage in enumerate(self._stages) if (each == stage).all()) for each in firsts]
        )[1:]
        count = len(self._stages)
        # Every stage gets a column fixed at 1 and a row, so that none is empty. The last column carries the constant.
        self._column_stage = np.append(stage_of[program.period + program.periods * program.committed], range(count))
        self._row_stage = np.append(
            stage_of[program.row_period + program.periods * program.row_committed], range(count)
        )
        self._columns, self._rows = (np.argsort(each, kind="stable") for each in (self._column_stage, self._row_stage))

    def files(self, name: str) -> list[Iterable[str]]:
        program, count = self._program, len(self._stages)
        labels = _plain([*_column_labels(program), *(f"one{stage + 1}" for stage in range(count))])
        columns, rows = [labels[at] for at in self._columns], [f"R{row + 1}" for row in range(len(self._rows))]
        starts = (np.searchsorted(np.sort(each), range(count)) for each in (self._column_stage, self._row_stage))
        periods = [
            f"    {columns[column]} {rows[row]} STAGE{at + 1}"
            for at, (column, row) in enumerate(zip(*starts, strict=True))
        ]
        linears = self._paths()
        return [
            _mps(name, linears[0], rows, columns),
            [f"TIME {name}", "PERIODS", *periods],
            self._scenarios(name, linears, rows, columns),
        ]

    def _paths(self) -> list[LinearProgram]:
        program, tree, count = self._program, self._tree, len(self._stages)
        symbols = [program.symbols(values) for values in tree.values]
        costs = np.insert([program.cost.at(each) for each in symbols], [program.width] * (count - 1), 0, axis=1)
        for stage, firsts in enumerate(self._stages):
            # A cost that is known only after its decision is, for the expected cost, as good as its mean there.
            own = np.flatnonzero((self._column_stage == stage) & (costs != costs[np.maximum(firsts, 0)]).any(axis=0))
            for first in np.unique(firsts) if len(own) else ():
                paths = np.flatnonzero(firsts == first)
                costs[np.ix_(paths, own)] = tree.subtree(paths).probabilities @ costs[np.ix_(paths, own)]
        ones, linears = np.ones(count), []
        for cost, each in zip(costs, symbols, strict=True):
            lower, upper = program.row_bounds_at(each)
            # A row that does not apply in this scenario is emptied, since its kind cannot change.
            applies = np.isfinite(lower) | np.isfinite(upper)
            matrix = program.matrix_at(each)
            matrix.data = np.where(applies[program.entry_rows], matrix.data, 0.0)
            shift = np.where(np.isfinite(program.row_lower), program.row_lower, program.row_upper)
            idle = (
                np.subtract(side, shift, out=side.copy(), where=np.isfinite(side))
                for side in (program.row_lower, program.row_upper)
            )
            lower, upper = (
                np.append(np.where(applies, side, rest), ones) for side, rest in zip((lower, upper), idle, strict=True)
            )
            whole = LinearProgram(
                cost[self._columns],
                np.append(program.lower, ones)[self._columns],
                np.append(program.upper, ones)[self._columns],
                np.append(program.integer, ones < 0)[self._columns],
                sparse.block_diag([matrix, sparse.eye_array(count)], format="csr"),
                lower[self._rows],
                upper[self._rows],
            )
            linears.append(replace(whole, matrix=whole.matrix[self._rows][:, self._columns]))
        return linears

    def _scenarios(self, name: str, linears: list[LinearProgram], rows: list[str], columns: list[str]) -> Iterator[str]:
        """A scenario from the root lists its differences from the core, and any other those from its parent."""
        yield from (f"STOCH {name}", "SCENARIOS DISCRETE")
        names = _plain(self._tree.names)
        for path, linear in enumerate(linears):
            stage = next(at for at, firsts in enumerate(self._stages) if firsts[path] == path)
            parent = int(self._stages[stage - 1][path])
            chance = self._tree.probabilities.item(path)
            yield f" SC {names[path]} {'ROOT' if parent < 0 else names[parent]} {chance!r} STAGE{stage + 1}"
            other = linears[max(parent, 0)]
            sides = _sides(linear)
            yield from (f"    RHS {rows[at]} {sides.item(at)!r}" for at in np.flatnonzero(sides != _sides(other)))
            yield from (
                f"    {columns[at]} {_OBJECTIVE} {linear.cost.item(at)!r}"
                for at in np.flatnonzero(linear.cost != other.cost)
            )
            changed = (linear.matrix != other.matrix).tocoo()
            values = linear.matrix[changed.row, changed.col].tolist() if changed.nnz else []
            yield from (
                f"    {columns[at]} {rows[row]} {value!r}"
                for row, at, value in zip(changed.row, changed.col, values, strict=True)
            )
