import itertools
from collections import Counter

import pytest

import planner
from planner.formulas.xlsx import read_book
from samples.build import build, samples
from tests.support import SAMPLES, read_workbook
from ui.workspace.samples import shipped_samples

# Deterministic, stochastic and robust objectives.
OBJECTIVES = {
    "distribution-centres": (1_615_124, 1_698_029, 2_272_605),
    "hurricane-relief": (803_340, 1_156_293, 1_683_748),
    "road-salt": (93_215, 133_823, 233_792),
    "wheat-by-barge": (356_417, 505_153, 569_466),
    "island-wind": (394_427, 424_628, 545_284),
    "heatwave": (1_050_478, 1_183_016, 2_108_466),
    "island-battery": (81_123, 83_848, 98_971),
    "merchant-plant": (-130_644, -113_685, -98_347),
    "mountain-reservoir": (12_803_640, 15_436_000, 32_340_000),
    "heat-pumps": (21_133_936, 22_326_708, 34_268_498),
    "garden-furniture": (269_008, 290_562, 487_867),
    "coffee-roaster": (-1_114_904, -1_024_727, -653_098),
}


@pytest.mark.many
@pytest.mark.parametrize("sample", shipped_samples(), ids=lambda sample: sample.path.stem)
def test_a_sample_gives_three_different_plans(sample):
    comparison = planner.compare(sample.path)
    assert planner.check(sample.path) == ()
    tolerance = 1e-4 if comparison.plans["stochastic"].confidence == 1 else 2e-3
    assert list(comparison.summary().loc["objective"]) == pytest.approx(OBJECTIVES[sample.path.stem], rel=tolerance)
    decisions = comparison.decisions()
    assert all(
        (decisions[one] - decisions[other]).abs().max() >= 1 for one, other in itertools.combinations(decisions, 2)
    )
    assert comparison.verdict.startswith(("The stochastic plan saves", "The stochastic plan earns"))


def test_the_shipped_workbooks_are_what_the_script_writes(tmp_path):
    build(tmp_path)
    assert (tmp_path / "catalogue.json").read_bytes() == (SAMPLES / "catalogue.json").read_bytes()
    plans = (
        read_book((folder / "coffee-roaster.xlsx").read_bytes(), "").sheets["Plan"] for folder in (tmp_path, SAMPLES)
    )
    assert len({repr((each.values, each.formulas)) for each in plans}) == 1
    assert all(read_workbook(SAMPLES / each.file_name).tables == each.study().tables for each in samples())
    assert min(Counter(each.family for each in samples()).values()) >= 2
