import re
import shutil
from pathlib import Path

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
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
