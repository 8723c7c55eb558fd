"""Products, echelons, sizes, periods and lead times, against a second statement of the models and identities."""

import json
import math
import os

import numpy as np
import pytest
from openpyxl import load_workbook

from planner.checking.problem import check_study
from planner.presentation.verdict import verdict_of
from planner.presentation.waiting import later_changes
from planner.solving.options import Approach
from tests import network_oracle as oracle
from tests.random_networks import NETWORKS, table, with_scenarios, with_tree
from tests.random_studies import Dice
from tests.support import changed, compared, errors_of, plan_of, read_workbook, records, study_of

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


def test_sizes_and_costs_in_parts_once_tidied(shared):
    def sheets(name):
        return {
            sheet.title: list(sheet.values) for sheet in load_workbook(shared / "cases" / "layouts" / f"{name}.xlsx")
        }

    levels, parts = sheets("size-levels"), sheets("costs-in-parts")
    rows = zip(levels["Capacity"][1:], levels["Fixed costs"][1:], strict=True)
    sizes = [(room[0], levels["Capacity"][0][at], room[at], cost[at]) for room, cost in rows for at in (1, 2)]
    sized = study_of(
        "facility",
        Sites=[row[:1] for row in levels["Capacity"]],
        Sizes=[("Site", "Size", "Capacity", "Fixed cost"), *sizes],
        Customers=levels["Customers"],
        Costs=levels["Costs"],
    )
    plants = (
        (*plant, costs[1]) for plant, costs in zip(parts["Plants"][1:], parts["Production costs"][1:], strict=True)
    )
    priced = study_of(
        "transportation",
        Suppliers=[("Supplier", "Capacity", "Unit cost"), *plants],
        Destinations=[("Destination", "Demand"), *parts["Markets"][1:]],
        Costs=parts["Freight"],
    )
    expected = json.loads((shared / "cases" / "layouts" / "expected.json").read_text())
    assert plan_of(sized).objective == pytest.approx(expected["size-levels"]["right"])
    assert plan_of(priced).objective == pytest.approx(expected["costs-in-parts"]["right"])


def test_on_a_tree_the_plan_says_what_to_open_now_and_what_waits():
    study = study_of(
        "facility",
        Sites=[("Site", "Fixed cost", "Capacity"), ("Old", 10, 10), ("New", 20, 10)],
        Customers=[("Customer", "Demand", "Shortage cost"), ("Town", 10, 9)],
        Lanes=[("From", "To", "Cost"), ("Old", "Town", 0), ("New", "Town", 0)],
        Periods=[("Period",), ("2030",), ("2031",)],
        Tree=[
            ("Node", "Parent", "Probability", "Period", "Demand factor"),
            ("Now", None, None, None, None),
            *(("Boom", "Now", 0.3, "2030", 1), ("More", "Boom", 1, "2031", 2)),
            *(("Flat", "Now", 0.7, "2030", 1), ("Same", "Flat", 1, "2031", 1)),
        ],
    )
    results = compared(study)
    assert results.plans[Approach.STOCHASTIC].plan.decisions == {"Open: Old @ 2030": 1, "Open: New @ 2030": 0}
    assert verdict_of(results).details[-1] == (
        "The stochastic plan commits now to having Old open in 2030. "
        "It waits for news before opening New (30% of futures)."
    )
    assert [(each.name, each.text(Approach.STOCHASTIC)) for each in later_changes(results)] == [
        ("Open later: New", "30%, from 2031")
    ]


def test_induced_demand_raises_every_product_in_every_period():
    study = study_of(
        "facility",
        Sites=[("Site", "Status"), ("Depot", "open")],
        Customers=[("Customer",), ("Town",)],
        Lanes=[("From", "To", "Cost"), ("Depot", "Town", 1)],
        Products=[("Product", "Volume"), ("P", 1), ("Q", 3)],
        Periods=[("Period", "Demand factor"), ("1", 1), ("2", 2)],
        **{
            "Product demand": [("Customer", "Product", "Demand"), ("Town", "P", 10), ("Town", "Q", 5)],
            "Induced demand": [("Site", "Customer", "Low", "High"), ("Depot", "Town", 0.1, 0.5)],
        },
    )
    assert [plan_of(study, each).objective for each in ("deterministic", "robust")] == pytest.approx(
        [75 * 1.3, 75 * 1.5]
    )
