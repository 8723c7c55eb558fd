from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.checking.problem import check_study
from planner.uncertainty.conditions import Conditions
from planner.uncertainty.drafts.set_geometry import covered, fitted, projection
from planner.uncertainty.generators.paths import equally_likely
from tests import oracle
from tests.random_studies import FAMILIES, random_study, with_limits, with_options, with_set
from tests.support import changed, records

families, seeds = st.sampled_from(list(FAMILIES)), st.integers(0, 10_000)


def set_and_corners(study):
    sources = check_study(study).sources
    draft, corners = sources.set_draft(study), oracle.corners_of_set(study)
    space = draft.space
    indices = np.array([at for at in range(len(space.base)) if space.value(at).heading in corners[0]])
    values = np.array(
        [[corner[space.value(at).heading][space.value(at).period] for at in indices] for corner in corners]
    )
    return draft, equally_likely(space, indices, [""] * len(corners), values.astype(float)), sources.conditions


@given(families, seeds)
def test_the_projection_is_the_shadow_of_every_vertex(family, seed):
    draft, corners, _ = set_and_corners(changed(with_set(*random_study(family, seed)), {"Site outages": None}))
    pair = np.array(draft.ranged[:2])
    angles = np.linspace(0, 2 * np.pi, 50)
    directions = np.array([np.cos(angles), np.sin(angles)]) / draft.space.base[pair, None]
    assert (projection(draft, *pair, Conditions()) @ directions).max(axis=0) == pytest.approx(
        (corners.at(pair) @ directions).max(axis=0)
    )


def test_every_vertex_is_covered_and_a_step_beyond_it_is_not():
    study = changed(with_set(*random_study("facility", 1)), {"Site outages": 1, "Budget": 1.5})
    draft, corners, conditions = set_and_corners(changed(study, Sites=[("Site",), ("A",), ("B",), ("C",)], Zones=None))
    assert covered(draft, corners, conditions).all()
    first = list(corners.indices).index(draft.space.indices("Demand")[0, 0])
    corners.values[:, first] = draft.span(corners.indices[first]).high + 1
    assert not covered(draft, corners, conditions).any()


@given(seeds, st.sampled_from([0.5, 0.9, 1]))
def test_a_fitted_set_covers_what_was_asked_and_not_much_more(seed, coverage):
    study = random_study("facility", seed)[1]
    draft = check_study(study).sources.set_draft(study)
    indices = draft.space.indices("Demand").ravel()
    values = draft.space.base[indices] * np.random.default_rng(seed).lognormal(0, 0.2, (200, 3))
    paths = equally_likely(draft.space, indices, [""] * 200, values)
    assert coverage <= covered(fitted(draft, paths, coverage), paths, Conditions()).mean() <= coverage + 0.15


@given(seeds, st.lists(st.integers(0, 1), min_size=3, max_size=3))
def test_the_projection_follows_the_plan(seed, opened):
    dice, study = random_study("facility", seed)
    plan = {f"Open: {site}": value for site, value in zip("ABC", opened, strict=True)}
    study = changed(with_options(dice, with_set(dice, study, 3)), {"Site outages": None})
    study = with_limits(dice, study, dict.fromkeys(plan, 1), weigh=True)
    sources, base = check_study(study).sources, {row["Customer"]: row["Demand"] for row in records(study, "Customers")}

    def demand(corner, name):
        shares = (plan[f"Open: {site}"] * corner.get(f"Induced: {site} > {name}", [0])[0] for site in "ABC")
        return corner[f"Demand: {name}"][0] + base[name] * sum(shares)

    corners = np.array([[demand(corner, name) for name in "XY"] for corner in oracle.corners_of_set(study, plan)])
    pair = sources.data.space.indices("Demand")[:2, 0].tolist()
    shadow = projection(sources.set_draft(study), *pair, replace(sources.conditions, plan=plan))
    directions = np.array([(np.cos(angle), np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 50)]).T
    assert (shadow @ directions).max(axis=0) == pytest.approx((corners @ directions).max(axis=0))


def test_a_generator_outage_excuses_every_period_of_one_generator():
    study = changed(with_set(*random_study("power", 1), 2), {"Generator outages": 1})
    draft, corners, conditions = set_and_corners(study)
    assert covered(draft, corners, conditions).all()
    assert not covered(replace(draft, outages=0), corners, conditions).all()
