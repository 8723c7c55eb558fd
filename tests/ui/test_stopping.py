"""Stop, closing, and a solver that dies, each in the middle of a long search."""

import math
import subprocess
import sys

import psutil
import pytest

from tests.random_studies import Dice
from tests.support import newsvendor, study_of


def slow_study():
    """Whole customers packed into tight sites: plans come at once, and a proof takes hours."""
    dice = Dice(3)
    sites, customers = [f"S{i}" for i in range(8)], [f"C{j}" for j in range(20)]
    return study_of(
        "facility",
        {"Single sourcing": "yes"},
        Sites=[
            ("Site", "Fixed cost", "Capacity"),
            *((name, dice.randint(900, 1100), dice.randint(300, 420)) for name in sites),
        ],
        Customers=[("Customer", "Demand", "Shortage cost"), *((name, 60, 30) for name in customers)],
        Lanes=[("From", "To", "Cost"), *((site, name, dice.randint(1, 9)) for site in sites for name in customers)],
        Scenarios=[
            ("Scenario", *(f"Demand: {name}" for name in customers)),
            *((f"F{number}", *(dice.randint(30, 110) for _ in customers)) for number in range(12)),
        ],
    )


@pytest.fixture
def searching(app):
    """The solver's process, once the stochastic search has a plan and a bound."""
    app.open(slow_study())
    app.press(app.window.commands.solve)
    progress = app.window.workspace.solving.progress
    app.wait(lambda: "stochastic" in progress and math.isfinite(progress["stochastic"].gap))
    return psutil.Process(app.window.workspace.solving.process.pid)


def test_stop_keeps_the_best_plan_which_can_then_be_evaluated(app, searching):
    assert "gap" in app.plans.progress.lanes["stochastic"].bounds.text()
    app.press(app.window.commands.stop)
    app.wait_for_plans()
    plan = app.window.workspace.solving.results.entries["stochastic"].plan
    assert (plan.status, len(plan.decisions)) == ("feasible", 8)
    assert "Stopped early" in app.plans.cautions.text
    app.click(app.plans.state.button)
    app.wait_for_plans()
    entry = app.window.workspace.solving.results.entries["stochastic"]
    assert entry.plan.decisions == plan.decisions
    assert plan.bound <= entry.outcomes.expected_cost <= plan.objective + 1e-6
    assert entry.plan.objective == pytest.approx(entry.outcomes.expected_cost)


@pytest.mark.long
def test_a_solver_that_ignores_stop_is_ended_and_its_plan_kept(app, searching):
    searching.suspend()
    app.press(app.window.commands.stop)
    app.wait_for_plans()
    assert not searching.is_running()
    assert app.window.workspace.solving.results.entries["stochastic"].plan.status == "feasible"


@pytest.mark.long
def test_closing_during_a_solve_leaves_no_process(app, searching):
    app.answer_question("Discard")
    app.window.close()
    app.wait(lambda: not app.window.isVisible())
    assert not searching.is_running()


@pytest.mark.long
def test_a_crash_is_a_message_and_the_next_solve_works(app, searching):
    searching.kill()
    app.wait_for_plans()
    assert "ended unexpectedly" in app.plans.failure.text
    app.answer_question("Discard")
    app.open(newsvendor())
    app.solve()
    assert (app.plans.failure.text, len(app.window.workspace.solving.results.plans)) == ("", 3)


@pytest.mark.long
def test_opening_another_file_drops_the_old_search(app, searching):
    app.answer_question("Discard")
    app.open(newsvendor())
    assert app.window.workspace.solving.results is None
    app.solve()
    assert app.window.workspace.solving.results.entries["stochastic"].plan.objective == pytest.approx(30)


def test_the_solver_does_not_outlive_a_window_that_is_killed():
    script = (
        "from planner.solver_process import SolverProcess; solver = SolverProcess(); solver.warm_up(); "
        "print(solver.pid, flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as window:
        solver = psutil.Process(int(window.stdout.readline()))
        window.kill()
        # The solver shares this pipe, which therefore closes only when it has gone too.
        window.communicate(timeout=30)
    psutil.wait_procs([solver], timeout=1)
    assert not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE
