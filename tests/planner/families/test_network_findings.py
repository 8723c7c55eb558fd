"""What the checks say of a network's sheets, and what follows a new name."""

from dataclasses import replace

import pytest

from planner.checking.problem import check_study
from planner.checking.renaming import following_renames
from planner.families import family_of
from planner.study import edits
from planner.study.findings import Severity
from tests.planner.families.test_networks import network
from tests.random_networks import NETWORKS, with_scenarios
from tests.support import changed, plan_of, records, study_of

TILES = study_of(
    "facility",
    Sites=[("Site", "Fixed cost", "Capacity"), ("Works", 10, 100), ("Depot", 5, 100)],
    Customers=[("Customer", "Shortage cost"), ("Shop", 50)],
    Products=[("Product", "Volume"), ("Tiles", 2), ("Glue", 1)],
    Lanes=[("From", "To", "Cost"), ("Works", "Depot", 1), ("Depot", "Shop", 2)],
    Scenarios=[("Scenario", "Demand: Shop / Tiles"), ("Low", 5), ("High", 15)],
    Ranges=[("Quantity", "Item", "High"), ("Demand", "Shop/Glue", 9)],
    **{"Product demand": [("Customer", "Product", "Demand"), ("Shop", "Tiles", 10), ("Shop", "Glue", 4)]},
)
PORT = study_of(
    "transportation",
    Suppliers=[("Supplier",), ("Mill",)],
    Hubs=[("Hub",), ("Port",)],
    Destinations=[("Destination", "Demand", "Storage"), ("Shop", 10, 0)],
    Lanes=[("From", "To", "Cost", "Carrier"), ("Mill", "Port", 1, "Barge"), ("Port", "Shop", 2, None)],
    Periods=[("Period",), ("W1",), ("W2",)],
)
LANES, SIZES = ("From", "To", "Cost"), ("Site", "Size", "Capacity")


def test_the_examples_have_no_findings_and_the_costs_worked_by_hand():
    assert check_study(TILES).findings == check_study(PORT).findings == ()
    assert plan_of(TILES).objective == pytest.approx(15 + 3 * (2 * 10 + 4))
    assert plan_of(PORT).decisions == {
        f"Book: {lane} @ {week}": 10 for week in ("W1", "W2") for lane in ("Mill > Port / Barge", "Port > Shop")
    }


@pytest.mark.parametrize(
    ("study", "severity", "where", "words"),
    [
        (changed(TILES, Products=None), "error", "Product demand B1", "no Products sheet"),
        (
            changed(
                TILES,
                Customers=[("Customer", "Demand"), ("Shop", 3)],
                Scenarios=None,
                Ranges=None,
                **{"Product demand": None},
            ),
            "error",
            "Customers",
            "several products",
        ),
        (changed(TILES, Customers=[("Customer", "Demand"), ("Shop", 3)]), "warning", "Customers B1", "not used"),
        (
            changed(TILES, Scenarios=[("Scenario", "Demand: Shop"), ("Low", 5)]),
            "error",
            "Scenarios B1",
            "Name it like Shop / Tiles",
        ),
        (
            changed(TILES, **{"Product supply": [("Site", "Product"), ("Works", "Tiles")]}),
            "warning",
            "Product supply",
            "Glue is in demand, but nothing can make it",
        ),
        (
            changed(
                TILES,
                Customers=[("Customer",), ("Shop",)],
                **{"Product supply": [("Site", "Product"), ("Works", "Tiles")]},
            ),
            "error",
            "Product supply",
            "Glue is in demand",
        ),
        (
            changed(
                TILES, Components=[("Product", "Component", "Quantity"), ("Tiles", "Glue", 1), ("Glue", "Tiles", 1)]
            ),
            "error",
            "Components B2 and 1 more",
            "component of itself",
        ),
        (
            changed(
                TILES,
                Sites=[("Site", "Capacity cost"), ("Works", 1), ("Depot", None)],
                Sizes=[SIZES, ("Works", "S", 9)],
            ),
            "error",
            "Sites B2",
            "with Sizes",
        ),
        (changed(TILES, Sizes=[SIZES, ("Works", "S", 9)]), "warning", "Sites C2", "Sizes gives the Capacity"),
        (changed(TILES, Sizes=[SIZES, ("Works", "S", 9), ("Works", "s", 19)]), "error", "Sizes B3", "already in row 2"),
        (changed(TILES, Transfers=[LANES, ("Works", "Depot", 1)]), "error", "Transfers B2", "already in Lanes row 2"),
        (changed(TILES, Transfers=[LANES, ("Depot", "Depot", 1)]), "error", "Transfers B2", "ends where it starts"),
        (
            changed(TILES, Transfers=[LANES, ("Depot", "Works", None)]),
            "error",
            "Transfers C2",
            "set Transfer cost per km",
        ),
        (
            changed(TILES, {"Transfer cost per km": 1}, Transfers=[LANES, ("Depot", "Works", None)]),
            "error",
            "Transfers B2",
            "needs the length",
        ),
        (changed(TILES, {"Max distance": 100}), "error", "Lanes B3", "needs the length"),
        (
            changed(
                TILES,
                {"Max distance": 100},
                Lanes=[(*LANES, "Distance"), ("Works", "Depot", 1, 500), ("Depot", "Shop", 1, 101)],
            ),
            "warning",
            "Customers A2",
            "no lane within Max distance",
        ),
        (
            changed(
                TILES,
                Sites=[("Site", "Minimum load"), ("Works", 5), ("Depot", None)],
                Transfers=[LANES, ("Depot", "Works", 1)],
            ),
            "warning",
            "Lanes B2",
            "sending them round",
        ),
        (
            changed(TILES, Sites=[("Site", "Capacity", "Minimum load"), ("Works", 4, 5), ("Depot", 9, None)]),
            "error",
            "Sites C2",
            "above Capacity",
        ),
        (changed(TILES, {"Service level": 0.9}, Scenarios=None, Ranges=None), "warning", "Settings B2", "no futures"),
        (changed(PORT, Hubs=[("Hub",), ("Port",), ("mill",)]), "error", "Hubs A3", "has this name too"),
        (changed(PORT, Carriers=[("Carrier", "Minimum"), ("Brage", 1)]), "error", "Carriers A2", "Did you mean Barge?"),
        (
            changed(PORT, Arrivals=[("To", "Period", "Quantity"), ("Mill", "W1", 1)]),
            "error",
            "Arrivals A2",
            "no destination called Mill",
        ),
        (
            changed(PORT, Lanes=[(*LANES, "Lead time"), ("Mill", "Port", 1, 2), ("Port", "Shop", 1, 0)]),
            "warning",
            "Lanes D2",
            "never booked",
        ),
        (changed(PORT, {"Part loads": "yes"}), "warning", "Settings B2", "no lane has a Vehicle capacity"),
        (
            changed(
                PORT,
                Carriers=[("Carrier", "Minimum"), ("Van", 5)],
                Lanes=[
                    (*LANES, "Carrier"),
                    ("Mill", "Port", 1, None),
                    ("Port", "Shop", 1, None),
                    ("Shop", "Port", 1, "Van"),
                ],
            ),
            "warning",
            "Lanes B4",
            "sending them round",
        ),
    ],
)
def test_a_finding_names_its_place_and_cause(study, severity, where, words):
    found = [(each.severity, each.where) for each in check_study(study).findings if words in str(each)]
    assert found == [(severity, where)]


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (
            changed(PORT, Lanes=[(*LANES, "Lead time"), ("Mill", "Shop", 1, 1)]),
            "Shop needs 10 up to period W1, but its stock and the Lead time of its lanes allow 0",
        ),
        (changed(PORT, Hubs=[("Hub", "Throughput"), ("Port", 6)]), "ease the Throughput of Port by 4"),
        (changed(PORT, Carriers=[("Carrier", "Capacity"), ("Barge", 7)]), "ease the Capacity of Barge by 3"),
        (
            changed(
                TILES,
                Customers=[("Customer",), ("Shop",)],
                Lanes=[(*LANES, "Capacity"), ("Works", "Depot", 1, None), ("Depot", "Shop", 1, 12)],
            ),
            "Shop / Tiles needs 10, but the Capacity of its lanes and of the sites that reach it allows 6",
        ),
        (
            changed(
                TILES, Customers=[("Customer",), ("Shop",)], **{"Product supply": [("Site", "Capacity"), ("Works", 8)]}
            ),
            "ease what Works / Tiles can make by 2",
        ),
    ],
)
def test_a_network_with_no_plan_says_why(study, words):
    plan = plan_of(study)
    assert plan.status == "infeasible"
    assert words in plan.note


@pytest.mark.parametrize("family", NETWORKS)
@pytest.mark.parametrize("seed", range(3))
def test_a_bad_cell_or_a_missing_column_is_a_finding_and_never_a_crash(family, seed):
    dice, study = network(family, 6000 + seed)
    study = with_scenarios(dice, study)
    for name, table in study.tables.items():
        check_study(study.with_table(replace(table, rows=())))
        for column, heading in enumerate(table.columns if table.rows else ()):
            row = dice.randrange(len(table.rows))
            check_study(study.with_table(edits.without_column(table, column)))
            check_study(study.with_table(edits.with_cells(table, {(row, column): None})))
            findings = check_study(study.with_table(edits.with_cells(table, {(row, column): -1e13}))).findings
            is_free_text = (
                heading in ("Size", "Mode", "Carrier", "Scenario", "Period", "Setting", "Product")
                and name != "Carriers"
            )
            assert is_free_text or any(each.severity is Severity.ERROR for each in findings), (name, heading)


@pytest.mark.parametrize(
    ("study", "sheet", "row"),
    [(TILES, "Sites", 1), (TILES, "Customers", 0), (TILES, "Products", 0), (TILES, "Products", 1), (PORT, "Hubs", 0)],
)
def test_a_new_name_is_followed_into_transfers_pairs_and_headings(study, sheet, row):
    schema = next(each for each in family_of(study).sheets if each.name == sheet)
    old = study.tables[sheet].rows[row][0]
    after = following_renames(study, study.with_table(edits.with_cells(study.tables[sheet], {(row, 0): "New"})), schema)
    assert check_study(after).findings == ()
    assert old not in str([records(after, name) for name in after.tables])
    assert plan_of(after, "stochastic" if "Scenarios" in study.tables else "deterministic").status == "optimal"


def test_renaming_a_site_leaves_the_customer_of_the_same_name_at_the_end_of_its_lane():
    study = study_of(
        "facility",
        Sites=[("Site",), ("Lyon",)],
        Customers=[("Customer", "Demand"), ("Lyon", 1)],
        Lanes=[LANES, ("Lyon", "Lyon", 1)],
    )
    after = study.with_table(edits.with_cells(study.tables["Sites"], {(0, 0): "Lyon DC"}))
    assert following_renames(study, after, family_of(study).own_sheets[0]).tables["Lanes"].rows == (
        ("Lyon DC", "Lyon", 1),
    )
