"""What the editors hold is the same data as the sheets."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.checking.problem import check_study
from planner.uncertainty.drafts import tree_edits as edits
from planner.uncertainty.drafts.ranges import with_set_draft
from planner.uncertainty.drafts.tree_sheets import UndrawableError, draft_of, with_draft
from tests.random_studies import FAMILIES, Dice, power, random_study, with_set
from tests.support import BRANCHING, changed, newsvendor, records, shop


def drafted(study):
    return draft_of(study, check_study(study).sources.data.space)


def random_edit(dice, draft):
    name = dice.choice(list(draft.nodes))
    demand = draft.space.indices("Demand")[0, draft.nodes[name].periods]
    return dice.choice(
        [
            *[lambda: edits.add_branch(draft, name)[0]] * 4,
            lambda: edits.duplicate(draft, name)[0],
            lambda: edits.delete(draft, name),
            lambda: edits.rename(draft, name, dice.choice(["a", "A", "=1", "7"])),
            lambda: edits.set_probability(draft, name, dice.random(), dice.sample(draft.siblings(name), 1)),
            *[lambda: edits.set_values(draft, name, demand, np.array([float(dice.randint(0, 99)) for _ in demand]))]
            * 2,
            lambda: edits.add_stage(draft),
            lambda: edits.remove_stage(draft),
            lambda: edits.copy_branching(draft, name),
            lambda: (
                edits.set_last_period(draft, name, dice.choice(choices))
                if (choices := edits.last_period_choices(draft, name))
                else draft
            ),
        ]
    )()


@pytest.mark.long
@settings(max_examples=60)
@given(st.integers(0, 10_000), st.sampled_from([1, 2, 5]))
def test_any_edits_leave_a_valid_sheet_that_reads_as_the_draft(seed, periods):
    dice = Dice(seed)
    study = power(dice, whole_recourse=False, periods=periods)
    draft = drafted(study)
    for _ in range(14):
        with suppress(edits.EditError):
            draft = random_edit(dice, draft)
        written = with_draft(study, draft)
        futures = check_study(written).required().futures
        assert not draft.faults()
        assert with_draft(study, drafted(written)) == written
        if not draft.is_empty:
            paths = draft.paths()
            assert futures.tree.names == paths.names
            assert futures.tree.probabilities == pytest.approx(paths.probabilities)
            assert np.array_equal(futures.tree.values, paths.at(futures.indices))


def test_adding_and_removing_a_stage_keep_every_future():
    draft = drafted(shop(BRANCHING))
    flat = edits.remove_stage(draft)
    assert "Scenarios" in with_draft(shop(BRANCHING), flat).tables
    for each in (flat, edits.add_stage(flat)):
        assert each.paths().values.tolist() == [[1, 1], [1, 4], [3, 5]]
        assert each.paths().probabilities == pytest.approx([0.72, 0.08, 0.2])


def test_branching_is_copied_to_the_whole_stage():
    paths = edits.copy_branching(drafted(shop(BRANCHING)), "low").paths()
    assert paths.names == ("low, low", "low, high", "high, low", "high, high")
    assert paths.values.tolist() == [[1, 1], [1, 4], [3, 1], [3, 4]]
    assert paths.probabilities == pytest.approx([0.72, 0.08, 0.18, 0.02])


def test_an_edit_keeps_columns_and_cells_that_it_does_not_understand():
    study = changed(
        newsvendor(), Scenarios=[("Scenario", "Why", "Demand: Shop"), ("Low", "strike", "ten"), ("High", None, 30)]
    )
    written = with_draft(study, edits.rename(drafted(study), "High", "Boom"))
    assert records(written, "Scenarios")[0] == {
        "Scenario": "Low",
        "Probability": 0.5,
        "Why": "strike",
        "Demand: Shop": "ten",
    }


def test_a_sheet_that_is_no_tree_is_not_drawn():
    with pytest.raises(UndrawableError):
        drafted(shop([("a", "b", 1, "1", 1), ("b", "a", 1, "2", 1)]))


@given(st.sampled_from(list(FAMILIES)), st.integers(0, 10_000))
def test_a_set_written_by_the_editor_is_the_set_that_was_read(family, seed):
    study = with_set(*random_study(family, seed))
    checked = check_study(study)
    bare = changed(study, {"Budget": None, "Site outages": None}, Ranges=None, Budgets=None)
    written = with_set_draft(bare, checked.sources.set_draft(bare), checked.sources.set_draft(study))
    np.testing.assert_equal(
        *(_described(check_study(each).required().futures.uncertainty_set) for each in (written, study))
    )


def _described(uncertainty):
    budgets = [(each.name, each.members, each.limit) for each in uncertainty.budgets]
    return [
        uncertainty.low,
        uncertainty.high,
        uncertainty.can_fail,
        uncertainty.outages.most,
        uncertainty.worst_case_weight,
        budgets,
    ]
