"""A first taste of uncertainty, for a study that has none."""

from planner.checking.problem import Checked
from planner.study.tables import Study
from planner.uncertainty.drafts.ranges import with_set_draft


def with_demand_ranges(checked: Checked, share: float) -> Study:
    """The study with every demand free to move by this share of itself, either way."""
    assert checked.sources is not None
    draft = checked.sources.set_draft(checked.study)
    return with_set_draft(
        checked.study, draft, draft.widened(draft.space.indices("Demand").ravel().tolist(), share, share)
    )
