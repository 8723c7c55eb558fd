import re
import shutil
from pathlib import Path

import pytest

import planner
from docs.write_reference import PATH, reference

ROOT = Path(__file__).parent.parent


def test_the_reference_is_what_the_schema_says():
    assert PATH.read_text(encoding="utf-8") == reference()


def test_the_api_example_runs_and_every_public_name_is_documented(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert (tmp_path / "report.xlsx").exists()
    assert [name for name in planner.__all__ if f"| `{name}" not in page] == ["__version__"]


def test_the_own_model_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(
        re.search(r"```python\n(.*?)```", (ROOT / "docs" / "own-models.md").read_text(encoding="utf-8"), re.DOTALL)[1],
        {},
    )
    assert planner.check(tmp_path / "papers.hedgeplan") == ()


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name} links to {target}"
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
            assert anchor in [re.sub(r"[^\w-]", "", each.lower().replace(" ", "-")) for each in headings], (
                page,
                anchor,
            )


@pytest.mark.parametrize(
    ("page", "sample"),
    [
        ("facility", "distribution-centres"),
        ("transportation", "wheat-by-barge"),
        ("power", "island-wind"),
        ("solver-workbooks", "coffee-roaster"),
    ],
)
def test_a_worked_page_quotes_its_samples_verdict(page, sample):
    quoted = re.search(r"^> (.*)", (ROOT / "docs" / "guide" / f"{page}.md").read_text(encoding="utf-8"), re.MULTILINE)[
        1
    ]
    assert planner.compare(ROOT / "samples" / f"{sample}.xlsx").verdict.startswith(quoted)
