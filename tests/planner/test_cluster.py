"""A real scheduler with two workers, on loopback."""

import socket
import threading
import time
from dataclasses import replace

import pytest

from planner.insights.questions import AskCheck, AskRisk, AskStress
from planner.program.monitor import Monitor, StoppedError, Threads
from planner.solvers.cluster import _clients, connect
from planner.solving.options import Options
from tests.support import SAMPLES, UNHURRIED, answer_to, compared, plan_of, uniform_shop
from tests.unfolding import stock_year
from ui.launch import main

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    options = {"n_workers": 2, "threads_per_worker": 1, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(**options, **loopback) as running:
        yield running
        for client in list(_clients.values()):
            client.close()


def figures_of(results):
    answers = [answer_to(results, question) for question in (AskStress(200), AskCheck())]
    points = [(point.plan.decisions, point.bad_cost) for point in answer_to(results, AskRisk()).points]
    plans = [(replace(each.plan, seconds=0), each.outcomes.costs.tolist()) for each in results.plans.values()]
    return plans, answers, points


@pytest.mark.long
def test_the_cluster_gives_what_this_computer_gives(cluster):
    options = Options(gap=0.01, seed=3)
    before = cluster.scheduler.n_tasks
    remote = figures_of(compared(uniform_shop(), replace(options, scheduler=cluster.scheduler_address)))
    assert cluster.scheduler.n_tasks > before + 50
    assert remote == figures_of(compared(uniform_shop(), options))


@pytest.mark.long
@pytest.mark.parametrize("periods", [4, 7])
def test_cuts_are_made_on_the_cluster(cluster, periods):
    study, before, options = stock_year(periods), cluster.scheduler.n_tasks, Options(time_limit=UNHURRIED)
    remote = plan_of(study, "stochastic", replace(options, scheduler=cluster.scheduler_address), "sddp")
    assert cluster.scheduler.n_tasks > before
    assert remote.objective == pytest.approx(plan_of(study, "stochastic", options, "sddp").objective, rel=1e-3)


def test_a_long_task_can_ask_whether_to_stop(cluster):
    monitor = Monitor()

    def ask(_):
        time.sleep(1.1)
        return monitor.should_stop()

    assert connect(cluster.scheduler_address, Threads(1)).map(ask, range(2)) == [False, False]


def test_a_stop_reaches_the_workers(cluster):
    executor, stop = connect(cluster.scheduler_address, Threads(1)), threading.Event()
    monitor = Monitor(stop.is_set)

    def wait(_):
        while not monitor.should_stop():
            time.sleep(0.01)

    timer = threading.Timer(0.5, stop.set)
    timer.start()
    with pytest.raises(StoppedError):
        executor.map(wait, range(2))
    assert executor.map(abs, [-1, -2]) == [1, 2]


def test_a_worker_that_dies_midway_loses_nothing(cluster, tmp_path):
    marker = tmp_path / "died"

    def square(number):
        import os

        if number == 5 and not marker.exists():
            marker.touch()
            os._exit(1)
        return number**2

    assert connect(cluster.scheduler_address, Threads(1)).map(square, range(12)) == [each**2 for each in range(12)]
    assert marker.exists()


def test_a_scheduler_that_does_not_answer_is_named(capsys, monkeypatch):
    monkeypatch.setattr("planner.solvers.cluster._SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert main(["compare", str(SAMPLES / "road-salt.xlsx"), "--scheduler", address]) == 2
    assert f"No Dask scheduler answers at {address}. You can solve on this computer" in capsys.readouterr().err
