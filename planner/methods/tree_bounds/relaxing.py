"""Lower bounds: each scenario copies every decision, and only some nonanticipativity constraints (ties) hold."""

from dataclasses import dataclass

import numpy as np

from planner.methods.evaluation.second_stage import batches
from planner.methods.graphs import components
from planner.program.certificate import Nonanticipativity, Relaxation, Scheme
from planner.program.linear import Assembly
from planner.program.monitor import Executor, Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import Status
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.tree import ROOT, ScenarioTree, first_sharers


@dataclass(frozen=True)
class Relaxed:
    # Infinite where even the relaxation has no solution.
    bound: float
    # Every column on every path.
    columns: Floats | None


def owners_in_order(tree: ScenarioTree) -> Ints:
    """For each path, the node that commits for the first period, the one that learns it, and so on."""
    return np.stack([tree.committed_at, tree.known_at], axis=2).reshape(len(tree), -1)


def moment_of(program: StagedProgram) -> Ints:
    """Each column's place in that order."""
    return 2 * program.period + ~program.committed


def relax(
    program: StagedProgram,
    tree: ScenarioTree,
    how: Relaxation,
    accuracy: Accuracy,
    monitor: Monitor,
    executor: Executor,
) -> Relaxed:
    """Copies that stay tied become one column, and scenarios that are no longer tied at all are solved apart."""
    merged, part = _merged_copies(program, tree, how, np.random.default_rng([accuracy.seed, 4]))
    order = np.argsort(part, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(part[order])) + 1)

    def solve_batch(batch: Ints) -> list[tuple[Solution, Ints]]:
        return [_solve_part(program, tree, parts[at], merged, accuracy, monitor.with_listener(None)) for at in batch]

    solved = [each for batch in executor.map(solve_batch, batches(len(parts))) for each in batch]
    statuses = {solution.status for solution, _ in solved}
    if Status.INFEASIBLE in statuses or Status.UNBOUNDED in statuses:
        return Relaxed(np.inf if Status.INFEASIBLE in statuses else -np.inf, None)
    columns = np.empty((len(tree), program.width))
    for paths, (solution, positions) in zip(parts, solved, strict=True):
        if solution.columns is None:
            raise StoppedError
        columns[paths] = solution.columns[positions]
    return Relaxed(
        sum(each.bound * tree.probabilities[paths].sum() for paths, (each, _) in zip(parts, solved, strict=True)),
        columns,
    )


def _merged_copies(
    program: StagedProgram, tree: ScenarioTree, how: Relaxation, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """A number for each path's copy of each column, and one for each path, which are equal where they are tied."""
    owners, moment, width = owners_in_order(tree), moment_of(program), program.width
    partners = _partners(owners, how.ties)
    is_tied = (partners != np.arange(len(tree))[:, None])[:, moment] & (program.lower < program.upper)
    is_tied &= ~_cut(owners, moment, how, random)
    path, column = np.nonzero(is_tied)
    partner = partners[path, moment[column]]
    # Only copies in a tie enter the graph, since most nodes own few of the columns.
    ends, edges = np.unique(np.concatenate([path * width + column, partner * width + column]), return_inverse=True)
    labels = components(edges[: len(path)], edges[len(path) :], len(ends))
    merged, is_copy = np.arange(len(tree) * width), ends < len(tree) * width
    merged[ends[is_copy]] = len(merged) + labels[is_copy]
    by_label = len(tree) + labels[edges.reshape(2, -1)]
    is_path = partner < len(tree)
    links = np.concatenate([path, partner[is_path]]), np.concatenate([by_label[0], by_label[1][is_path]])
    return merged.reshape(len(tree), width), components(*links, len(tree) + len(ends))[: len(tree)]


def _partners(owners: Ints, ties: Nonanticipativity) -> Ints:
    """For each path and moment: the path that it is tied to, or itself, or beyond the paths, a node's own copy."""
    paths, first = np.arange(len(owners))[:, None], first_sharers(owners)
    if ties is Nonanticipativity.NODE:
        return len(owners) + owners
    if ties is Nonanticipativity.BRANCH:
        # The first path through the last node that it shares with an earlier one.
        return np.where(first < paths, np.where(first < paths, first, -1).max(axis=1, keepdims=True), paths)
    previous = np.empty_like(owners)
    for at, nodes in enumerate(owners.T):
        order = np.argsort(nodes, kind="stable")
        previous[order, at] = np.roll(order, 1)
    return np.where(first < paths, previous, paths)


def _cut(owners: Ints, moment: Ints, how: Relaxation, random: np.random.Generator) -> Flags:
    """For each path and column, whether its tie is cut."""
    if how.scheme is Scheme.LATER:
        return np.asarray(owners != ROOT)[:, moment]
    if how.scheme is Scheme.SINGLE:
        return random.random((len(owners), len(moment))) < how.share
    # A pair is a path and a node, which stands at the moment when the path first meets it.
    met = (owners[:, :, None] == owners[:, None, :]).argmax(axis=2)
    is_cut = (random.random(owners.shape) < how.share) & (met == np.arange(owners.shape[1]))
    if how.scheme is Scheme.FORWARD:
        is_cut = np.logical_or.accumulate(is_cut, axis=1)
    return np.take_along_axis(is_cut, met, axis=1)[:, moment]


def _solve_part(
    program: StagedProgram, tree: ScenarioTree, paths: Ints, merged: Ints, accuracy: Accuracy, monitor: Monitor
) -> tuple[Solution, Ints]:
    """With the positions of each path's columns in the solution."""
    _, first, positions = np.unique(merged[paths], return_index=True, return_inverse=True)
    positions, original, assembly = positions.reshape(len(paths), -1), first % program.width, Assembly()
    assembly.columns(len(first), program.lower[original], program.upper[original], program.integer[original])
    part = tree.subtree(paths)
    for values, chance, columns in zip(part.values, part.probabilities.tolist(), positions, strict=True):
        symbols = program.symbols(values)
        (lower, upper), cost = program.row_bounds_at(symbols), program.cost.at(symbols)
        assembly.rows((program.matrix_at(symbols), columns), lower=lower, upper=upper)
        assembly.charge(columns, chance * cost[:-1])
        assembly.offset += chance * cost[-1]
    return highs.solve(assembly.finish(), accuracy, monitor), positions
