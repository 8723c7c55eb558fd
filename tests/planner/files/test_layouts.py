"""Layouts that planners bring, each against its tidy twin."""

import json

import pytest

import planner
from planner.files.opening import open_files
from planner.study.findings import InputError
from samples.build import samples
from tests.planner.files.disguises import disguised
from tests.planner.files.saving_styles import turned
from tests.random_studies import Dice
from tests.support import changed, plan_of, study_of, write_sheets

MILLS, TOWNS = ["Aster", "Birch", "Cedar"], ["Dale", "Eden", "Ford", "Glen"]
SUPPLY, DEMAND, FIXED = [310, 260, 420], [140, 230, 170, 190], [900, 1500, 700]
RATES = [[4, 9, 7, 12], [11, 3, 8, 5], [10, 13, 6, 14]]
LANES = [
    [mill, town, rate] for mill, row in zip(MILLS, RATES, strict=True) for town, rate in zip(TOWNS, row, strict=True)
]


def table(*columns):
    return turned([[heading, *cells] for heading, cells in columns])


def grid(corner=None, cell=float, down=MILLS, across=TOWNS):
    return [[corner, *across], *([name, *map(cell, row)] for name, row in zip(down, RATES, strict=True))]


def stacked(*blocks):
    return {"Sheet1": [row for block in blocks for row in (*block, [])]}


def beside(rows, *columns):
    return [[*row, *more] for row, more in zip(rows, table(*columns), strict=True)]


PLANTS, SHOPS = table(("Plant", MILLS), ("Capacity", SUPPLY)), table(("Customer", TOWNS), ("Demand", DEMAND))
USUAL = {"Plants": PLANTS, "Customers": SHOPS, "Freight": grid()}
PLAIN = study_of("facility", Sites=[["Site", "Capacity"], *PLANTS[1:]], Customers=SHOPS, Costs=grid())
WITH_FIXED = changed(PLAIN, Sites=table(("Site", MILLS), ("Capacity", SUPPLY), ("Fixed cost", FIXED)))
UNLIMITED = changed(PLAIN, Sites=table(("Site", MILLS)))
SIZED = changed(
    UNLIMITED,
    Sizes=[
        ["Site", "Size", "Capacity", "Fixed cost"],
        *(
            [m, s, k * c, f + k * 300]
            for m, c, f in zip(MILLS, SUPPLY, FIXED, strict=True)
            for s, k in (("S", 1), ("XL", 2))
        ),
    ],
)
WEEKS = [
    [week, town, share * need]
    for week, share in (("Week 1", 1), ("Week 2", 0.5))
    for town, need in zip(TOWNS, DEMAND, strict=True)
]
WEEKLY = study_of(
    "transportation",
    Suppliers=[["Supplier", "Capacity"], *PLANTS[1:]],
    Destinations=[["Destination", "Demand"], *SHOPS[1:]],
    Costs=grid(),
    Periods=[
        ["Period", *(f"Demand: {town}" for town in TOWNS)],
        ["Week 1", *DEMAND],
        ["Week 2", *(each / 2 for each in DEMAND)],
    ],
)
UNITS, LEAST, MOST, PRICES, LOAD = (
    ["Oak", "Pine", "Yew"],
    [80, 60, 30],
    [200, 120, 60],
    [20, 36, 52],
    [150, 230, 350, 270],
)
FLEET = table(("Generator", UNITS), ("Min output", LEAST), ("Max output", MOST), ("Marginal cost", PRICES))
HOURS = table(("Period", [1, 2, 3, 4]), ("Demand", LOAD))
POWER = study_of("power", Generators=FLEET, Periods=HOURS)
BARE = [row[:3] for row in FLEET]

RIGHT = {
    "a lone priority": (USUAL | {"Plants": table(("Plant", MILLS), ("Priority", [2, 1, 3]))}, UNLIMITED),
    "a lone small figure": (USUAL | {"Plants": table(("Plant", MILLS), ("Docks", [2, 7, 3]))}, UNLIMITED),
    "a postcode before the demand": (
        USUAL | {"Customers": table(("Zip", [4410, 4420, 5130, 9002]), ("Store", TOWNS), ("Pallets", DEMAND))},
        PLAIN,
    ),
    "thousands in a title": (
        stacked(
            [["Capacity in thousands"], *table(("Mill", MILLS), ("2027", [each / 1000 for each in SUPPLY]))],
            SHOPS,
            [["Freight"], *grid()],
        ),
        PLAIN,
    ),
    "thousands in a corner over costs": (
        USUAL | {"Fixed costs": table(("k€", MILLS), ("Per year", [each / 1000 for each in FIXED]))},
        WITH_FIXED,
    ),
    "german": (
        stacked(
            table(("Werk", MILLS), ("Kapazität", SUPPLY), ("Fixkosten", FIXED)),
            table(("Kunde", TOWNS), ("Bedarf", DEMAND)),
            [["Transportkosten"], *grid()],
        ),
        WITH_FIXED,
    ),
    "no gap between tables": ({"Data": [*PLANTS, *SHOPS, [], ["Cost per ton"], *grid()]}, PLAIN),
    "margins apart": (
        {
            "Model": [
                ["Unit costs"],
                *beside(grid(), (None, [None] * 3), ("Available", SUPPLY)),
                [],
                ["Required", *DEMAND],
            ]
        },
        PLAIN,
    ),
    "a turned tableau": ({"Data": turned([*beside(grid(), ("Supply", SUPPLY)), ["Demand", *DEMAND, None]])}, PLAIN),
    "unknown margins": ({"Data": [*beside(grid("From / to"), ("Aanbod", SUPPLY)), ["Vraag", *DEMAND]]}, PLAIN),
    "numbered places": (
        {"Data": [*beside(grid(None, float, [1, 2, 3], [1, 2, 3, 4]), ("Supply", SUPPLY)), ["Demand", *DEMAND]]},
        PLAIN,
    ),
    "a title over the names": (
        {"Data": [[None, "To"], *beside(grid("From"), ("Capacity", SUPPLY)), ["Demand", *DEMAND]]},
        PLAIN,
    ),
    "two header rows over a list": (
        USUAL
        | {
            "Plants": [
                ["Plant", "Max", "Fixed"],
                [None, "output", "cost"],
                *table((None, MILLS), (None, SUPPLY), (None, FIXED))[1:],
            ]
        },
        WITH_FIXED,
    ),
    "a distance and a rate": (
        stacked(PLANTS, SHOPS, [["Distance (km)"], *grid(None, lambda each: 20 * each)], [["Cost per km", 0.05]]),
        PLAIN,
    ),
    "a rate and a distance for each lane": (
        {
            "Plants": PLANTS,
            "Customers": SHOPS,
            "Legs": [["Origin", "Destination", "Miles", "Rate per mile"], *([a, b, 4 * c, 0.25] for a, b, c in LANES)],
        },
        PLAIN,
    ),
    "a cost for each plant": (
        USUAL
        | {"Plants": beside(PLANTS, ("Production cost", [2, 2, 2])), "Freight": grid(None, lambda each: each - 2)},
        PLAIN,
    ),
    "three costs and their total": (
        USUAL
        | {
            "Freight": grid(None, lambda each: each - 3),
            "Duty": grid(None, lambda _: 1),
            "Handling cost": turned(grid(None, lambda _: 2)),
        },
        PLAIN,
    ),
    "a total beside its parts": (
        {
            "Plants": PLANTS,
            "Customers": SHOPS,
            "Legs": [
                ["Origin", "Destination", "Freight", "Handling cost", "Total cost"],
                *([a, b, c - 1, 1, c] for a, b, c in LANES),
            ],
        },
        PLAIN,
    ),
    "one flat table": (
        {
            "Data": [
                ["Plant", "Customer", "Cost", "Supply", "Demand"],
                *([a, b, c, SUPPLY[MILLS.index(a)], DEMAND[TOWNS.index(b)]] for a, b, c in LANES),
            ]
        },
        PLAIN,
    ),
    "lanes with to": (
        {"Plants": PLANTS, "Customers": SHOPS, "Lanes": [["Lane", "$/t"], *([f"{a} to {b}", c] for a, b, c in LANES)]},
        PLAIN,
    ),
    "origins only in the lanes": ({"Customers": SHOPS, "Routes": [["From", "To", "Cost"], *LANES]}, UNLIMITED),
    "a solved plan": (
        stacked(
            PLANTS,
            SHOPS,
            [["Table 1"], *grid()],
            [["Table 2"], [None, *TOWNS], ["Aster", 140, 160, 0, 0], ["Birch", 0, 70, 0, 190], ["Cedar", 0, 0, 170, 0]],
        ),
        PLAIN,
    ),
    "dated orders": (
        {
            "Plants": PLANTS,
            "Freight": grid(),
            "Sales": [
                ["Date", "Ship to", "Cases"],
                *(
                    [f"2026-03-0{day}", town, need / 2]
                    for day in (2, 3)
                    for town, need in zip(TOWNS, DEMAND, strict=True)
                ),
            ],
        },
        PLAIN,
    ),
    "weeks in a list": (
        {"Plants": PLANTS, "Freight": grid(), "Demand": [["Week", "Customer", "Tonnes"], *WEEKS]},
        WEEKLY,
    ),
    "weeks down the side": (
        {
            "Plants": PLANTS,
            "Freight": grid(),
            "Forecast": [["Week", *TOWNS], [1, *DEMAND], [2, *(each / 2 for each in DEMAND)]],
        },
        WEEKLY,
    ),
    "sizes in a list": (
        {
            "Options": [["Depot", "Option", "Capacity", "Annual cost"], *SIZED.tables["Sizes"].rows],
            "Customers": SHOPS,
            "Freight": grid(),
        },
        SIZED,
    ),
    "settings as a block": (
        stacked(
            [["Settings"], ["Max sites", 2], ["Currency", "EUR"]],
            beside(PLANTS, ("Fixed cost", [1, 1, 1])),
            SHOPS,
            [["Freight"], *grid()],
        ),
        changed(PLAIN, {"Max sites": 2}, Sites=table(("Site", MILLS), ("Capacity", SUPPLY), ("Fixed cost", [1, 1, 1]))),
    ),
    "a Solver sheet with signs and totals": (
        stacked(
            [
                ["Unit cost", None, "To"],
                [None, None, *TOWNS],
                *([word, *row] for word, row in zip(("From", "(mill)", None), grid()[1:], strict=True)),
            ],
            [
                ["Shipments", None, "To"],
                [None, None, *TOWNS, "Total shipped", None, "Supply"],
                *([None, mill, 0, 0, 0, 0, 0, "<=", most] for mill, most in zip(MILLS, SUPPLY, strict=True)),
                [None, "Total received", 0, 0, 0, 0],
                [None, None, "=", "=", "=", "=", None, None, "Total cost"],
                [None, "Demand", *DEMAND, None, None, 0],
            ],
        ),
        PLAIN,
    ),
    "names written once": (
        {
            "Plants": PLANTS,
            "Customers": SHOPS,
            "Legs": [["Mill", "Town", "Freight"], *([a if b == TOWNS[0] else None, b, c] for a, b, c in LANES)],
        },
        PLAIN,
    ),
    "a percentage": (
        {
            "Units": table(("Name", UNITS), ("Capacity MW", MOST), ("Min load %", [40, 50, 50]), ("Cost", PRICES)),
            "Load": HOURS,
        },
        POWER,
    ),
    "a bare share": (
        {
            "Generators": table(
                ("Generator", UNITS), ("Pmin", [0.4, 0.5, 0.5]), ("Pmax", MOST), ("Marginal cost", PRICES)
            ),
            "Periods": HOURS,
        },
        POWER,
    ),
    "btu": (
        {
            "Generators": beside(
                BARE, ("Heat rate (Btu/kWh)", [10000, 9000, 13000]), ("Fuel price ($/MMBtu)", [2, 4, 4])
            ),
            "Periods": HOURS,
        },
        POWER,
    ),
    "an efficiency": (
        {"Generators": beside(BARE, ("Efficiency", [0.5, 0.5, 0.25]), ("Fuel cost", [10, 18, 13])), "Periods": HOURS},
        POWER,
    ),
    "fuel and upkeep": (
        {
            "Generators": beside(BARE, ("Fuel cost (€/MWh)", [17, 33, 49]), ("Variable O&M", [3, 3, 3])),
            "Periods": HOURS,
        },
        POWER,
    ),
    "a table of fuels": (
        stacked(
            beside(BARE, ("Fuel type", ["Coal", "Gas", "Gas"]), ("Heat rate", [10, 9, 13])),
            [["Fuel type", "Price"], ["Gas", 4], ["Coal", 2]],
            HOURS,
        ),
        POWER,
    ),
    "areas and their total": (
        {
            "Generators": FLEET,
            "Load": table(
                ("Hour", [1, 2, 3, 4]), ("East", [100] * 4), ("West", [each - 100 for each in LOAD]), ("Total", LOAD)
            ),
        },
        POWER,
    ),
    "load in a row": (stacked(FLEET, [["Demand (MW)", *LOAD]]), POWER),
    "load with a date": (
        {
            "Generators": FLEET,
            "Load": table(("Year", [2026] * 4), ("Month", [3] * 4), ("Hour", [1, 2, 3, 4]), ("MW", LOAD)),
        },
        POWER,
    ),
    "load by area in a list": (
        {
            "Generators": FLEET,
            "Load": [
                ["Hour", "Zone", "Load"],
                *([hour, zone, each / 2] for hour, each in enumerate(LOAD, 1) for zone in ("N", "S")),
            ],
        },
        POWER,
    ),
    "an energy model's headings": (
        {
            "Generators_data": table(
                ("R_ID", [1, 2, 3]),
                ("Resource", UNITS),
                ("Existing_Cap_MW", MOST),
                ("Min_Power", [0.4, 0.5, 0.5]),
                ("Inv_cost_per_MWyr", [9e4] * 3),
                ("Fixed_OM_cost_per_MWyr", [1e4] * 3),
                ("Var_OM_cost_per_MWh", [2] * 3),
                ("Heat_rate_MMBTU_per_MWh", [9, 8.5, 12.5]),
                ("Fuel", ["coal", "gas", "gas"]),
                ("Start_cost_per_MW", [5, 5, 5]),
            ),
            "Fuels_data": [["Fuel", "Cost_per_MMBtu", "CO2_content"], ["coal", 2, 0.1], ["gas", 4, 0.05]],
            "Demand": HOURS,
        },
        changed(POWER, Generators=beside(FLEET, ("Start cost", [1000, 600, 300]))),
    ),
    "generators with no names": ({"Generators": [row[1:] for row in FLEET], "Periods": HOURS}, POWER),
    "a bus and a number": (
        {
            "gen": table(("Bus", [1, 1, 2]), ("Gen", [1, 2, 3]), ("PMIN", LEAST), ("PMAX", MOST), ("SRMC", PRICES)),
            "load": HOURS,
        },
        POWER,
    ),
}
DOUBTFUL = {
    "two years of demand": USUAL
    | {"Customers": table(("Customer", TOWNS), ("Demand 2026", DEMAND), ("Demand 2027", DEMAND[::-1]))},
    "a figure that could be a capacity": USUAL | {"Plants": table(("Plant", MILLS), ("Ceiling", SUPPLY))},
    "two unknown figures": USUAL | {"Customers": table(("Customer", TOWNS), ("Alpha", DEMAND), ("Beta", DEMAND[::-1]))},
    "two carriers": {
        "Plants": PLANTS,
        "Customers": SHOPS,
        "Road freight": grid(),
        "Rail freight": grid(None, lambda each: 15 - each),
    },
    "a second echelon": USUAL | {"Inbound freight": [[None, *MILLS], ["Port", 3, 9, 1], ["Mine", 5, 2, 8]]},
    "load for three days": {
        "Generators": FLEET,
        "Load": table(("Hour", [1, 2, 3, 4]), ("Mon", LOAD), ("Tue", LOAD[::-1]), ("Wed", LOAD)),
    },
    "costs for different measures": USUAL | {"Freight": grid("$/container"), "Variable costs": grid("$/unit")},
    "no costs": {"Plants": PLANTS, "Shops": beside(SHOPS, ("Staff", [1, 2, 3, 5]))},
}


@pytest.mark.many
@pytest.mark.parametrize("name", RIGHT)
def test_a_layout_gives_its_tidy_twins_plan(tmp_path, name):
    sheets, twin = RIGHT[name]
    study = open_files([write_sheets(tmp_path / "in.xlsx", sheets)]).study
    assert plan_of(study).objective == pytest.approx(plan_of(twin).objective)


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_real_doubt_is_refused(tmp_path, name):
    with pytest.raises(InputError):
        planner.solve(write_sheets(tmp_path / "in.xlsx", DOUBTFUL[name]), "deterministic")


def test_transport_without_fixed_costs_is_no_facility_problem(tmp_path):
    families = (
        open_files([write_sheets(tmp_path / "in.xlsx", each)]).study.family for each in (USUAL, RIGHT["german"][0])
    )
    assert list(families) == ["transportation", "facility"]


def test_a_grid_that_formulas_treat_as_decisions_is_no_cost(tmp_path):
    plan = [[*row, f"=SUM(B{at}:E{at})"] for at, row in enumerate(grid(None, lambda each: 20 - each)[1:], start=3)]
    rows = [["First"], [None, *TOWNS], *plan, [], ["Second"], *grid(), [], ["=SUMPRODUCT(B3:E5,B9:E11)"]]
    study = open_files(
        [write_sheets(tmp_path / "in.xlsx", {"Plants": PLANTS, "Customers": SHOPS, "Model": rows})]
    ).study
    assert plan_of(study).objective == pytest.approx(plan_of(PLAIN).objective)


def test_each_guess_and_each_figure_left_out_is_a_warning(tmp_path):
    plants = table(("Plant", MILLS), ("Year built", [1990, 2001, 1985]), ("Max tonnage", SUPPLY))
    findings = planner.check(write_sheets(tmp_path / "in.xlsx", USUAL | {"Plants": plants}))
    warnings = {each.where: each.message for each in findings if each.severity == "warning"}
    assert warnings["Plants C2:C4"].startswith("A guess: this was read as Capacity in Suppliers")
    assert warnings["Plants B2:B4"] == "The figures in B2:B4 are not used."


@pytest.mark.many
@pytest.mark.parametrize("sample", samples(), ids=lambda sample: sample.title)
def test_a_disguised_sample_gives_the_right_plan_or_a_question(tmp_path, sample):
    right, found = plan_of(sample.study()).objective, []
    for seed in range(5):
        path = write_sheets(tmp_path / f"{seed}.xlsx", disguised(sample.study(), Dice(seed)))
        if all(finding.severity != "error" for finding in planner.check(path)):
            found.append(plan_of(open_files([path]).study).objective)
    # Three of the reservoir's disguises leave its demand in doubt.
    assert len(found) >= (2 if sample.title == "Mountain reservoir" else 3)
    assert found == pytest.approx([right] * len(found), rel=1e-6)


def test_the_reference_layouts(shared):
    folder = shared / "cases" / "layouts"
    for case in json.loads((folder / "expected.json").read_text()).values():
        assert planner.solve(folder / case["command"].split()[2], "deterministic").objective == pytest.approx(
            case["right"]
        )
