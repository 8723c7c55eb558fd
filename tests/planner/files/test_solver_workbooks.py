"""Opening, hedging, keeping and copying a planner's own Solver model."""

import csv
import io
import itertools
import json
import zipfile
from pathlib import Path

import pytest
from openpyxl import load_workbook

import planner
from planner.checking.problem import check_study
from planner.cli.commands import main
from planner.families.spreadsheet import marking, solver_names
from planner.files.opening import open_files, read_again
from planner.files.reloading import with_new_figures
from planner.files.solver_workbooks import write_copy
from planner.files.study_file import Saved, read_study, write_study
from planner.files.tidy import export_data
from planner.formulas.book import Region
from planner.presentation.verdict import verdict_of
from planner.solving.cases import case_of, differing_inputs
from planner.study.findings import InputError
from tests.solver_books import (
    BAKERY,
    BAKERY_MODEL,
    bakery,
    book_bytes,
    opened,
    rewritten,
    solver,
    with_stored,
    written,
)
from tests.support import compared, errors_of, plan_of

FIXTURES = Path(__file__).parents[2] / "fixtures"
LATER = [["Cells"], ["Plan!B8:C8"]]
ORDERS, BAKED = Region("Plan", 7, 2, 7, 3).positions(), Region("Plan", 8, 2, 8, 3).positions()


def scenarios(name):
    return [["Scenario", "Probability", f"Input: {name}"], ["Quiet", 0.7, 20], ["Busy", 0.3, 80]]


def messages(study):
    return " ".join(map(str, check_study(study).findings))


def test_a_model_is_solved_with_names_from_its_labels(tmp_path):
    plan = plan_of(opened(tmp_path, bakery()))
    assert plan.objective == pytest.approx(-(200 + 140 - 120))
    assert plan.decisions == {"Flour bought (B2)": 60, "Baked: Bread (B8)": 40, "Baked: Cake (C8)": 10}


def test_a_grid_takes_its_title_from_the_corner_or_above_and_its_columns_from_years(tmp_path):
    rows = [["Shipped", "Quay", "Road"], ["Alder", 0, 0], ["Birch", 0, 0], [], [], [], [], [], ["Stock"]]
    rows += [[None, 2031, 2032], ["Oak", 0, 0], ["Ash", 0, 0], ["=SUM(B2:C3,B11:C12)"]]
    names = list(
        plan_of(opened(tmp_path, book_bytes({"Plan": rows}, {"Plan": solver("B2:C3,B11:C12", "A13")}))).decisions
    )
    assert (names[1], names[-1]) == ("Shipped: Alder, Road (C2)", "Stock: Ash, 2032 (C12)")


@pytest.mark.parametrize("name", ["Plan!B7", "B7", "$B$7", "bread_orders", "Orders, Bread", "bread orders"])
def test_an_input_is_named_by_address_defined_name_or_label(tmp_path, name):
    content = bakery(names={"bread_orders": "Plan!$B$7"}, Later_decisions=LATER, Scenarios=scenarios(name))
    results = compared(opened(tmp_path, content))
    # Beyond 40 flour, another unit earns 5 only when it is busy, which is 1.5 against its price of 2.
    assert results.plans["stochastic"].plan.decisions == pytest.approx({"Flour bought (B2)": 40})
    assert results.plans["stochastic"].plan.objective == pytest.approx(-160)
    assert not results.problem.findings


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("Orders", "several cells: B7 and C7"),
        ("B8", "is a decision"),
        ("B10", "depends on the decisions"),
        ("A7", "holds no number"),
        ("Flour prize", "Did you mean Flour price"),
    ],
)
def test_a_cell_that_cannot_be_an_input_is_named_where_it_is_written(tmp_path, name, complaint):
    [error] = errors_of(opened(tmp_path, bakery(Scenarios=scenarios(name))))
    assert (error.sheet, error.cell) == ("Scenarios", "C1")
    assert complaint in str(error)


def test_a_tree_tells_when_each_input_becomes_known(tmp_path):
    tree = [["Node", "Parent", "Period", "Input: B7", "Input: C7"], ["Now"]]
    tree += [["Low", "Now", 2, 20], ["High", "Now", 2, 60]]
    tree += [[f"{parent} {cakes}", parent, 3, None, cakes] for parent in ("Low", "High") for cakes in (0, 30)]
    later = [["Cells", "Stage"], ["B8", 2], ["C8", 3]]
    best = max(
        sum(
            max(5 * bread + 7 * min(30, (flour - bread) / 2) for bread in range(min(orders, flour) + 1)) / 2
            for orders in (20, 60)
        )
        - 2 * flour
        for flour in range(130)
    )
    study = opened(tmp_path, bakery(Later_decisions=later, Tree=tree))
    assert plan_of(study, "stochastic").objective == pytest.approx(-best)


@pytest.mark.parametrize(
    ("model", "objective"),
    [
        (solver("A1:B1", "C1"), 0),
        (solver("A1:B1", "C1", neg=None), 0),
        (solver("A1:B1", "C1", ("A1", ">=", -3)), -3),
        (solver("A1:B1", "C1", ("A1:B1", ">=", "A3:A4")), -5 - 2 * 1.5),
        (solver("A1:B1", "C1", ("A1", ">=", "B1-4")), 0),
        (solver("A1:B1", "C1", ("C1", ">=", -9), neg=2), -9),
        (solver("A1:B1,A1", "C1", ("A1:B1", "<=", "A4*-1"), ("B1", "int"), typ=1), -3.5),
        (solver("A1:B1", "C1", ("A1:B1", "<=", 1.5), ("B1", "int"), typ=1, rlx=1), -4.5),
        (solver("A1:B1", "C1", ("A1:B1", "bin"), typ=1), -3),
        (solver("A1:B1", "C1", ("A1:B1", "dif"), typ=1), -5),
        (solver("A1:B1", "C1", typ=3, val=7), 7),
        (solver("A1:B1", None, ("C1", "=", 4)), 0),
        (solver("A1:B1", "C1", ("A1", ">=", 1), ("A1", ">=", 9), ("Plan!#REF!", "=", "#REF!"), num=1), 1),
    ],
)
def test_solvers_names_mean_what_they_mean_to_solver(tmp_path, model, objective):
    content = book_bytes({"Plan": {"C1": "=A1+2*B1", "A3": -5, "A4": -1.5}}, {"Plan": model}, {"Old": "Plan!#REF!"})
    assert plan_of(opened(tmp_path, content)).objective == pytest.approx(objective)


def test_ignored_whole_numbers_are_said_and_can_be_brought_back(tmp_path):
    study = opened(tmp_path, bakery({"B7": 40.5}, solver("B8", "B11", ("B8", "<=", "B7"), ("B8", "int"), typ=1, rlx=1)))
    assert "Ignore Integer Constraints" in messages(study)
    assert plan_of(study.with_setting("Whole numbers", True)).objective == pytest.approx(-200)


@pytest.mark.parametrize(
    ("cells", "model", "cell", "reason"),
    [
        ({"F12": "=B8*C8", "B10": "=F12+B8"}, None, "F12", "F12 multiplies two decisions"),
        ({"B5": "=1/D1"}, None, "B5", "holds the error #DIV/0!, which reaches B10"),
        ({"B11": None}, None, "B11", "holds no formula"),
        ({"C7": "plenty"}, None, "C7", "the text “plenty”"),
        ({"B1": "=B11"}, None, "B11", "circular reference, by way of B1"),
        ({}, solver("Plan!#REF!", "B11"), "", "decision cells: “Plan!#REF!” is no longer a range"),
        ({}, solver("B8:C8", "B11", ("B8:C8", "<=", "B5:B7")), "B8", "2 cells on its left and 3 on its right"),
        ({}, solver("B8:C8", "B11", ("B10", "int")), "B10", "not one of its decision cells"),
        ({}, solver("A1:Z90000", "B11"), "", "most that can be read is 200,000"),
    ],
)
def test_a_broken_model_is_refused_with_the_first_cell_at_fault(tmp_path, cells, model, cell, reason):
    [error] = errors_of(opened(tmp_path, bakery(cells, model)))
    assert (error.sheet, error.cell) == ("Plan", cell)
    assert reason in error.message


def test_stored_results_that_differ_are_named_and_the_formulas_count(tmp_path):
    content = with_stored(bakery({"B1": "=1+1", "B2": 10, "B8": 10}), B1=3, B10=10, B11=20)
    problem = check_study(opened(tmp_path, content)).required()
    assert [(each.cell, each.message[:29]) for each in problem.findings] == [
        ("B1", "The workbook shows 3 in B1, b"),
        ("B11", "The workbook shows 20 in B11,"),
    ]
    assert plan_of(problem.study).objective == pytest.approx(-220)
    assert messages(opened(tmp_path, with_stored(bakery({"B2": 10, "B8": 10}), B10=10, B11=30))) == ""


@pytest.mark.parametrize(
    ("cells", "uncertain", "reason"),
    [
        ({"B10": "=B8/B5+2*C8"}, [(5, 2)], "B10 divides by the uncertain Flour each, Bread (B5)"),
        ({"C7": "=B7*B1"}, [(1, 2), (7, 2)], "C7 multiplies the uncertain Orders, Bread (B7) by the uncertain Flour"),
        ({"C7": "=ROUND(B7/4,0)"}, [(7, 2)], "C7 applies ROUND to the uncertain Orders, Bread (B7)"),
    ],
)
def test_an_input_that_would_enter_nonlinearly_is_refused_by_name(tmp_path, cells, uncertain, reason):
    study = opened(tmp_path, bakery(cells))
    assert not errors_of(study)
    [error] = errors_of(marking.with_uncertain(study, [("Plan", *each) for each in uncertain], 0.2))
    assert reason in error.message


def test_a_calculated_cell_can_be_the_input_and_hides_those_it_is_made_from(tmp_path):
    study = marking.with_uncertain(opened(tmp_path, bakery({"C7": "=ROUND(E1/4,0)", "E1": 41})), ORDERS[1:], 0.5)
    assert plan_of(study, "robust").objective == pytest.approx(-(3 * 40 + 10 * 5))
    assert "E1: This uncertain cell changes nothing" in messages(marking.with_uncertain(study, [("Plan", 1, 5)], 0.5))


EXACT_ORDERS = solver("B2,B8:C8", "B11", ("B10", "<=", "B2"), ("B8:C8", "=", "B7:C7"), typ=1)


def test_an_equation_with_nothing_to_adapt_is_told_before_solving_and_both_remedies_work(tmp_path):
    study = marking.with_uncertain(opened(tmp_path, bakery(model=EXACT_ORDERS)), ORDERS[:1], 0.25)
    problem = check_study(study).required()
    [warning] = problem.findings
    assert (warning.cell, "cannot hold" in warning.message) == ("B8", True)
    assert plan_of(study, "robust").status == "infeasible"
    waiting = marking.with_equations_adapting(study, problem.data, BAKED[:1])
    assert messages(waiting) == ""
    assert plan_of(waiting, "robust").objective == pytest.approx(-(5 * 30 + 140 - 2 * 70))
    soft = marking.with_shortfalls(study, ORDERS[:1], 1, 9)
    assert messages(soft) == ""
    best = max(3 * bread - max(50 - bread, 9 * (bread - 30)) for bread in range(30, 51))
    assert plan_of(soft, "robust").objective == pytest.approx(-(best + 100))


def test_balances_that_fix_an_uncertain_total_are_told_too_unless_the_scenarios_keep_it(tmp_path):
    cells = {"A1": 0, "B1": 0, "C1": "=A1+B1", "A2": 4, "B2": 6, "C2": 10, "D1": "=A1+E1"}
    model = {"Plan": solver("A1:B1,E1", "D1", ("A1:C1", "=", "A2:C2"))}
    for second, is_told in ((6, True), (5, False)):
        futures = [["Scenario", "Input: A2", "Input: B2"], ["One", 4, 6], ["Two", 5, second]]
        study = opened(
            tmp_path,
            book_bytes({"Plan": cells, "Later decisions": [["Cells"], ["A1:B1"]], "Scenarios": futures}, model),
        )
        assert ("Waiting will not help" in messages(study)) == is_told
        assert (plan_of(study, "stochastic").status == "infeasible") == is_told


@pytest.mark.parametrize(
    ("saved", "sentence"),
    [
        ((50, 30, 10), "Your saved plan earns 190; the best is 220."),
        ((60, 40.0000001, 10), "Your saved plan earns the same."),
        ((10, 30, 10), "Your saved plan is not feasible: it breaks Flour used (B10)."),
    ],
)
def test_the_saved_answer_is_compared(tmp_path, saved, sentence):
    study = opened(tmp_path, bakery(dict(zip(("B2", "B8", "C8"), saved, strict=True))))
    assert verdict_of(compared(study)).details == (sentence,)


def test_the_saved_answer_can_be_the_current_plan(tmp_path):
    study = opened(tmp_path, bakery({"B2": 50, "B8": 30, "C8": 10}, Later_decisions=LATER, Scenarios=scenarios("B7")))
    current = compared(study.with_setting("Compare saved plan", True)).plans["current"]
    assert current.outcomes.expected_cost == pytest.approx(-(140 + 0.7 * 100 + 0.3 * 150 - 100))


TABLES = {
    "Suppliers": [["Supplier"], ["Mill"]],
    "Destinations": [["Destination", "Demand"], ["Shop", 10], ["Inn", 5]],
}


def test_tables_are_read_as_before_unless_that_takes_decisions_for_data(tmp_path):
    lanes = [["From", "To", "Cost", "Sent"], ["Mill", "Shop", 2, 0], ["Mill", "Inn", 3, 0], [], [None] * 4]
    cells = {"Lanes": lanes[:3], "Model": {"A1": "=SUMPRODUCT(Lanes!C2:C3,Lanes!D2:D3)"}}
    model = solver("Lanes!D2:D3", "A1", ("Lanes!D2:D3", ">=", 1), sheet="Model")
    content = book_bytes(TABLES | cells, {"Model": model})
    assert plan_of(opened(tmp_path, content)).objective == pytest.approx(35)
    assert plan_of(opened(tmp_path, content, "model")).objective == pytest.approx(5)

    cells = {"Costs": [[None, "Shop", "Inn"], ["Mill", 10, 5]], "Model": {"A1": "=2*Costs!B2+3*Costs!C2"}}
    model = solver("Costs!B2:C2", "A1", ("Costs!B2:C2", ">=", "Destinations!B2:B3"), sheet="Model")
    assert plan_of(opened(tmp_path, book_bytes(TABLES | cells))).objective == pytest.approx(125)
    assert plan_of(opened(tmp_path, book_bytes(TABLES | cells, {"Model": model}))).objective == pytest.approx(35)


def test_several_models_are_listed_and_chosen_by_sheet(tmp_path, capsys):
    models = {"Plan": BAKERY_MODEL, "Next year": solver("B8", "B11", sheet="Next year"), "Old": solver("#REF!", "B11")}
    path = written(tmp_path, book_bytes(dict.fromkeys(models, BAKERY), models))
    assert "sheets Plan and Next year" in planner.check(path)[0].message
    assert "Did you mean Plan" in planner.check(path, sheet="Plans")[0].remedy
    assert main(["solve", str(path), "--sheet", "Plan", "--approach", "deterministic", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(-220)


def test_a_sheet_of_the_planners_own_called_scenarios_is_left_to_their_model(tmp_path):
    study = opened(tmp_path, bakery({"B7": "=Scenarios!B2"}, Scenarios=[["Scenario", "Bread"], ["Usual", 30]]))
    assert plan_of(study).objective == pytest.approx(-190)
    assert "taken as part of your own model" in messages(study)


def test_a_model_in_a_format_without_readable_formulas_says_how_to_save_it(tmp_path):
    with zipfile.ZipFile(tmp_path / "model.ods", "w") as archive:
        archive.writestr("content.xml", '<named-range name="solver_adj"/>')
    assert "save it as .xlsx" in planner.check(tmp_path / "model.ods")[0].remedy


def hedged(study):
    return marking.with_waiting(marking.with_uncertain(study, ORDERS, 0.25), BAKED)


def test_marks_can_be_cleared_cell_by_cell(tmp_path):
    plain = opened(tmp_path, bakery())
    study = marking.without_marks(hedged(plain), [ORDERS[0], BAKED[1]])
    data = check_study(study).required().data
    assert (data.input_cells, data.stage.tolist()) == ((ORDERS[1],), [1, 2, 1])
    assert marking.without_marks(study, ORDERS + BAKED) == plain


def test_the_study_keeps_its_marks_and_cases_and_opens_without_the_workbook(tmp_path):
    earlier = case_of("Before", compared(opened(tmp_path, bakery({"B1": 3}))))
    study = marking.with_numbers(hedged(opened(tmp_path, bakery())), {("Plan", 6, 2): 6.0})
    write_study(Saved(study, cases=(earlier,)), tmp_path / "kept.hedgeplan")
    (tmp_path / "model.xlsx").unlink()
    saved = read_study(tmp_path / "kept.hedgeplan")
    assert (saved.study, saved.cases[0].study.workbook) == (study, earlier.study.workbook)
    assert plan_of(saved.study).objective == pytest.approx(-260)
    assert ("Plan!B1", ["3", "2"]) in differing_inputs([saved.cases[0], case_of("Now", compared(saved.study))])


def test_format_2_stays_readable():
    path = FIXTURES / "format-2.hedgeplan"
    saved = read_study(path)
    assert json.loads(path.read_text())["hedgeplan"] == 2
    assert set(saved.study.tables) >= {"Later decisions", "Uncertain cells", "Shortfalls", "Changed cells", "Ranges"}
    assert plan_of(saved.study, "robust").objective == pytest.approx(saved.plans["robust"].objective)


def test_marks_follow_their_cells_when_the_workbook_is_rearranged(tmp_path):
    study = hedged(opened(tmp_path, bakery()))
    rows = [["A new title"], *BAKERY[:9], ["Flour used", "=B6*B9+C6*C9"], ["Profit", "=B7*B9+C7*C9-B2*B3"]]
    model = solver("B3,B9:C9", "B12", ("B11", "<=", "B3"), ("B9:C9", "<=", "B8:C8"), typ=1)
    path = written(tmp_path, book_bytes({"Plan": rows}, {"Plan": model}))
    reloaded, kept, _ = with_new_figures(study, read_again(study, [path]))
    assert (kept, messages(reloaded)) == (["Ranges", "Later decisions", "Uncertain cells"], "")
    assert plan_of(reloaded, "robust").objective == pytest.approx(plan_of(study, "robust").objective)

    written(tmp_path, bakery({"A7": "Capacity"}))
    assert "its label no longer finds it" in messages(with_new_figures(study, read_again(study, [path]))[0])


def test_a_copy_holds_the_plan_and_its_future_and_keeps_everything_else(tmp_path):
    content = bakery({"B2": None, "B8": "=X", "C8": "=Y", "D8": "=Y"}, Later_decisions=LATER, Scenarios=scenarios("B7"))
    shared = ('<f t="shared" ref="B8:D8" si="0">B7+1</f>', '<f t="shared" si="0"/>')
    content = rewritten(content, lambda xml: xml.replace("<f>X</f>", shared[0]).replace("<f>Y</f>", shared[1]))
    with zipfile.ZipFile(buffer := io.BytesIO(content), "a") as archive:
        archive.writestr("xl/media/logo.png", b"picture")
    study = opened(tmp_path, buffer.getvalue())
    operations = compared(study).operations("stochastic", 0)
    assert "Numbers replace 2 formulas" in " ".join(write_copy(study, operations, tmp_path / "copy.xlsx"))
    values, formulas = (load_workbook(tmp_path / "copy.xlsx", data_only=each)["Plan"] for each in (True, False))
    assert [values[cell].value for cell in ("B2", "B7", "B8", "C8", "B11")] == pytest.approx([40, 20, 20, 10, 160])
    assert (formulas["B11"].value, formulas["D8"].value) == (BAKERY[-1][1], "=D7+1")
    assert zipfile.ZipFile(tmp_path / "copy.xlsx").read("xl/media/logo.png") == b"picture"
    assert planner.check(tmp_path / "copy.xlsx") == ()
    with pytest.raises(InputError, match="the file that the data came from"):
        write_copy(study, operations, tmp_path / "model.xlsx")
    assert (tmp_path / "model.xlsx").read_bytes() == buffer.getvalue()


def test_exported_data_and_smps_give_the_same_plans_without_the_formulas(tmp_path):
    study = opened(tmp_path, bakery(Later_decisions=LATER, Scenarios=scenarios("bread orders")))
    export_data(study, tmp_path / "tables.xlsx")
    assert main(["export", str(tmp_path / "model.xlsx"), str(tmp_path / "out.cor")]) == 0
    for name in ("tables.xlsx", "out.cor"):
        assert planner.solve(tmp_path / name, "stochastic").objective == pytest.approx(-160)


def test_all_different_matches_brute_force(tmp_path):
    weights = [3, -1, 4, 2]
    rows = [weights, [0] * 4, ["=SUMPRODUCT(A1:D1,A2:D2)", "=A2+B2"]]
    study = opened(
        tmp_path, book_bytes({"Plan": rows}, {"Plan": solver("A2:D2", "A3", ("A2:D2", "dif"), ("B3", "<=", 4))})
    )
    orders = (each for each in itertools.permutations(range(1, 5)) if each[0] + each[1] <= 4)
    plan = plan_of(study)
    assert plan.objective == pytest.approx(
        min(sum(a * b for a, b in zip(weights, each, strict=True)) for each in orders)
    )
    assert sorted(plan.decisions.values()) == [1, 2, 3, 4]


def test_too_many_constraints_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(solver_names, "MOST_CONSTRAINTS", 2)
    assert "constraint 2: 2 cells are given" in errors_of(opened(tmp_path, bakery({"H1": "unique"})))[0].message


def test_every_public_solver_workbook(shared):
    with (shared / "data/solver/instances.tsv").open(encoding="utf-8") as file:
        instances = list(csv.DictReader(file, delimiter="\t"))
    for each in instances:
        study = open_files([shared / "data/solver" / each["file"]], each["sheet"]).study
        if each["optimum"] == "nonlinear":
            [error] = errors_of(study)
            assert error.cell and ("power" if "power" in each["how known"] else "exponent") in error.message
        else:
            assert messages(study) == ""
            sign = -1 if each["sense"] == "max" else 1
            assert sign * plan_of(study).objective == pytest.approx(float(each["optimum"])), each["file"]
    assert len(instances) > 10


def test_the_reference_solver_cases(shared):
    for name, expected in json.loads((shared / "cases/solver/expected.json").read_text()).items():
        plans = planner.compare(shared / f"cases/solver/{name}.xlsx").plans
        assert {approach: plan.objective for approach, plan in plans.items()} == pytest.approx(expected, rel=1e-4)
