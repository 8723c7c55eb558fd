"""Storage, curves, markets and the grid, against a second statement of the model, brute force and worked cases."""

import json
import math

import numpy as np
import pytest

from planner.checking.problem import check_study
from planner.families.power.next_day import next_day
from planner.presentation.verdict import verdict_of
from planner.solving.options import Approach
from tests import power_oracle as oracle
from tests.planner.families.test_networks import SEEDS
from tests.random_networks import table
from tests.random_studies import Dice
from tests.support import changed, compared, errors_of, plan_of, read_workbook, records, study_of

DETERMINISTIC, STOCHASTIC, _ = Approach


def system(dice, generators=3, periods=5, most_units=2, may_hurry=True):
    buses = dice.choice([[None], ["N", "S", "W"]])
    units, curves, starts = [], [], []
    for name in (f"G{at}" for at in range(generators)):
        count, most, least = dice.choice([1, 1, most_units]), dice.randint(60, 90), dice.choice([0, 15, 30])
        on, burns = dice.randint(0, count), dice.random() < 0.5
        limits = {heading: dice.maybe(dice.randint(8, 45), 0.3) for heading in ("Ramp", "Ramp up", "Ramp down")}
        limits |= {heading: dice.maybe(dice.randint(least, most), 0.4) for heading in ("Start output", "Stop output")}
        units.append(
            {
                "Generator": name,
                "Bus": dice.choice(buses),
                "Units": count,
                "Min output": least,
                "Max output": most,
                "No-load cost": dice.randint(0, 400),
                "Marginal cost": dice.randint(5, 30),
                "Start cost": dice.randint(0, 200),
                **({"Fuel": "Gas", "Heat rate": 2.5} if burns else {}),
                "Initially on": on,
                "Initial output": dice.maybe(on * dice.randint(least, most)),
                "Hours in state": dice.maybe(dice.randint(0, 3)),
                "Min up": dice.randint(0, 4),
                "Min down": dice.randint(0, 2),
                "Must run": dice.maybe("yes", 0.08),
                "Energy limit": dice.maybe(260, 0.15),
                **limits,
                "Fast start": dice.maybe("yes", 0.2 * may_hurry),
            }
        )
        for at, end in enumerate((40, 52, most) * (dice.random() < 0.5)):
            curves.append(
                {"Generator": name, "Up to": end, "Marginal cost": 15 + 7 * at, "Heat rate": at + 1 if burns else None}
            )
        starts += [
            {"Generator": name, "Hours off": hours, "Cost": 200 * hours} for hours in (2, 4) * (dice.random() < 0.5)
        ]
    market = {
        "Market": "M",
        "Bus": dice.choice(buses),
        "Buy limit": 25,
        "Sell limit": dice.maybe(40),
        "Spread": dice.maybe(3),
    }
    has_market, has_plant = dice.random() < 0.5, dice.random() < 0.5
    rows = (
        {
            "Period": f"H{at}",
            "Hours": dice.choice([1, 1, 0.5, 2]),
            "Demand": dice.randint(10, 50 * generators),
            "Wind": dice.maybe(20),
            "Spinning reserve": dice.maybe(dice.randint(5, 30), 0.4),
            **(
                {"Price: M": dice.maybe(dice.randint(-10, 70), 0.8), "Real-time price: M": dice.randint(-10, 70)}
                if has_market
                else {}
            ),
            **({"Output: P": dice.randint(5, 50)} if has_plant else {}),
        }
        for at in range(periods)
    )
    battery = {
        "Store": "B",
        "Bus": dice.choice(buses),
        "Energy": 50,
        "Discharge": 20,
        "Charge": dice.choice([None, 0, 12]),
    }
    battery |= {
        heading: dice.maybe(value)
        for heading, value in {
            "Efficiency": 0.8,
            "Min level": 5,
            "Initial level": 30,
            "Final level": 10,
            "Wear cost": 2,
            "Inflow": 6,
        }.items()
    }
    lines = (
        {"From": one, "To": other, "Limit": dice.randint(15, 70), "Reactance": dice.maybe(dice.uniform(0.01, 0.3), 0.8)}
        for one, other in ("NS", "SW", "WN")
    )
    sheets = {
        "Generators": table(*units),
        "Periods": table(*rows),
        "Fuels": [("Fuel", "Price"), ("Gas", 6)],
        "Cost curves": table(*curves),
        "Start costs": table(*starts),
        "Storage": dice.maybe(table(battery)),
        "Renewables": has_plant and table({"Plant": "P", "Bus": dice.choice(buses), "Least output": dice.maybe(5)}),
        "Markets": has_market and table(market),
        "Buses": buses[0] and [("Bus", "Load share", "Demand"), ("N", 1, None), ("S", 3, 8), ("W", None, 12)],
        "Lines": buses[0] and table(*lines),
    }
    settings = {
        "Shortage cost": dice.maybe(300, 0.9),
        "Reserve": dice.maybe(0.1),
        "Reserve shortfall cost": dice.maybe(60, 0.7),
    }
    settings["Surplus"] = dice.choice([None, "spilled", "forbidden"])
    study = study_of(
        "power",
        {name: value for name, value in settings.items() if value},
        **{name: rows for name, rows in sheets.items() if rows},
    )
    return system(dice, generators, periods, most_units, may_hurry) if errors_of(study) else study


def with_futures(dice, study, *, is_tree):
    periods = [row["Period"] for row in records(study, "Periods")]
    headings = {"Demand": (20, 140), "Fuel price: Gas": (2, 12), "Marginal cost: G0": (0, 40)}
    headings |= {"Demand: S": (0, 30)} if "Buses" in study.tables else {}
    headings |= {"Inflow: B": (0, 12)} if "Storage" in study.tables else {}
    headings |= {"Real-time price: M": (-20, 90)} if "Markets" in study.tables else {}

    def values():
        return {heading: dice.randint(*ends) for heading, ends in headings.items()} | {
            "Available: G1": dice.choice([0, 0.5, 1, 1, 1])
        }

    if not is_tree:
        rows = (
            {"Scenario": name, "Probability": chance, "Period": each, **values()}
            for name, chance in (("A", 0.3), ("B", 0.7))
            for each in periods
        )
        return changed(study, Scenarios=table(*rows))
    nodes = [{"Node": "N"}, {"Node": "0", "Parent": "N", "Probability": 1, "Period": periods[0], **values()}]
    for name, chance in (("A", 0.3), ("B", 0.7)):
        for at, period in enumerate(periods[1:]):
            nodes.append(
                {
                    "Node": f"{name}{at}",
                    "Parent": f"{name}{at - 1}" if at else "0",
                    "Probability": 1 if at else chance,
                    "Period": period,
                    **values(),
                }
            )
    return changed(study, Tree=table(*nodes))


@pytest.mark.parametrize("seed", range(4 * SEEDS))
def test_the_optimum_matches_the_second_statement(seed):
    study = system(Dice(seed))
    assert plan_of(study).objective == pytest.approx(oracle.expected_cost(study), rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("seed", range(SEEDS // 3))
def test_a_tiny_system_matches_brute_force_over_all_schedules(seed):
    study = system(Dice(1000 + seed), generators=2, periods=3, most_units=1, may_hurry=False)
    assert plan_of(study).objective == pytest.approx(oracle.best_schedule(study), rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("is_tree", [False, True])
@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_the_stochastic_plan_and_its_evaluation_match_the_second_statement(seed, is_tree):
    study = with_futures(dice := Dice(2000 + seed), system(dice, periods=3), is_tree=is_tree)
    results = compared(study)
    assert results.entries[STOCHASTIC].plan.objective == pytest.approx(oracle.expected_cost(study), rel=1e-6, abs=1e-5)
    for name in results.outcomes.keys() - {Approach.ROBUST}:
        expected = oracle.expected_cost(study, results.plans[name].plan.decisions)
        assert results.outcomes[name].expected_cost == pytest.approx(expected, rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_price_is_what_one_more_mwh_costs_with_the_schedule_and_positions_fixed(seed):
    dice = Dice(3000 + seed)
    while not (results := compared(study := system(dice, periods=3, most_units=1, may_hurry=False))).plans:
        pass
    operations, plan = results.operations(DETERMINISTIC, 0), results.plans[DETERMINISTIC].plan
    rows, period, bus = records(study, "Periods"), dice.randrange(3), dice.randrange(operations.prices.shape[1])
    heading, base = (
        ("Demand", rows[period]["Demand"])
        if "Buses" not in study.tables
        else (f"Demand: {'NSW'[bus]}", [0, 8, 12][bus])
    )
    rows[period][heading] = base + 1e-3
    more = oracle.expected_cost(changed(study, Periods=table(*rows)), plan.decisions) - oracle.expected_cost(
        study, plan.decisions
    )
    assert more == math.inf or operations.prices[period, bus] == pytest.approx(
        more / 1e-3 / rows[period]["Hours"], abs=1e-2
    )
    assert all(len(row) == len(each.headings) for each in operations.listings() for row in each.rows)
    assert len(results.problem.family.pictures_at_work(operations, "#000000", "")) >= 3


BATTERY = study_of(
    "power",
    Generators=[
        ("Generator", "Max output", "Marginal cost", "Min up", "Initially on"),
        ("Base", 20, 10, 0, 1),
        ("Peak", 50, 100, 3, 0),
    ],
    Storage=[("Store", "Energy", "Discharge", "Initial level", "Final level"), ("Cell", 100, 50, 0, 2)],
    Periods=[("Period", "Demand"), ("Night", 10), ("Day", 10)],
)


def test_on_a_tree_a_price_looks_only_at_what_is_known():
    nodes = [
        ("Now", None, None, None, None),
        ("Night", "Now", 1, "Night", 15),
        ("Hot", "Night", 0.25, "Day", 40),
        ("Mild", "Night", 0.75, "Day", 10),
    ]
    results = compared(changed(BATTERY, Tree=[("Node", "Parent", "Probability", "Period", "Demand"), *nodes]))
    prices = [results.operations(STOCHASTIC, path).prices[:, 0] for path in range(2)]
    assert np.array(prices) == pytest.approx(np.array([[0.25 * 100 + 0.75 * 10, 100], [0.25 * 100 + 0.75 * 10, 10]]))
    assert not any("whole day" in each for each in verdict_of(results).cautions)


def test_with_scenarios_the_verdict_says_that_storage_sees_the_whole_day():
    results = compared(
        changed(BATTERY, Scenarios=[("Scenario", "Period", "Demand"), ("Hot", "Day", 40), ("Mild", "Day", 10)])
    )
    assert any("storage sees the whole day" in each for each in verdict_of(results).cautions)


def test_the_next_day_starts_from_the_closing_state():
    study = changed(
        BATTERY,
        Periods=[("Period", "Hours", "Demand"), ("Night", 8, 20), ("Day", 2, 45)],
        **{"Current plan": [("Decision", "Value")]},
    )
    following = next_day(
        study,
        compared(
            changed(study, Generators=table(*(row | {"No-load cost": 1} for row in records(study, "Generators"))))
        ).operations(DETERMINISTIC, 0),
    )
    base, peak = records(following, "Generators")
    assert (base["Initially on"], base["Initial output"], "Hours in state" in base) == (1, 20, False)
    assert (peak["Initially on"], peak["Initial output"], peak["Hours in state"]) == (1, 26, 2)
    assert [(row["Initial level"], row["Final level"]) for row in records(following, "Storage")] == [(2, 2)]
    assert "Current plan" not in following.tables
    # It has run for two of its three hours.
    assert plan_of(following).decisions["On: Peak @ Night"] == 1


GENERATORS, CURVE = ("Generator", "Max output", "Marginal cost"), ("Generator", "Up to", "Marginal cost")


@pytest.mark.parametrize(
    ("settings", "sheets", "severity", "where", "words"),
    [
        ({}, {"Cost curves": [CURVE, ("Base", 10, 9), ("Base", 20, 8)]}, "error", "Cost curves", "curve of Base falls"),
        (
            {},
            {"Cost curves": [CURVE, ("Base", 10, 9), ("Base", 19, 12)]},
            "error",
            "Cost curves B3",
            "end at the generator’s Max output",
        ),
        (
            {},
            {"Start costs": [("Generator", "Hours off", "Cost"), ("Base", 2, 9), ("Base", 4, 8)]},
            "error",
            "Start costs C3",
            "colder start",
        ),
        (
            {},
            {"Generators": [("Generator", "Max output", "Heat rate"), ("Base", 20, 7)]},
            "error",
            "Generators C2",
            "price of a fuel",
        ),
        (
            {},
            {"Generators": [(*GENERATORS, "Heat rate"), ("Base", 20, 1, 7)]},
            "warning",
            "Generators D1",
            "no Fuels sheet",
        ),
        (
            {},
            {"Generators": [(*GENERATORS, "Min output", "Stop output"), ("Base", 20, 1, 7, 6)]},
            "error",
            "Generators E2",
            "below Min output",
        ),
        (
            {},
            {"Storage": None, "Buses": [("Bus", "Load share"), ("N", 1)]},
            "error",
            "Generators",
            "column Bus is missing",
        ),
        (
            {},
            {"Storage": None, "Buses": [("Bus",), ("N",)], "Generators": [(*GENERATORS, "Bus"), ("Base", 20, 1, "N")]},
            "error",
            "Buses",
            "no bus has one",
        ),
        ({}, {"Lines": [("From", "To", "Limit"), ("N", "S", 1)]}, "error", "Lines", "no Buses sheet"),
        (
            {},
            {"Storage": [("Store", "Energy", "Discharge", "Initial level"), ("Cell", 5, 1, 6)]},
            "error",
            "Storage D2",
            "above Energy",
        ),
        ({}, {"Markets": [("Market", "Buy limit"), ("M", 5)]}, "warning", "Markets A2", "has no price"),
        (
            {"Shortage cost": 50},
            {"Markets": [("Market", "Sell limit", "Price"), ("M", 5, 60)]},
            "warning",
            "Markets",
            "shed to export",
        ),
        (
            {"Surplus": "forbidden"},
            {"Renewables": [("Plant", "Output", "Least output"), ("P", 5, 6)]},
            "error",
            "Renewables",
            "above its Output",
        ),
        (
            {},
            {"Periods": [("Period", "Demand", "Price"), ("Night", 10, 30)]},
            "warning",
            "Periods C1",
            "Markets lists no market",
        ),
    ],
)
def test_a_finding_names_its_place_and_cause(settings, sheets, severity, where, words):
    findings = check_study(changed(BATTERY, settings, **sheets)).findings
    assert [(each.severity, each.where) for each in findings if words in str(each)] == [(severity, where)]


def test_a_line_that_rules_out_every_plan_is_named():
    study = changed(
        BATTERY,
        Storage=None,
        Generators=[(*GENERATORS, "Bus"), ("Base", 20, 1, "N")],
        Buses=[("Bus", "Load share"), ("N", 0), ("S", 1)],
        Lines=[("From", "To", "Limit", "Reactance"), ("N", "S", 7, 0.1)],
    )
    assert "ease the Limit of the line N to S by 3 MW" in plan_of(study).note


@pytest.mark.parametrize("name", ["island-battery", "plant-in-a-market", "four-buses"])
def test_the_reference_systems(shared, name):
    study = read_workbook(shared / "cases" / "power" / f"{name}.xlsx")
    for approach, cost in json.loads((shared / "cases" / "power" / "expected.json").read_text())[name].items():
        assert plan_of(study, approach).objective == pytest.approx(cost, rel=1e-6)
