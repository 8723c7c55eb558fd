"""Nothing is lost on the way to a file and back."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.files.study_file import Saved, read_study, write_study
from planner.files.tidy import export_data
from planner.presentation.exhibits import exhibits_of
from planner.solving.options import Options
from planner.study.tables import Table, Unreadable
from tests.random_studies import FAMILIES, random_study, with_scenarios, with_set
from tests.support import changed, compared, newsvendor, plan_of, read_workbook, records

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1.hedgeplan"
figures = st.floats(allow_nan=False, allow_infinity=False)
cells = st.none() | st.booleans() | figures | st.text() | st.builds(Unreadable, st.text(), st.text(), st.text())


@given(st.lists(st.tuples(cells, cells), max_size=6), st.text())
def test_any_cells_survive_a_study_file(tmp_path, rows, name):
    study = replace(newsvendor().with_table(Table("Sites", (name, "Capacity"), tuple(rows))), name=name)
    saved = Saved(study, Options(gap=0.1 + 0.2, seed=7), {"robust": plan_of(newsvendor(), "robust")})
    write_study(saved, tmp_path / "s.hedgeplan")
    assert repr(read_study(tmp_path / "s.hedgeplan").study.tables) == repr(study.tables)
    assert read_study(tmp_path / "s.hedgeplan") == saved


@given(st.sampled_from(list(FAMILIES)), st.integers(0, 10_000))
def test_exported_data_reads_in_identically(tmp_path, family, seed):
    dice, study = random_study(family, seed)
    study = with_set(dice, with_scenarios(dice, study))
    export_data(study, tmp_path / "out.xlsx")
    assert read_workbook(tmp_path / "out.xlsx").tables == study.tables


@pytest.mark.parametrize("name", ["NA", "007", "1,234", "=1+1", "#N/A", "Total", "Demand", "北京", "a: b", "(x)", "-"])
def test_awkward_names_survive_an_export(tmp_path, name):
    study = changed(newsvendor(site=name, customer=name), {"Risk weight": 0.1 + 0.2})
    export_data(study, tmp_path / "out.xlsx")
    assert read_workbook(tmp_path / "out.xlsx").tables == study.tables


def test_a_format_1_study_opens_whole():
    saved = read_study(FORMAT_1)
    assert (saved.study.name, saved.study.family, saved.options.seed) == ("Bakery depots", "facility", 7)
    assert records(saved.study, "Customers")[0] == {"Customer": "Besançon", "Demand": 0.1 + 0.2 + 40}
    assert saved.study.provenance.files == (FORMAT_1.parent / "bakery.xlsx",)
    assert [part.role for part in saved.study.provenance.recipe.parts] == ["Customers", "Sites", "Costs", ""]
    assert {"Scenarios", "Ranges", "Budgets"} <= saved.study.tables.keys()
    assert len(saved.plans) == 3
    for approach, plan in saved.plans.items():
        assert planner.solve(FORMAT_1, approach).objective == pytest.approx(plan.objective, rel=1e-4)


def test_format_1_keeps_an_own_model_and_its_sampled_plan():
    path = FORMAT_1.with_name("format-1-model.hedgeplan")
    saved = read_study(path)
    assert (saved.options.sampling_gap, saved.plans["stochastic"].confidence) == (0.005, 0.95)
    # Bought at 1 and sold at 3, with 5 besides, against a demand from 0 to 60 that the set keeps at 12 or more.
    assert saved.plans["stochastic"].decisions["order"] == pytest.approx(40, abs=1)
    assert planner.solve(path, "deterministic").objective == pytest.approx(-65, rel=0.01)
    assert planner.solve(path, "robust").objective == pytest.approx(-29)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"hedgeplan": 99}, "newer Hedgeplan"),
        ({"family": "x"}, "damaged"),
        ({"tables": {"Sites": {"columns": ["a"], "rows": [[]]}}}, "damaged"),
    ],
)
def test_a_study_that_cannot_be_read_is_refused_politely(tmp_path, change, words):
    (tmp_path / "s.hedgeplan").write_text(json.dumps(json.loads(FORMAT_1.read_text()) | change))
    [finding] = planner.check(tmp_path / "s.hedgeplan")
    assert words in finding.message


def test_a_save_killed_midway_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "s.hedgeplan"
    write_study(Saved(newsvendor()), path)
    script = (
        "import os, sys; from pathlib import Path; from planner.files.study_file import *; "
        "os.fsync = lambda file: (os.ftruncate(file, 100), os._exit(9)); "
        "write_study(read_study(Path(sys.argv[1])), Path(sys.argv[2]))"
    )
    assert subprocess.run([sys.executable, "-c", script, FORMAT_1, path], check=False).returncode == 9
    assert read_study(path).study == newsvendor()


def test_a_read_only_file_is_not_replaced(tmp_path):
    path = tmp_path / "s.hedgeplan"
    path.write_text("old")
    path.chmod(0o444)
    with pytest.raises(planner.InputError, match="read-only"):
        write_study(Saved(newsvendor()), path)
    assert path.read_text() == "old"


def test_a_later_save_clears_away_what_a_killed_one_left(tmp_path):
    left, recent, other = tmp_path / f".{'a' * 32}.tmp", tmp_path / f".{'b' * 32}.tmp", tmp_path / ".notes.tmp"
    for path, changed_at in ((left, 0), (recent, 2**33), (other, 0)):
        path.touch()
        os.utime(path, (changed_at, changed_at))
    write_study(Saved(newsvendor()), tmp_path / "s.hedgeplan")
    assert [each.exists() for each in (left, recent, other)] == [False, True, True]


def test_every_kind_of_answer_opens_whole(tmp_path):
    """The fixture's keys are the names of fields, so renaming one fails here."""
    fixture = FORMAT_1.with_name("format-1-answers.hedgeplan")
    saved = read_study(fixture)
    assert (len(saved.answers), saved.actuals) == (9, {"Demand: Shop @ 1": 2.5})
    write_study(saved, tmp_path / "a.hedgeplan")
    before, after = (json.loads(each.read_text())["answers"] for each in (fixture, tmp_path / "a.hedgeplan"))
    assert after["skeleton"]["question"].pop("is_for_all") is False
    assert after == before
    results = compared(saved.study)
    answers = {type(answer): answer for answer in saved.answers.values()}
    assert all(exhibits_of(results, answers, kind) for kind in answers)
