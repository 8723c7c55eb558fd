"""Products, echelons, sizes, periods and lead times, against a second statement of the models and against identities."""

import json
import math
import os

import numpy as np
import pytest

from planner.checking.problem import check_study
from planner.solving.options import Approach
from tests import network_oracle as oracle
from tests.random_networks import NETWORKS, table, with_scenarios, with_tree
from tests.random_studies import Dice
from tests.support import changed, compared, errors_of, plan_of, read_workbook, records

SEEDS = int(os.environ.get("HEDGEPLAN_EXAMPLES", "15"))


def network(family, seed, wanted=lambda study: True):
    """The first that passes the checks, since a random one may lack a maker or break a limit."""
    dice = Dice(seed)
    while errors_of(study := NETWORKS[family](dice)) or not wanted(study):
        pass
    return dice, study


def each_network(seeds):
    return pytest.mark.parametrize(("family", "seed"), [(family, seed) for family in NETWORKS for seed in range(seeds)])


@each_network(2 * SEEDS)
def test_the_optimum_matches_the_second_statement(family, seed):
    _, study = network(family, seed)
    assert plan_of(study).objective == pytest.approx(oracle.expected_cost(study), rel=1e-6, abs=1e-5)


@each_network(SEEDS // 2)
@pytest.mark.parametrize("futures", [with_scenarios, with_tree])
def test_the_stochastic_optimum_matches_the_second_statement(family, seed, futures):
    study = futures(*network(family, 1000 + seed))
    assert plan_of(study, "stochastic").objective == pytest.approx(oracle.expected_cost(study), rel=1e-6, abs=1e-5)


@each_network(SEEDS // 3)
def test_the_robust_plan_is_the_best_against_the_corners_of_its_set(family, seed):
    def is_continuous(study):
        cells = {name for sheet in study.tables for row in records(study, sheet) for name in (*row, *row.values())}
        return not cells & {"Single sourcing", "Vehicle capacity", "Temporary capacity"} and "Periods" in study.tables

    _, study = network(family, 2000 + seed, is_continuous)
    periods, noun = records(study, "Periods"), "Site" if family == "facility" else "Supplier"
    base = [row.get("Demand factor", 1) for row in periods]
    outages = [{}, *({f"Available: {row[noun]}": [0] * len(base)} for row in records(study, f"{noun}s"))]
    corners = [each | {"Demand factor": factors} for each in outages for factors in (base, [*base[:-1], 1.8])]
    ranges = table({"Quantity": "Demand factor", "Period": periods[-1]["Period"], "High": 1.8})
    plan = plan_of(changed(study, {f"{noun} outages": 1}, Ranges=ranges), "robust")
    rows = (
        {"Scenario": f"S{at}", "Period": row["Period"], **{name: values[period] for name, values in corner.items()}}
        for at, corner in enumerate(corners)
        for period, row in enumerate(periods)
    )
    assert plan.objective == pytest.approx(
        plan_of(changed(study, Scenarios=table(*rows)), "robust").objective, rel=1e-6
    )
    if plan.status.has_solution:
        paths = ([(1, each, lambda _, committed: ("later",) * (not committed))] for each in corners)
        worst = max(oracle.expected_cost(study, plan.decisions, paths=each) for each in paths)
        assert plan.objective == pytest.approx(worst, rel=1e-6)


@each_network(SEEDS // 2)
def test_a_product_split_in_two_changes_nothing(family, seed):
    def is_plain(study):
        is_lumpy = "Spot in whole vehicles" in str(study.tables["Settings"])
        return not is_lumpy and not study.tables.keys() & {"Products", "Product supply", "Arrivals"}

    _, study = network(family, 3000 + seed, is_plain)
    sheet, noun = ("Customers", "Customer") if family == "facility" else ("Destinations", "Destination")
    shares, own = {"P": 0.3, "Q": 0.7}, ("Demand", "Initial stock", "Closing stock")
    demands = (
        {noun: row[noun], "Product": product, **{name: share * row[name] for name in own if name in row}}
        for row in records(study, sheet)
        for product, share in shares.items()
    )
    places = ({name: cell for name, cell in row.items() if name not in own} for row in records(study, sheet))
    split = changed(
        study, Products=[("Product",), ("P",), ("Q",)], **{"Product demand": table(*demands), sheet: table(*places)}
    )
    assert plan_of(split).objective == pytest.approx(plan_of(study).objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_a_free_hub_changes_nothing(seed):
    study = with_scenarios(
        *network("transportation", 4000 + seed, lambda each: "Vehicle capacity" not in str(each.tables["Settings"]))
    )
    lanes = records(study, "Lanes")
    direct = next(lane for lane in lanes if (lane["From"], lane["To"]) == ("A", "X"))
    feeder = {"From": "A", "To": "Free", "Cost": 0}
    rerouted = [lane | {"From": "Free"} if lane is direct else lane for lane in lanes]
    through = changed(study, Hubs=table(*records(study, "Hubs"), {"Hub": "Free"}), Lanes=table(feeder, *rerouted))
    # A lane that is open in every period keeps the supplier's Minimum from lapsing.
    free = {"Suppliers": table(*(row | {"Minimum": None} for row in records(study, "Suppliers")))}
    one, other = (plan_of(changed(each, **free), "stochastic").objective for each in (study, through))
    assert one == pytest.approx(other, rel=1e-6)


@each_network(SEEDS // 3)
def test_stock_balances_everywhere_and_every_picture_and_table_can_be_made(family, seed):
    study = with_tree(
        *network(family, 5000 + seed, lambda each: "Periods" in each.tables and oracle.expected_cost(each) < math.inf)
    )
    results = compared(changed(study, Tree=table(*(row | {"Available: A": None} for row in records(study, "Tree")))))
    data, plan = results.problem.data, Approach.DETERMINISTIC
    operations = [results.operations(plan, path) for path in range(len(results.scenarios))]
    for each in filter(None, operations):
        change = np.diff(each.stock, axis=0, prepend=0)
        if family == "facility":
            arcs, net = data.arcs, each.made - each.made @ data.components
            for arc in range(len(arcs)):
                net[:, arcs.origin[arc], arcs.product[arc]] -= each.flow[:, arc]
                net[:, arcs.receiver[arc], arcs.product[arc]] += each.flow[:, arc] * (arcs.receiver[arc] >= 0)
            assert change[~each.is_rented] == pytest.approx(net[~each.is_rented], abs=1e-5)
            assert not each.stock[~each.is_open].any()
            met = [each.flow[:, arcs.demand == at].sum(axis=1) for at in range(len(data.demands))]
            assert np.transpose(met) + each.short == pytest.approx(each.demand, abs=1e-5)
        else:
            change[0, data.demand_place, data.demands.product] -= data.demands.figures["Initial stock"][0]
            net = each.delivered + each.spot - each.shipped - each.demand + np.diff(each.backlog, axis=0, prepend=0)
            assert change[:, 2:] == pytest.approx(net[:, 2:], abs=1e-5)
        assert all(len(row) == len(listing.headings) for listing in each.listings() for row in listing.rows)
        assert len(results.problem.family.pictures_at_work(each, "#000000", "t")) >= 3 - (family == "facility")
    assert results.outcomes[plan].fails.sum() == operations.count(None)


@pytest.mark.parametrize(
    "name",
    [
        "plants-and-depots",
        "plant-sizes",
        "assembly",
        "expansion",
        "hubs-and-lead-times",
        "carrier-bids",
        "service-level",
        "textbook-depots",
    ],
)
def test_the_reference_networks(shared, name):
    folder = shared / "cases" / "networks"
    study, expected = read_workbook(folder / f"{name}.xlsx"), json.loads((folder / "expected.json").read_text())[name]
    assert not check_study(study).findings
    # The slow ones are in benchmarks/networks.py.
    for approach in ["deterministic"] if name in ("expansion", "carrier-bids") else expected.keys() & set(Approach):
        assert plan_of(study, approach).objective == pytest.approx(expected[approach], rel=1e-6)
