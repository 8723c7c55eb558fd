"""Reading SMPS as it is found in the wild, and writing it for other solvers."""

import csv

import highspy
import pytest

import planner
from planner.checking.problem import check_study
from planner.files.opening import open_files
from planner.files.smps.writing import export_model
from planner.files.tidy import export_data
from planner.program.monitor import Threads
from planner.solving.options import Options
from tests.random_programs import random_program
from tests.random_studies import FAMILIES, random_study, with_scenarios
from tests.support import BRANCHING, changed, newsvendor, plan_of, shop

# Order at 1 a unit, and make up any shortfall at 3.
CORE = """NAME SHOP
ROWS
 N COST
 L CAP
 G NEED
COLUMNS
    ORDER COST 1 CAP 1
    ORDER NEED 1
    RUSH COST 3 NEED 1
RHS
    RHS CAP 100 NEED 20
ENDATA
"""
TIME = "TIME SHOP\nPERIODS\n    ORDER CAP T1\n    RUSH NEED T2\nENDATA\n"
LOW_OR_HIGH = "SCENARIOS DISCRETE\n SC LOW ROOT 0.5 T2\n    RHS NEED 10\n SC HIGH ROOT 0.5 T2\n    RHS NEED 30\n"


@pytest.fixture
def triple(tmp_path):
    def write(stoch=LOW_OR_HIGH, core=CORE, time=TIME):
        for ending, text in ((".cor", core), (".tim", time), (".sto", f"STOCH SHOP\n{stoch}")):
            (tmp_path / f"shop{ending}").write_bytes(text.encode("latin-1"))
        return tmp_path / "shop.sto"

    return write


def optimum(path):
    return planner.solve(path, "stochastic", options=Options(gap=1e-8)).objective


def by_highs(path):
    def solve(_):
        highs = highspy.Highs()
        for name, value in (("output_flag", False), ("mip_rel_gap", 1e-8), ("threads", 1)):
            highs.setOptionValue(name, value)
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
        highs.run()
        return (
            highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else float("inf")
        )

    return Threads(1).map(solve, [None])[0]


@pytest.mark.parametrize(
    ("stoch", "wanted"),
    [
        (LOW_OR_HIGH, 30),
        ("SCENARIOS DISCRETE ADD\n SC A ROOT 0.5 T2\n RHS NEED -10\n SC B A 0.5 T2\n RHS NEED 10\n", 30),
        ("SCENARIOS DISCRETE MULTIPLY\n SC A ROOT 0.5 T2\n RHS NEED 0.5\n SC B ROOT 0.5 T2\n RHS NEED 1.5\n", 30),
        # The second inherits the demand of 30, and only rushing gets cheaper.
        ("SCENARIOS\n SC A 'ROOT' 0.5 T1\n RHS NEED 30\n RUSH COST 1\n SC B A 0.5 T2\n RUSH COST 0.5\n", 22.5),
        ("INDEP DISCRETE\n RHS NEED 10 T2 0.8\n RHS NEED 30 T2 0.2\n", 10 + 0.2 * 60),
        (
            "INDEP DISCRETE\n RHS NEED 10 0.5\n RHS NEED 30 0.5\n RUSH COST 1 0.5\n RUSH COST 2 0.5\n",
            10 + 0.5 * 1.5 * 20,
        ),
        ("INDEP DISCRETE\n ORDER NEED 1 0.5\n ORDER NEED 0.5 0.5\n", 35),
        ("INDEP DISCRETE\n RUSH NEED 4 0.5\n RUSH NEED 6 0.5\n", 0.5 * 15 + 0.5 * 10),
        ("INDEP DISCRETE\n ORDER COST 2 0.5\n ORDER COST 0.5 0.5\n", 25),
        ("BLOCKS DISCRETE\n BL B T2 0.8\n RHS NEED 10\n UP BND RUSH 5\n BL B T2 0.2\n RHS NEED 30\n", 25 + 0.2 * 15),
        ("INDEP DISCRETE\n LO BND RUSH 0 T2 0.5\n LO BND RUSH 4 T2 0.5\n", 26),
        ("INDEP DISCRETE\n RHS COST -4 0.5\n RHS COST -8 0.5\n", 26),
        ("INDEP DISCRETE\n RANGES NEED 1 0.5\n RANGES NEED 5 0.5\n RHS NEED 10 0.5\n RHS NEED 30 0.5\n", 11 + 0.5 * 57),
    ],
)
def test_every_kind_of_randomness(triple, stoch, wanted):
    assert optimum(triple(stoch)) == pytest.approx(wanted)


def test_files_as_they_are_found(triple):
    core = "* caf\xe9\r\n" + CORE.replace("    ", "\t").replace("\n", "\r\n", 4).replace("ENDATA\n", "\x1a")
    stoch = LOW_OR_HIGH.replace("RHS NEED", "rhs need").replace("T2", "t2").replace("30", "3.0D+01").replace("\n", "\r")
    assert optimum(triple(stoch, core)) == pytest.approx(30)


def test_an_explicit_time_file_and_names_with_spaces(triple):
    core = (
        "NAME\nROWS\n N  COST\n G  NEED\nCOLUMNS\n    ORDER     COST      1              NEED      1\n"
        "    IN HASTE  COST      3              NEED      1\nRHS\n    RHS       NEED      20\n"
    )
    time = (
        "TIME\nPERIODS EXPLICIT\n    T1\n    T2\nROWS\n    NEED      T2\nCOLUMNS\n    ORDER     T1\n    IN HASTE  T2\n"
    )
    assert optimum(triple(core=core, time=time)) == pytest.approx(30)


def test_probabilities_that_miss_one_are_used_as_written(triple):
    path = triple("SCENARIOS\n SC A ROOT 0.8 T2\n RHS NEED 10\n SC B ROOT 0.19 T2\n RHS NEED 30\nENDATA\n")
    assert optimum(path) == pytest.approx(10 + 0.19 * 60)
    assert [(each.severity, each.where) for each in planner.check(path)] == [("warning", "shop.sto line 3")]


def test_a_huge_product_stays_lazy(triple):
    rows = range(60)
    core = CORE.replace(" G NEED\n", " G NEED\n" + "".join(f" G N{row}\n" for row in rows))
    core = core.replace("RHS\n", "".join(f"    RUSH N{row} 1\n" for row in rows) + "RHS\n")
    stoch = "INDEP DISCRETE\n" + "".join(f" RHS N{row} {value} 0.5\n" for row in rows for value in (1, 2))
    futures = (
        check_study(open_files([triple(stoch + "INDEP UNIFORM\n RHS NEED 10 30\n", core)]).study).required().futures
    )
    assert (futures.tree, len(futures.law.events), sorted(set(futures.mean))) == (None, 60, [1.5, 20])


@pytest.mark.parametrize(
    ("files", "where", "words"),
    [
        ({"stoch": LOW_OR_HIGH.replace("NEED 30", "NEDE 30")}, "shop.sto line 6", "Did you mean NEED?"),
        ({"stoch": LOW_OR_HIGH.replace("HIGH ROOT", "HIGH MID")}, "shop.sto line 5", "no scenario called MID"),
        ({"stoch": LOW_OR_HIGH.replace("0.5", "0.4")}, "shop.sto line 3", "add up to 0.8"),
        ({"stoch": "INDEP GAMMA\n"}, "shop.sto line 2", "INDEP GAMMA is not supported"),
        ({"core": CORE.replace("COST 3", "COST three")}, "shop.cor line 9", "three is not a number"),
        ({"core": CORE.replace("ENDATA", "QUADOBJ")}, "shop.cor line 12", "QUADOBJ is not supported"),
        ({"time": TIME.replace("RUSH", "HASTE")}, "shop.tim line 4", "no column called HASTE"),
    ],
)
def test_an_error_names_its_file_and_line(triple, files, where, words):
    [error] = planner.check(triple(**files))
    assert (error.severity, error.where) == ("error", where)
    assert words in str(error)


def test_a_missing_file_is_named(triple):
    path = triple()
    path.with_suffix(".tim").unlink()
    assert "no shop.tim" in str(planner.check(path)[0])


@pytest.mark.parametrize("sense", ["MIN", "MAX"])
def test_all_bounds_and_ranges_as_highs_reads_them(tmp_path, sense):
    bounds = {"UP": 4, "LO": 1.5, "FX": 2, "FR": "", "MI": "", "PL": "", "BV": "", "LI": -2, "UI": 3, "SC": 6}
    rows = [("L", 7.5, 12), ("G", 0.5, 7), ("E", -3.5, 9), ("E", 2.5, -8)] * 3
    text = f"NAME ALL\nOBJSENSE\n    {sense}\nROWS\n N COST\n" + "".join(f" {rows[at][0]} R{at}\n" for at in range(10))
    text += "COLUMNS\n" + "".join(f"    X{kind} COST {at + 1} R{at} 1\n" for at, kind in enumerate(bounds))
    text += "RHS\n    RHS COST -11\n" + "".join(f"    RHS R{at} {rows[at][1]}\n" for at in range(10))
    text += "RANGES\n" + "".join(f"    RNG R{at} {rows[at][2]}\n" for at in range(10))
    text += "BOUNDS\n LO BND XSC 2\n" + "".join(f" {kind} BND X{kind} {value}\n" for kind, value in bounds.items())
    (tmp_path / "all.mps").write_text(text + "ENDATA\n")
    cost = planner.solve(tmp_path / "all.mps", "deterministic").objective
    assert cost == pytest.approx(by_highs(tmp_path / "all.mps") * (1 if sense == "MIN" else -1))


STUDIES = {
    **{
        f"{family} {seed}": with_scenarios(*random_study(family, seed, whole_recourse=seed == 2))
        for family in FAMILIES
        for seed in (1, 2, 4)
    },
    **{f"program {seed}": changed(random_program(seed), {"Risk weight": None}) for seed in range(4)},
    "tree": shop(BRANCHING),
    "certain": changed(newsvendor(site="Łódź & 北京"), Scenarios=None),
}


@pytest.mark.parametrize("name", STUDIES)
def test_an_export_has_the_same_optimum(tmp_path, name):
    approach = "deterministic" if name == "certain" else "stochastic"
    problem, wanted = check_study(STUDIES[name]).required(), plan_of(STUDIES[name], approach).objective
    for ending in ("cor", "mps"):
        export_model(problem, Options(), tmp_path / f"as {ending}.{ending}")
    assert by_highs(tmp_path / "as mps.mps") == pytest.approx(wanted, rel=1e-6)
    assert optimum(tmp_path / "as cor.tim") == pytest.approx(wanted, rel=1e-6)


def test_a_risk_weight_goes_into_mps_and_is_refused_in_smps(tmp_path):
    problem = check_study(changed(newsvendor(shortage_cost=1.5), {"Risk weight": 1})).required()
    export_model(problem, Options(), tmp_path / "out.mps")
    assert by_highs(tmp_path / "out.mps") == pytest.approx(30)
    with pytest.raises(planner.InputError, match="Risk weight"):
        export_model(problem, Options(), tmp_path / "out.cor")


def test_smps_survives_a_trip_through_a_workbook(triple, tmp_path):
    export_data(open_files([triple()]).study, tmp_path / "shop.xlsx")
    assert optimum(tmp_path / "shop.xlsx") == pytest.approx(30)


def test_the_public_instances_are_read_and_the_quick_ones_solved(shared):
    folder = shared / "data" / "smps"
    quick = ("farmer", "lands", "pgp2", "baa99", "airlift_first", "chem", "environ_15", "lands_3stage", "pltexpA3_6")
    quick += ("KandW3R", "sgpf3y_3", "sgpf5y_3", "sgpf5y_5", "sizes3", "sslp_5_25_50", "sslp_15_45_5")
    for row in csv.DictReader((folder / "instances.tsv").read_text().splitlines(), delimiter="\t"):
        path, low, high = folder / f"{row['name']}.cor", float(row["low"]), float(row["high"])
        assert "error" not in [finding.severity for finding in planner.check(path)]
        if row["name"] in quick:
            plan = planner.solve(path, "stochastic")
            assert low - 1e-6 * abs(low) <= plan.objective <= high + 1e-4 * abs(high), row["name"]
            assert plan.bound <= high + 1e-6 * abs(high), row["name"]


def test_a_file_with_no_end_may_be_cut_short(triple):
    path = triple("SCENARIOS\n SC A ROOT 1 T2\n RHS NEED 10\n")
    assert "shop.sto has no ENDATA, so it may be cut short." in [each.message for each in planner.check(path)]
