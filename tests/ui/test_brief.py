import io
import os
import subprocess
import sys

import pytest
from pypdf import PdfReader
from PySide6.QtPrintSupport import QPrintDialog

from planner.files.tidy import write_tidy_workbook
from planner.presentation.brief import brief_of
from planner.solving.options import Options
from tests.support import SAMPLES, changed, compared, newsvendor, read_workbook, study_of
from ui.brief import pdf_of
from ui.launch import main


def pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def lanes(count, periods):
    shops = [f"Shop {at}" for at in range(count)]
    return study_of(
        "transportation",
        Suppliers=[("Supplier",), ("Mill",)],
        Destinations=[("Destination", "Demand", "Storage"), *((shop, 1000 + at, 0) for at, shop in enumerate(shops))],
        Lanes=[("From", "To", "Cost"), *(("Mill", shop, 1) for shop in shops)],
        Periods=[("Period",), *((f"Week {at}",) for at in range(periods))],
    )


def test_it_has_the_decision_and_then_all_that_a_manager_signs_for():
    first, *rest = pages(pdf_of(brief_of(compared(newsvendor(site="<b>Łódź &amp;")), {}, "deterministic")))
    assert "Commit to the deterministic plan" in first
    assert "Hedgeplan proposed the stochastic plan instead" in first
    assert "35 on average, which is 5 (17%) more" in first
    for text in ("Capacity: <b>Łódź &amp; 20", "worst scenario is High", "What we assumed", "proven", "Approved by"):
        assert text in " ".join(rest)


@pytest.mark.parametrize(
    ("count", "periods", "is_whole"), [(1, 1, True), (300, 1, True), (20, 52, True), (400, 4, False)]
)
def test_it_takes_two_to_four_pages_and_says_what_is_left_out(count, periods, is_whole):
    texts = pages(pdf_of(brief_of(compared(lanes(count, periods)), {})))
    text = " ".join(texts[1:])
    assert 2 <= len(texts) <= 4
    assert "Approved by" in texts[-1]
    listed = sum(f"{1000 + at:,}" in text for at in range(count))
    assert (listed == count) == is_whole
    assert is_whole or f"no room here for {count - listed} more lanes" in text


def test_it_says_where_the_figures_differ_from_the_workbooks():
    study = read_workbook(SAMPLES / "road-salt.xlsx")
    sources = [
        brief_of(compared(each, Options(gap=0.05)), {}).sections["What we assumed"][0]
        for each in (study, study.with_setting("Cancellation fee", 0.1))
    ]
    assert ["with changes made here to Settings" in each for each in sources] == [False, True]


def test_the_command_needs_no_screen_and_replaces_only_its_own_file(tmp_path, capsys):
    write_tidy_workbook(changed(newsvendor(), {"Currency": "EUR"}), source := tmp_path / "in.xlsx", "")
    arguments = ["compare", str(source), "--report", str(brief := tmp_path / "brief.pdf")]
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and name != "QT_QPA_PLATFORM"}
    subprocess.run([sys.executable, "-m", "ui", *arguments], env=bare, check=True, capture_output=True)
    assert "Commit to the stochastic plan" in pages(brief.read_bytes())[0]
    assert main([*arguments, "--choose", "robust"]) == 0
    assert "Commit to the robust plan" in pages(brief.read_bytes())[0]
    assert main([*arguments, "--choose", "current"]) == 2
    brief.write_bytes(signed := brief.read_bytes() + b"a signature\n%%EOF\n")
    assert main(arguments) == 2
    assert brief.read_bytes() == signed
    assert "no current plan to commit to" in capsys.readouterr().err


def test_the_window_saves_and_prints_the_chosen_plan(app, monkeypatch):
    app.open(newsvendor())
    app.solve()
    app.click(app.plans.overview.scorecard.options["deterministic"])
    app.answer_file_dialog(app.folder / "brief.pdf")
    app.click(app.plans.overview.brief)
    app.wait(lambda: "brief.pdf" in app.window.workspace.notice.text)
    monkeypatch.setattr(
        QPrintDialog, "exec", lambda own: own.printer().setOutputFileName(str(app.folder / "p.pdf")) or 1
    )
    app.window.commands.print_brief.trigger()
    app.wait(lambda: not app.window.saving.is_busy)
    for name in ("brief.pdf", "p.pdf"):
        assert "Commit to the deterministic plan" in pages((app.folder / name).read_bytes())[0]
