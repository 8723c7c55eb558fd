import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.analysis.problem import check_study
from planner.uncertainty.paths import equally_likely
from planner.uncertainty.set_geometry import covered, fitted, projection
from tests import oracle
from tests.random_studies import FAMILIES, random_study, with_set
from tests.support import changed

families, seeds = st.sampled_from(list(FAMILIES)), st.integers(0, 10_000)


def set_and_corners(study):
    sources = check_study(study).sources
    draft, corners = sources.set_draft(study), oracle.corners_of_set(study)
    space = draft.space
    indices = np.array([at for at in range(len(space.base)) if space.value(at).heading in corners[0]])
    values = np.array(
        [[corner[space.value(at).heading][space.value(at).period] for at in indices] for corner in corners]
    )
    return draft, equally_likely(space, indices, [""] * len(corners), values.astype(float)), sources.data.outages.values


@given(families, seeds)
def test_the_projection_is_the_shadow_of_every_vertex(family, seed):
    draft, corners, _ = set_and_corners(changed(with_set(*random_study(family, seed)), {"Site outages": None}))
    pair = np.array(draft.ranged[:2])
    angles = np.linspace(0, 2 * np.pi, 50)
    directions = np.array([np.cos(angles), np.sin(angles)]) / draft.space.base[pair, None]
    assert (projection(draft, *pair) @ directions).max(axis=0) == pytest.approx(
        (corners.at(pair) @ directions).max(axis=0)
    )


def test_every_vertex_is_covered_and_a_step_beyond_it_is_not():
    study = changed(with_set(*random_study("facility", 1)), {"Site outages": 1, "Budget": 1.5})
    draft, corners, can_fail = set_and_corners(changed(study, Sites=[("Site",), ("A",), ("B",), ("C",)], Zones=None))
    assert covered(draft, corners, can_fail).all()
    first = list(corners.indices).index(draft.space.indices("Demand")[0, 0])
    corners.values[:, first] = draft.span(corners.indices[first]).high + 1
    assert not covered(draft, corners, can_fail).any()


@given(seeds, st.sampled_from([0.5, 0.9, 1]))
def test_a_fitted_set_covers_what_was_asked_and_not_much_more(seed, coverage):
    study = random_study("facility", seed)[1]
    draft = check_study(study).sources.set_draft(study)
    indices = draft.space.indices("Demand").ravel()
    values = draft.space.base[indices] * np.random.default_rng(seed).lognormal(0, 0.2, (200, 3))
    paths = equally_likely(draft.space, indices, [""] * 200, values)
    assert coverage <= covered(fitted(draft, paths, coverage), paths, np.zeros(0, int)).mean() <= coverage + 0.15
