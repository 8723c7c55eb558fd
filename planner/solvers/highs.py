"""With resolver.py, the only place that speaks to HiGHS. Every return code is checked."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import highspy
import numpy as np

from planner.program.linear import LinearProgram
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import SolverError, Status, UnboundedError, is_closed
from planner.study.arrays import Floats

_Model = highspy.HighsModelStatus
STOPPED = (_Model.kTimeLimit, _Model.kInterrupt, _Model.kSolutionLimit)
_DOUBTFUL = (_Model.kInfeasible, _Model.kUnboundedOrInfeasible, _Model.kUnknown, _Model.kSolveError)
# Polling for Stop on every simplex iteration costs more than a small LP takes to finish.
_ROWS_WORTH_POLLING = 20_000
_NONZEROS_TO_DOUBT = 1_000_000
# With this few binaries, plain branching is over before heuristics and restarts could pay.
FEW_INTEGERS = 40
# So it is with this many, where each has so many other columns that a sub-MIP is as dear as the whole.
_FEW_BESIDE_FLOWS, _FLOWS_EACH = 100, 15
_LEAN_OPTIONS = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 2,
}


@dataclass(frozen=True)
class Solution:
    status: Status
    objective: float = math.inf
    bound: float = -math.inf
    columns: Floats | None = None
    # The rows' duals, for an LP solved to the end.
    duals: Floats | None = None
    # The columns' duals, from a resolver.
    reduced_costs: Floats | None = None
    # For a tree: every column on every path, where the method has them, by which its answer can be checked.
    paths: Floats | None = None

    def times(self, money: float) -> "Solution":
        return replace(self, objective=self.objective * money, bound=self.bound * money)


@dataclass(frozen=True)
class Accuracy:
    gap: float
    absolute_gap: float = 1e-9
    # How far from a whole number an integer may lie, and a row from its bound.
    tolerance: float = 1e-6
    seed: int = 0
    # Sub-MIP heuristics and restarts cost more than they save where the search is mainly a proof.
    is_lean: bool = False
    # Trying both sides of many branches first costs more than it saves where the LP is large and already tight.
    tries_branches: bool = True
    most_nodes: int = 2**31 - 1
    # How often to branch by hand on an integer that is whole only within the tolerance.
    most_splits: int = 8
    # Try to refute the search's answer by branching on LPs alone.
    is_doubting: bool = False


def solve(program: LinearProgram, accuracy: Accuracy, monitor: Monitor, start: Floats | None = None) -> Solution:
    if monitor.should_stop():
        return Solution(Status.NO_SOLUTION)
    # Fixed integers leave an LP, which HiGHS solves much faster when it is not told of them.
    searched = program.integer & (program.lower < program.upper)
    program = replace(program, integer=searched)
    if accuracy.is_doubting:
        trusting = replace(accuracy, is_doubting=False)
        found = solve(program, trusting, monitor, start)
        is_claim = searched.any() and found.status in (Status.OPTIMAL, Status.INFEASIBLE)
        return _unless_refuted(program, found, trusting, monitor.with_listener(None)) if is_claim else found
    highs = load(program, accuracy)
    if start is not None and searched.any():
        positions = np.flatnonzero(searched & ~np.isnan(start)).astype(np.int32)
        check(highs.setSolution(len(positions), positions, start[positions]))
    mishaps = _watch(highs, program, monitor)
    status = _run(highs, monitor, mishaps)
    if status in _DOUBTFUL:
        # Presolve is known to call some feasible programs infeasible.
        check(highs.clearSolver())
        check(highs.setOptionValue("presolve", "off"))
        status = _run(highs, monitor, mishaps)
    if status == _Model.kInfeasible:
        return Solution(Status.INFEASIBLE, bound=math.inf)
    if status in (_Model.kUnbounded, _Model.kUnboundedOrInfeasible):
        return _unbounded_if_feasible(program, accuracy, monitor)
    if status != _Model.kOptimal and status not in STOPPED:
        raise SolverError(gave_up(highs))
    found = _read(highs, program, accuracy, is_finished=status == _Model.kOptimal)
    if status == _Model.kOptimal and found.status is not Status.OPTIMAL:
        return _without_leaning(program, np.array(highs.getSolution().col_value), found, accuracy, monitor)
    return found


def solve_with_cuts(
    program: LinearProgram,
    cut: Callable[[LinearProgram, Floats], LinearProgram],
    accuracy: Accuracy,
    monitor: Monitor,
    rounds: int = 12,
) -> tuple[LinearProgram, Solution]:
    """The program with the rows that `cut` appends, round by round while they pay, and its relaxation's solution."""
    highs, best, idle = load(program.relaxed(), accuracy), (program, Solution(Status.NO_SOLUTION)), 0
    mishaps = _watch(highs, program.relaxed(), monitor)
    for _ in range(rounds):
        if monitor.should_stop():
            break
        # An LP's time limit counts from the instance's creation.
        if _run(highs, replace(monitor, deadline=monitor.deadline + highs.getRunTime()), mishaps) != _Model.kOptimal:
            break
        found = _read(highs, program.relaxed(), accuracy, is_finished=True)
        is_idle = is_closed(found.bound, best[1].bound, accuracy.gap / 50)
        best, idle, height = (program, found), (idle + 1) * is_idle, len(program.row_lower)
        assert found.columns is not None
        if idle == 2 or len((program := cut(program, found.columns)).row_lower) == height:
            break
        rows, ends = program.matrix[height:], (program.row_lower[height:], program.row_upper[height:])
        starts, columns = rows.indptr.astype(np.int32), rows.indices.astype(np.int32)
        check(highs.addRows(rows.shape[0], *ends, rows.nnz, starts, columns, rows.data))
    return best


def _unless_refuted(program: LinearProgram, found: Solution, accuracy: Accuracy, monitor: Monitor) -> Solution:
    """Among coefficients far apart, HiGHS's MIP search can cut off the optimum where its simplex does not."""
    best, tickets = found, count()
    nodes = [(-math.inf, next(tickets), program.lower, program.upper)]
    for _ in range(int(np.clip(_NONZEROS_TO_DOUBT // max(1, program.matrix.nnz), 3, 300))):
        if not nodes or (best.columns is not None and is_closed(best.objective, nodes[0][0], accuracy.gap)):
            break
        _, _, lower, upper = nodes[0]
        node = replace(program, lower=lower, upper=upper)
        relaxed = solve(node.relaxed(), accuracy, monitor)
        if relaxed.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            break
        heapq.heappop(nodes)
        if relaxed.columns is None or relaxed.objective >= best.objective:
            continue
        rounded = cleaned(relaxed.columns, node)
        if (columns := _polished(node, rounded, accuracy)) is not None:
            cost = float(program.cost @ columns + program.offset)
            if best.columns is None or not is_closed(best.objective, cost, accuracy.gap):
                best = Solution(Status.FEASIBLE, cost, columns=columns)
        distances = np.abs(relaxed.columns - rounded) * program.integer
        if distances[at := int(np.argmax(distances))]:
            below, above = upper.copy(), lower.copy()
            below[at], above[at] = np.floor(relaxed.columns[at]), np.ceil(relaxed.columns[at])
            for ends in ((lower, below), (above, upper)):
                heapq.heappush(nodes, (relaxed.objective, next(tickets), *ends))
    if best is found:
        return found
    bound = min(best.objective, nodes[0][0] if nodes else math.inf)
    return replace(best, status=_status(best.objective, bound, accuracy), bound=bound)


def _without_leaning(
    program: LinearProgram, raw: Floats, found: Solution, accuracy: Accuracy, monitor: Monitor
) -> Solution:
    """Beside a big-M, an integer of 1e-7 buys a real amount. Branch on the one that buys most, as HiGHS would not."""
    leaning = np.abs(raw - np.round(raw)) * program.integer * abs(program.matrix).max(axis=0).toarray().ravel()
    at = int(np.argmax(leaning))
    if leaning[at] <= 1e-9 or not accuracy.most_splits:
        if found.columns is None:
            raise SolverError("The solver’s answer holds only within its rounding tolerance.")
        return found
    lower, upper, whole = program.lower.copy(), program.upper.copy(), float(np.round(raw[at]))
    ends = [(whole, whole), (whole + 1, upper[at]), (lower[at], whole - 1)]
    stricter, parts = replace(accuracy, tolerance=1e-9, most_splits=accuracy.most_splits - 1), []
    for lower[at], upper[at] in [(low, high) for low, high in ends if low <= high]:
        parts.append(solve(replace(program, lower=lower, upper=upper), stricter, monitor.with_listener(None)))
    best = min([found, *parts], key=lambda each: each.objective)
    bound = min(best.objective, max(found.bound, min(each.bound for each in parts)))
    if best.columns is None:
        return Solution(Status.INFEASIBLE if bound == math.inf else Status.NO_SOLUTION, bound=bound)
    return replace(best, status=_status(best.objective, bound, accuracy), bound=bound, duals=None)


def checked(solution: Solution) -> Solution:
    """A solution that was found, or proven not to exist."""
    if solution.status is Status.NO_SOLUTION:
        raise StoppedError
    if solution.status is Status.UNBOUNDED:
        raise UnboundedError("The cost can fall without limit in one of the futures. Look for a negative cost.")
    return solution


def gave_up(highs: Any) -> str:
    return f"The solver gave up ({highs.modelStatusToString(highs.getModelStatus())})."


def load(program: LinearProgram, accuracy: Accuracy) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {
        "output_flag": False,
        "threads": 1,
        "random_seed": accuracy.seed % 2**31,
        "mip_rel_gap": accuracy.gap,
        "mip_abs_gap": accuracy.absolute_gap,
        "mip_feasibility_tolerance": accuracy.tolerance,
        "mip_max_nodes": accuracy.most_nodes,
        # Smaller coefficients are dropped, with only a warning. This is the least that HiGHS allows.
        "small_matrix_value": 1e-12 if np.abs(program.matrix.data).min(initial=1.0) < 1e-8 else 1e-9,
    }
    if len(costs := np.abs(program.cost[program.cost != 0])):
        # Costs times the probabilities of a large tree can be smaller than the usual tolerance.
        options["dual_feasibility_tolerance"] = float(np.clip(1e-5 * np.median(costs), 1e-10, 1e-7))
    if accuracy.tolerance < 1e-8:
        options["primal_feasibility_tolerance"] = 1e-9
    choices = (program.upper - program.lower)[program.integer].sum()
    if accuracy.is_lean or choices <= max(FEW_INTEGERS, min(_FEW_BESIDE_FLOWS, len(program.cost) / _FLOWS_EACH)):
        options |= _LEAN_OPTIONS
    if not accuracy.tries_branches:
        options["mip_pscost_minreliable"] = 0
    for name, value in options.items():
        check(highs.setOptionValue(name, value))
    matrix = program.matrix
    check(
        highs.passModel(
            len(program.cost),
            len(program.row_lower),
            matrix.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            program.offset,
            program.cost,
            program.lower,
            program.upper,
            program.row_lower,
            program.row_upper,
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
            program.integer.astype(np.int32),
        )
    )
    return highs


def _watch(highs: Any, program: LinearProgram, monitor: Monitor) -> list[BaseException]:
    """HiGHS turns an exception in a callback into a failure of its own, so any is kept, to be raised after the run."""
    mishaps: list[BaseException] = []

    def subscribe(callback: Any, listener: Callable[[Any], None]) -> None:
        def listen(event: Any) -> None:
            try:
                listener(event)
            except BaseException as error:
                mishaps.append(error)

        callback.subscribe(listen)

    def poll(event: Any) -> None:
        event.interrupt(bool(mishaps) or monitor.is_cancelled())

    def tell_bounds(event: Any) -> None:
        monitor.report(Bounds(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound))

    def tell_solution(event: Any) -> None:
        found = event.data_out
        columns = cleaned(np.array(found.mip_solution), program)
        monitor.report(Bounds(found.objective_function_value, found.mip_dual_bound, columns))

    if program.integer.any():
        subscribe(highs.cbMipInterrupt, poll)
        if monitor.listener:
            subscribe(highs.cbMipInterrupt, tell_bounds)
            subscribe(highs.cbMipImprovingSolution, tell_solution)
    elif len(program.row_lower) > _ROWS_WORTH_POLLING:
        subscribe(highs.cbSimplexInterrupt, poll)
    return mishaps


def _run(highs: Any, monitor: Monitor, mishaps: list[BaseException]) -> Any:
    check(highs.setOptionValue("time_limit", monitor.seconds_left))
    status = ending(highs)
    if mishaps:
        raise mishaps[0]
    return status


def ending(highs: Any) -> Any:
    failed = highs.run() == highspy.HighsStatus.kError
    if highs.getModelStatus() == _Model.kMemoryLimit:
        raise MemoryError
    return _Model.kSolveError if failed else highs.getModelStatus()


def _unbounded_if_feasible(program: LinearProgram, accuracy: Accuracy, monitor: Monitor) -> Solution:
    if not program.cost.any():
        return Solution(Status.INFEASIBLE, bound=math.inf)
    probe = solve(replace(program, cost=np.zeros_like(program.cost)), accuracy, monitor.with_listener(None))
    if probe.status.has_solution:
        return Solution(Status.UNBOUNDED, -math.inf)
    return probe if probe.status is Status.INFEASIBLE else Solution(Status.NO_SOLUTION)


def _read(highs: Any, program: LinearProgram, accuracy: Accuracy, *, is_finished: bool) -> Solution:
    info = highs.getInfo()
    is_mip = bool(program.integer.any())
    bound = info.mip_dual_bound if is_mip else info.objective_function_value if is_finished else -math.inf
    if not is_finished and info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return Solution(Status.NO_SOLUTION, bound=bound)
    rounded = cleaned(np.array(highs.getSolution().col_value), program)
    columns = _polished(program, rounded, accuracy) if is_mip else rounded
    if columns is None:
        return Solution(Status.NO_SOLUTION, bound=bound)
    objective = float(program.cost @ columns + program.offset)
    status = Status.OPTIMAL if is_finished and not is_mip else _status(objective, bound, accuracy)
    duals = np.array(highs.getSolution().row_dual) if is_finished and not is_mip else None
    return Solution(status, objective, min(bound, objective), columns, duals)


def _status(objective: float, bound: float, accuracy: Accuracy) -> Status:
    is_proven = is_closed(objective, bound, accuracy.gap) or objective - bound <= accuracy.absolute_gap
    return Status.OPTIMAL if is_proven else Status.FEASIBLE


def cleaned(columns: Floats, program: LinearProgram) -> Floats:
    columns = np.where(program.integer | (np.abs(columns) < 1e-10), np.round(columns), columns)
    # Adding zero turns -0.0 into 0.0.
    return np.clip(columns, program.lower, program.upper) + 0.0


def _polished(program: LinearProgram, columns: Floats, accuracy: Accuracy) -> Floats | None:
    """Solve again around the rounded integers, so that no flow leans on an integer that was only nearly 1."""
    fixed = replace(
        program,
        lower=np.where(program.integer, columns, program.lower),
        upper=np.where(program.integer, columns, program.upper),
    )
    polished = None if program.integer.all() else solve(fixed, accuracy, Monitor()).columns
    if polished is not None:
        return polished
    activity = program.matrix @ columns
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    return None if (excess > 1e-6 * (1 + abs(program.matrix) @ np.abs(columns))).any() else columns


def check(code: Any) -> None:
    if code == highspy.HighsStatus.kError:
        raise SolverError("The solver refused the model.")
