import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.checking.problem import check_study
from planner.files.history_csv import history_table, read_observations
from planner.study.findings import InputError
from planner.uncertainty.distributions import Marginal, Sampling, Shape, sample
from planner.uncertainty.drafts.series import all_series
from planner.uncertainty.drafts.tree_sheets import draft_of, fan_of, with_draft
from planner.uncertainty.generators.factors import Factor, combinations
from planner.uncertainty.generators.history import Use
from planner.uncertainty.generators.reduction import clustered, forward_selection, reduced
from tests.support import changed, errors_of, newsvendor, read_workbook, study_of

DEPOTS = study_of(
    "transportation",
    Suppliers=[("Supplier",), ("Mill",)],
    Destinations=[("Destination", "Demand"), ("X", 100), ("Y", 100), ("Z", 100)],
    Lanes=[("From", "To", "Cost"), *(("Mill", name, 1) for name in "XYZ")],
    Periods=[("Period",), ("1",), ("2",), ("3",)],
)
SPACE = check_study(DEPOTS).sources.data.space
NORMAL = dict.fromkeys(SPACE.indices("Demand").ravel().tolist(), Marginal(Shape.NORMAL, 100, 10))


def test_every_combination_of_two_factors():
    series = {each.label: each for each in all_series(SPACE)}
    factors = [
        Factor(series["Demand, all destinations"], -0.2, 0.1, 0.25, 0.25),
        Factor(series["Available: Mill"], -1, 0, 0.1, 0),
    ]
    paths = combinations(SPACE, factors)
    assert (len(paths), paths.names[0], paths.probabilities.sum()) == (6, "Demand low, Mill low", pytest.approx(1))
    assert (paths.probabilities[-1], paths.values[-1].tolist()) == (pytest.approx(0.225), [110] * 9 + [1] * 3)


@pytest.mark.parametrize("is_sobol", [False, True])
@pytest.mark.parametrize(
    ("row", "mean", "deviation"),
    [
        (("normal", None, 3, None, None), 20, 3),
        (("normal", 20, 10, 20, None), 20 + 10 * math.sqrt(2 / math.pi), 10 * math.sqrt(1 - 2 / math.pi)),
        (("lognormal", 50, 20, None, None), 50, 20),
        (("triangular", None, None, 10, 60), 30, math.sqrt((100 + 400 + 3600 - 200 - 600 - 1200) / 18)),
        (("uniform", None, None, 8, 20), 14, 12 / math.sqrt(12)),
        (("Yes/no", 15, None, None, None), 15, 20 * math.sqrt(0.75 * 0.25)),
    ],
)
def test_draws_have_their_distributions_moments(row, mean, deviation, is_sobol):
    sheet = [("Quantity", "Distribution", "Mean", "Std dev", "Low", "High"), ("Demand", *row)]
    sources = check_study(changed(newsvendor(), Distributions=sheet)).sources
    paths, _ = sample(sources.data.space, sources.distributions, Sampling(2048, is_sobol=is_sobol, seed=1))
    assert (paths.values.mean(), paths.values.std()) == pytest.approx((mean, deviation), rel=0.01)


@pytest.mark.parametrize("is_sobol", [False, True])
@pytest.mark.parametrize(("across", "through"), [(0, 0), (0.7, 0), (-0.4, 0.8), (1, 0.5)])
def test_draws_have_the_correlation_and_persistence_asked_for(across, through, is_sobol):
    paths, _ = sample(SPACE, NORMAL, Sampling(4096, across, through, is_sobol, seed=2))
    items, lags = np.where(np.eye(3), 1, across), np.abs(np.subtract.outer(range(3), range(3)))
    assert np.corrcoef(paths.values.T) == pytest.approx(np.kron(items, float(through) ** lags), abs=0.05)
    assert paths.values.std(axis=0) == pytest.approx(10, rel=0.02)


def test_a_seed_repeats_and_an_impossible_correlation_is_refused():
    first, again, other = (sample(SPACE, NORMAL, Sampling(8, seed=seed))[0].values for seed in (1, 1, 2))
    assert (np.array_equal(first, again), np.array_equal(first, other)) == (True, False)
    with pytest.raises(InputError, match=r"-0\.5 or more"):
        sample(SPACE, NORMAL, Sampling(8, correlation=-0.9))


def test_a_distribution_that_lacks_a_figure_is_named():
    [error] = errors_of(changed(newsvendor(), Distributions=[("Quantity", "Distribution"), ("Demand", "uniform")]))
    assert (error.cell, error.message) == ("B2", "A uniform distribution needs Low and High.")


@given(st.integers(0, 10_000), st.integers(1, 6))
def test_each_step_of_the_reduction_is_the_best_by_brute_force(seed, count):
    random = np.random.default_rng(seed)
    points, chances = random.normal(size=(12, 3)), random.dirichlet(np.ones(12))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    kept = []
    for _ in range(count):
        kept.append(min(range(12), key=lambda point: distances[[*kept, point]].min(axis=0) @ chances))
    selection = forward_selection(points, chances, count)
    assert selection.kept.tolist() == kept
    assert selection.nearest.tolist() == distances[kept].argmin(axis=0).tolist()


def test_dropped_scenarios_give_their_probability_to_the_nearest():
    scenarios = [("Scenario", "Demand: Shop"), ("A", 9), ("B", 10), ("C", 11), ("D", 30)]
    study = changed(newsvendor(), Scenarios=scenarios)
    draft = draft_of(study, check_study(study).sources.data.space)
    paths = reduced(draft, 2)[0].paths()
    assert (paths.names, paths.probabilities.tolist()) == (("B", "D"), [0.75, 0.25])


def test_a_clustered_tree_has_its_shape_and_keeps_the_mean():
    paths, _ = sample(SPACE, NORMAL, Sampling(200, 0.5, 0.7))
    tree = check_study(with_draft(DEPOTS, clustered(paths, [(0, 3), (2, 2)]))).required().futures.tree
    assert [len(set(nodes)) for nodes in tree.known_at.T] == [3, 6, 6]
    assert tree.mean == pytest.approx(paths.values.mean(axis=0))


@pytest.mark.parametrize(
    ("use", "expected"), [(Use.OBSERVATIONS, [50, 5]), (Use.ERRORS, [30, 0]), (Use.SCALED_ERRORS, [25, 2.5])]
)
def test_history_as_it_was_or_as_errors_on_today(use, expected):
    sheet = [("Date", "Demand: Shop", "Forecast Demand: Shop"), ("May", 50, 40), ("June", 5, 40), ("July", None, 40)]
    checked = check_study(changed(newsvendor(), History=sheet))
    paths, held = checked.sources.history.paths(use)
    assert (paths.names, paths.values.ravel().tolist(), held) == (("May", "June"), expected, use is Use.ERRORS)
    assert "July" in checked.findings[0].message


def test_a_csv_of_finer_intervals_is_averaged_and_summed(tmp_path):
    lines = [
        "Time stamp,North,South",
        *(f"2026-01-0{day} {hour:02}:00,{hour},{day}" for day in (1, 2) for hour in range(6)),
    ]
    (tmp_path / "past.csv").write_text("\n".join([*lines, "2026-01-03 00:00,1,1"]))
    table, remarks = history_table(DEPOTS, SPACE, read_observations(tmp_path / "past.csv"), None, "Demand: X")
    assert table.rows[:2] == (("2026-01-01", "1", 1.5), ("2026-01-01", "2", 3.5))
    assert remarks == ["Left out as incomplete: 1 date.", "A guess: North and South were added up as Demand: X."]


@pytest.mark.parametrize("form", ["wide", "long", "sheet"])
def test_monthly_history_goes_to_its_own_place_and_month(tmp_path, form):
    study = changed(DEPOTS, Periods=[("Period",), ("Dec",), ("January",), ("February",)])
    months = [(f"{year}-{month:02}-01", 100 * (year - 2020) + month) for year in (2021, 2022) for month in range(1, 13)]
    lines = {
        "wide": ["Month,Y,X", *(f"{date},{figure},7" for date, figure in months)],
        "long": ["Month,Town,Sold", *(f"{date},Y,{figure}\n{date},X,7" for date, figure in months)],
    }
    if form in lines:
        (path := tmp_path / "past.csv").write_text("\n".join(lines[form]))
        space = check_study(study).sources.data.space
        study = study.with_table(history_table(study, space, read_observations(path), None, "Demand: Z")[0])
    else:
        study = changed(study, History=[("Date", "Demand: X", "Demand: Y"), *((date, 7, y) for date, y in months)])
    history = check_study(study).sources.history
    assert (history.dates, history.actual.tolist()) == (("2021",), [[[7, 7, 7], [112, 201, 202]]])


def test_a_year_of_real_wind_errors(shared):
    study, folder = read_workbook(shared / "cases" / "day-ahead.xlsx"), shared / "data" / "power" / "rts_gmlc"
    actual, forecast = (read_observations(folder / f"{name}_wind.csv") for name in ("REAL_TIME", "DAY_AHEAD"))
    study = study.with_table(history_table(study, check_study(study).sources.data.space, actual, forecast, "Wind")[0])
    history = check_study(study).sources.history
    assert (len(history.dates), history.natural_use) == (366, Use.SCALED_ERRORS)
    assert history.forecast[0, 0, 0] == pytest.approx(142.8 + 795.1 + 480.8 + 713.2)
    fewer, _ = reduced(fan_of(history.paths(history.natural_use)[0]), 10)
    assert len(check_study(with_draft(study, fewer)).required().futures.tree) == 10
