import io
import json
import subprocess
import sys

import pytest

from planner.files.tidy import write_tidy_workbook
from planner.insights.summary import KEYS
from tests.support import changed, newsvendor, write_sheets
from ui.launch import main


@pytest.fixture
def run(tmp_path, capsys):
    def call(command, study, *flags):
        write_tidy_workbook(study, tmp_path / "in.xlsx", "")
        status = main([command, str(tmp_path / "in.xlsx"), *flags])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in flags else out, err

    return call


def test_solve_prints_one_object_and_progress_beside_it(run):
    status, plan, progress = run("solve", newsvendor(), "--approach", "stochastic", "--json")
    assert status == 0
    assert plan | {"seconds": 0} == {
        "status": "optimal",
        "objective": 30,
        "bound": 30,
        "gap": 0,
        "confidence": 1,
        "method": "whole-tree",
        "seconds": 0,
        "note": "",
        "decisions": {"Open: Depot": 1, "Capacity: Depot": 30},
    }
    assert "stochastic: searching" in progress


def test_risk_flags_override_the_workbook(run):
    flags = ("--approach", "stochastic", "--json")
    assert run("solve", newsvendor(1.5), *flags)[1]["objective"] == pytest.approx(25)
    assert run("solve", newsvendor(1.5), *flags, "--risk-weight", "1", "--risk-level", "0.5")[1][
        "objective"
    ] == pytest.approx(30)


def test_compare_gives_null_and_a_name_where_a_plan_fails(run, tmp_path):
    status, content, _ = run("compare", newsvendor(None), "--json", "--report", str(tmp_path / "out.xlsx"))
    plans = content["plans"]
    assert (status, list(plans)) == (0, ["deterministic", "stochastic", "robust"])
    assert (plans["deterministic"]["expected_cost"], plans["deterministic"]["fails_in"]) == (None, ["High"])
    assert (plans["stochastic"]["expected_cost"], plans["stochastic"]["worst_scenario_cost"]) == (30, 30)
    assert (tmp_path / "out.xlsx").exists()


def test_text_output_has_the_verdict_and_the_decisions(run):
    assert "saves 5 (14%)" in run("compare", newsvendor())[1]
    assert run("solve", newsvendor(), "--approach", "robust")[1].split()[-3:] == ["Capacity:", "Depot", "30"]


def test_no_plan_exits_with_1_and_the_reason(run):
    study = changed(newsvendor(None), Sites=[("Site", "Capacity"), ("Depot", 25)])
    status, plan, reason = run("solve", study, "--approach", "robust", "--json")
    assert (status, plan["status"], plan["objective"]) == (1, "infeasible", None)
    assert "High" in reason


def test_bad_input_exits_with_2(run):
    bad = changed(newsvendor(), Customers=[("Customer", "Demand"), ("Shop", -4)])
    assert run("check", newsvendor())[0] == 0
    status, out, _ = run("check", bad)
    assert (status, 'Customers B2 ("-4")' in out) == (2, True)
    assert run("compare", bad, "--json")[1]["findings"][0]["cell"] == "B2"


@pytest.mark.parametrize(
    ("flags", "words"),
    [(("--method", "magic"), "no method called magic"), (("--method", "ccg"), "ccg needs"), (("--gap", "-1"), "gap")],
)
def test_a_bad_flag_is_refused_by_name(run, flags, words):
    status, _, message = run("solve", newsvendor(), "--approach", "stochastic", *flags)
    assert (status, words in message) == (2, True)


def test_an_unknown_command_does_not_open_the_window(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["slove"])
    assert "invalid choice" in capsys.readouterr().err


def test_the_command_line_loads_no_qt(tmp_path):
    script = "import sys; from ui.launch import main; main(sys.argv[1:]); sys.exit('PySide6' in sys.modules)"
    subprocess.run([sys.executable, "-c", script, "template", "power", str(tmp_path / "t.xlsx")], check=True)
    assert (tmp_path / "t.xlsx").exists()


def test_insights_answers_in_words_and_in_json(run, tmp_path):
    status, found, _ = run("insights", newsvendor(shortage_cost=None), "--json", "--also", "all", "--futures", "30")
    assert (status, found["RP"], found["EVPI"], found["VSS"], found["fails_in"]["VSS"]) == (0, 30, 10, None, ["High"])
    asked = {"skeleton", "reference", "stress", "check", "drivers", "risk", "service"}
    assert asked == set(found) & {*KEYS.values()}
    status, text, _ = run("insights", newsvendor(), "--report", str(tmp_path / "report.xlsx"))
    assert "What would a perfect forecast be worth?" in text
    assert (tmp_path / "report.xlsx").exists()


def test_insights_refuses_a_topic_that_does_not_apply(run):
    status, _, errors = run("insights", newsvendor(), "--also", "robustness")
    assert status == 2
    assert "Add Ranges" in errors


@pytest.mark.parametrize("name", ["out.xlsx", "out.cor", "out.mps"])
def test_export_replaces_its_own_output_and_nothing_else_unasked(run, tmp_path, name):
    out = tmp_path / name
    assert [run("export", newsvendor(), str(out))[0] for _ in range(2)] == [0, 0]
    write_sheets(out, {"Budget": [("mine",)]})
    mine = out.read_bytes()
    status, _, error = run("export", newsvendor(), str(out))
    assert (status, out.read_bytes(), "--overwrite" in error) == (2, mine, True)
    assert run("export", newsvendor(), str(out), "--overwrite")[0] == 0


def test_a_report_replaces_an_earlier_report(run, tmp_path):
    assert [run("compare", newsvendor(), "--report", str(tmp_path / "r.xlsx"))[0] for _ in range(2)] == [0, 0]


def test_a_legacy_console_gets_a_plain_minus(run, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    customers = [("Customer", "Demand", "Shortage cost", "Price"), ("Shop", 20, 9, 0.5)]
    run("solve", changed(newsvendor(), Customers=customers), "--approach", "deterministic")
    assert b"profit: -10" in console.buffer.getvalue()


@pytest.mark.parametrize(
    ("fault", "status", "words"), [(KeyboardInterrupt, 130, "Interrupted"), (MemoryError, 1, "memory")]
)
def test_an_interruption_or_a_lack_of_memory_is_said_in_a_line(run, monkeypatch, fault, status, words):
    def fail(*_):
        raise fault

    monkeypatch.setattr("planner.cli.commands.open_files", fail)
    found, _, error = run("check", newsvendor())
    assert (found, words in error, error.count("\n")) == (status, True, 1)
