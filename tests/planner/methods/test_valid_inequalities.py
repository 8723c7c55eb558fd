"""Ntaimo's inequalities, against every point."""

from itertools import product

import numpy as np
import pytest

from planner.methods.trees.extensive_form import build_extensive_form, decided_at_root
from planner.methods.trees.valid_inequalities import with_covers, without_absent_clients
from planner.program.monitor import Monitor
from planner.solvers import highs
from tests.planner.methods.test_disjunctive import task_of
from tests.random_programs import server_location


@pytest.mark.parametrize("seed", range(12))
def test_lifted_covers_hold_everywhere_and_no_factor_can_rise(seed):
    task = task_of(server_location(seed, 1, 8, 2))
    program = with_covers(task.program, decided_at_root(task.program, task.tree))
    matrix = program.matrix_at(program.symbols(task.tree.values[0])).toarray()
    # The columns are the switch, the overflow and the clients.
    points = np.array([(switch, 0, *clients) for switch, *clients in product((0.0, 1.0), repeat=9)])
    points[:, 1] = np.maximum(points @ matrix[0], 0) / -matrix[0, 1]
    fitting = points[(points[:, 0] == 1) & (points[:, 1] == 0)]
    covers = matrix[task.program.height :]
    assert len(covers) or (fitting[:, 2:].sum(axis=1) == 8).any()
    for cover in covers:
        assert (points @ cover).max() <= 1e-9
        assert all(not (own := fitting[fitting[:, at] == 1]).size or (own @ cover).max() == 0 for at in range(2, 10))


def test_absent_clients_leave_the_capacity_rows():
    task = task_of(server_location(0))
    linear = build_extensive_form(task.program, task.tree, task.risk, {}).linear
    tighter, absent = without_absent_clients(linear), int((task.tree.values == 0).sum())
    assert linear.matrix.nnz - tighter.matrix.nnz == 2 * 3 * absent > 0
    old, new = (highs.solve(each, task.accuracy, Monitor()).objective for each in (linear, tighter))
    assert new == pytest.approx(old)
