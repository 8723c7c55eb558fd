import math

import planner
from planner.files.tidy import write_tidy_workbook
from tests.support import newsvendor


def test_a_comparison_as_tables_with_progress(tmp_path):
    write_tidy_workbook(newsvendor(shortage_cost=None), tmp_path / "in.xlsx", "")
    news = []
    comparison = planner.compare(tmp_path / "in.xlsx", progress=news.append)
    assert comparison.scenario_costs().loc["High"].tolist() == [math.inf, 30, 30]
    assert comparison.decisions().loc["Capacity: Depot"].tolist() == [20, 30, 30]
    assert comparison.warnings == ()
    assert {each.approach for each in news} == set(comparison.plans)
