import numpy as np
import pytest

from planner.checking.problem import check_study
from planner.program.formulation import Formulation
from planner.program.linear import Assembly
from planner.program.monitor import Monitor
from planner.program.status import SolverError
from planner.solvers import highs
from planner.solvers.highs import Accuracy
from tests.support import newsvendor


def program(cost, integer, lower=-np.inf, upper=np.inf, coefficient=2.0):
    assembly = Assembly()
    column = assembly.columns(1, integer=integer)
    assembly.charge(column, cost)
    assembly.rows((coefficient, column), lower=lower, upper=upper)
    return assembly.finish()


@pytest.mark.parametrize(
    ("linear", "status"),
    [
        (program(1, True, lower=3), "optimal"),
        (program(1, True, lower=3, upper=3), "infeasible"),
        (program(1, False, upper=-1), "infeasible"),
        (program(-1, False, lower=3), "unbounded"),
        (program(-1, True, lower=3), "unbounded"),
    ],
)
def test_each_outcome_has_its_status(linear, status):
    assert highs.solve(linear, Accuracy(0), Monitor()).status == status


def test_no_time_gives_no_solution():
    solution = highs.solve(program(1, True, lower=3), Accuracy(0), Monitor().lasting(0))
    assert (solution.status, solution.columns) == ("no_solution", None)


def test_a_model_that_the_solver_refuses_is_an_error_not_a_zero():
    with pytest.raises(SolverError, match="refused"):
        highs.solve(program(1, False, lower=3, coefficient=1e16), Accuracy(0), Monitor())


def test_a_product_of_decisions_is_refused():
    futures = check_study(newsvendor()).required().futures
    future = Formulation(futures.space, futures.indices)
    with pytest.raises(ValueError, match="not linear"):
        future.decide("x", np.ones(1, dtype=bool)) * future.decide("y", np.ones(1, dtype=bool))


@pytest.mark.parametrize("fault", [ZeroDivisionError, MemoryError])
def test_our_own_fault_in_a_callback_is_not_blamed_on_the_numbers(fault):
    def listen(_):
        raise fault

    assembly = Assembly()
    columns = assembly.columns(30, upper=1, integer=True)
    assembly.charge(columns, -(np.arange(31.0, 61) ** 1.1))
    assembly.rows((np.arange(31.0, 61)[None, :], columns), upper=500.5)
    with pytest.raises(fault):
        highs.solve(assembly.finish(), Accuracy(0), Monitor().with_listener(listen))
