"""Section 4.3: a scenario costs at least as much as some leaf of a truncated search, so more than their envelope."""

from dataclasses import dataclass

import numpy as np

from planner.methods.disjunctive.convexifying import Convexified
from planner.methods.disjunctive.subproblems import SubproblemSolution
from planner.program.monitor import Monitor
from planner.solvers.resolver import Resolver
from planner.study.arrays import Floats


@dataclass(frozen=True)
class LeafCut:
    cut: Floats
    # Whether it gives the scenario's true cost at the point.
    is_exact: bool
    nodes: int


def cut_from_leaves(
    state: Convexified, path: int, point: Floats, root: SubproblemSolution, most_nodes: int, monitor: Monitor
) -> LeafCut:
    """The best leaf is branched on first."""
    problems, extended, resolver, nodes = state.problems, np.append(point, 1.0), Resolver(), 0
    leaves = [(root, problems.box)]
    while True:
        leaves.sort(key=lambda leaf: leaf[0].cut @ extended)
        best, box = leaves[0]
        is_exact = best.columns is not None and not problems.fractions(best.columns).any()
        if is_exact or best.columns is None or nodes >= most_nodes:
            break
        column, leaves, nodes = int(problems.fractions(best.columns).argmax()), leaves[1:], nodes + 1
        for value in (0, 1):
            child = box.copy()
            child[:, column] = value
            answer = problems.solve(path, point, resolver, monitor, child)
            if answer.columns is None:
                # Any multiple of a failure can be added, since it is at most zero wherever the leaf is possible.
                rise = 1 + abs(best.cut @ extended)
                answer = SubproblemSolution(best.cut + answer.cut * rise / max(answer.cut @ extended, 1e-3), None)
            leaves.append((answer, child))
    cut = state.region.envelope(np.array([each.cut for each, _ in leaves]), point, monitor)
    return LeafCut(cut, is_exact and bool(np.isclose(cut @ extended, best.cut @ extended, rtol=1e-9, atol=1e-9)), nodes)
