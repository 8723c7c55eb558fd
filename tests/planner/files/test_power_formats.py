"""The power field's own files, opened as studies."""

import json

import pytest

import planner
from planner.checking.problem import check_study
from planner.files.opening import open_files
from planner.solving.options import Approach
from planner.study.findings import InputError
from tests import pglib_audit
from tests.random_studies import Dice
from tests.support import compared, plan_of, records

CASE = """function mpc = three
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;  % the cheap end
  2 1 90 0 10 0 1 1 0 230 1 1.1 0.9;
  3 1 -10 0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 0 200 0];
mpc.gencost = [
  2 0 0 3 0.1 10 5 0 0 0;
  1 0 7 3 0 0 100 5000 200 12000;
  2 0 0 2 1 0 0 0 0 0;
];
mpc.branch = [
  1 2 0 0.1 0 60 0 0 0 0 1 -360 360;
  3 2 0 0.1 0 0 0 0 0 5 1 -360 360;
];
mpc.dcline = [1 2 1];
"""


def opened(folder, files, name=None):
    for each, text in files.items():
        (folder / each).write_text(text)
    return open_files([folder / name if name else folder]).study


def remarks(study):
    return " ".join(each.message for each in check_study(study).required().findings)


def test_a_matpower_case_with_its_curve_error_and_all_that_is_left_out(tmp_path):
    study = opened(tmp_path, {"three.m": CASE}, "three.m")
    # The line carries 60, the infeed gives 10, and the dear unit the last 30.
    exact, plan = 0.1 * 60**2 + 10 * 60 + 5 + 50 * 30, plan_of(study)
    assert exact <= plan.objective <= exact + 2.5
    for words in (
        "at most 2.50 an hour",
        "mpc.dcline",
        "out of service (G3)",
        "phase shifts (3 to 2)",
        "shutdown costs (G2)",
    ):
        assert words in remarks(study)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.m", CASE + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1000;", "never run"),
        ("a.m", CASE.replace("2 1 90", "2 1 pi"), "mpc.bus in a.m cannot be read"),
        ("a.m", "x = 1;", "not a MATPOWER case"),
        ("a.json", "[1]", "not a pglib-uc file"),
        ("a.json", "{", "a.json cannot be read"),
        (
            "a.json",
            '{"time_periods": 1, "demand": [1], "thermal_generators": {"G": {}}}',
            "The generator G in a.json has no startup",
        ),
    ],
)
def test_a_file_that_cannot_be_used_says_where(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words):
        opened(tmp_path, {name: text}, name)


@pytest.mark.parametrize(("name", "cost"), [("5_pjm", 17479.895), ("30_ieee", 7472.815), ("118_ieee", 93100.73)])
def test_the_published_dc_optima(shared, name, cost):
    results = compared(open_files([shared / "data" / "power" / "pglib-opf" / f"pglib_opf_case{name}.m"]).study)
    assert results.plans[Approach.DETERMINISTIC].plan.objective == pytest.approx(cost, abs=0.011)
    if name == "5_pjm":
        prices = results.operations(Approach.DETERMINISTIC, 0).prices[0]
        assert prices == pytest.approx([16.977, 26.384, 30, 39.943, 10], abs=1e-3)


def small_library_case(dice):
    def unit(is_on):
        least, most = dice.choice([10, 25]), dice.randint(50, 70)
        rest = dice.randint(1, 2)
        return {
            "must_run": 0,
            "power_output_minimum": least,
            "power_output_maximum": most,
            **{key: dice.choice([9, 18, 99]) for key in ("ramp_up_limit", "ramp_down_limit")},
            **{key: least + dice.choice([0, 14, 99]) for key in ("ramp_startup_limit", "ramp_shutdown_limit")},
            "time_up_minimum": dice.randint(1, 3),
            "time_down_minimum": rest,
            "unit_on_t0": is_on,
            "power_output_t0": is_on * dice.randint(least, most),
            "time_up_t0": 2 * is_on,
            "time_down_t0": 2 * (1 - is_on),
            "startup": [{"lag": rest, "cost": 30}, {"lag": 3, "cost": 200}],
            "piecewise_production": [
                {"mw": least, "cost": (base := dice.randint(20, 500))},
                {"mw": 40, "cost": base + 10 * (40 - least)},
                {"mw": most, "cost": base + 10 * (40 - least) + 17 * (most - 40)},
            ],
        }

    return {
        "time_periods": 3,
        "demand": [dice.randint(45, 85) for _ in range(3)],
        "reserves": [dice.randint(0, 12) for _ in range(3)],
        "thermal_generators": {"A": unit(1), "B": unit(dice.randint(0, 1))},
        "renewable_generators": {
            "W": {"power_output_minimum": [2, 0, 0], "power_output_maximum": [30, dice.randint(0, 80), 35]}
        },
    }


@pytest.mark.parametrize("seed", range(25))
def test_a_pglib_uc_case_has_the_optimum_of_the_librarys_own_rules(tmp_path, seed):
    case = small_library_case(Dice(seed))
    results = compared(opened(tmp_path, {"a.json": json.dumps(case)}, "a.json"))
    plan = results.entries[Approach.DETERMINISTIC].plan
    assert plan.objective == pytest.approx(pglib_audit.least_cost(case), rel=1e-6)
    if operations := results.operations(Approach.DETERMINISTIC, 0):
        assert pglib_audit.cost_of(case, operations.on.T, operations.output.T) == pytest.approx(plan.objective)
        assert pglib_audit.cost_of(case, operations.on.T, operations.output.T + 40) == float("inf")


def test_the_rts_gmlc_folder_is_its_peak_day_with_the_wind_errors_as_history(shared):
    study = open_files([shared / "data" / "power" / "rts_gmlc" / "gen.csv"]).study
    problem = check_study(study).required()
    assert (len(problem.data.fleet), len(problem.data.plants), len(problem.history.dates)) == (73, 29, 60)
    assert max(row["Demand"] for row in records(study, "Periods")) == pytest.approx(8191.8, abs=0.1)
    assert "hydro without its DAY_AHEAD file" in remarks(study)
    # 8 MW at 13.114, and three rows of 4 MW.
    first, curve = records(study, "Generators")[0], records(study, "Cost curves")[:3]
    assert (first["Heat rate"], [(row["Up to"], row["Heat rate"]) for row in curve]) == (
        13.114,
        [(12, 9.456), (16, 9.476), (20, 10.352)],
    )


def test_an_rts_gmlc_folder_with_its_grid(tmp_path):
    header = "GEN UID,Bus ID,Unit Type,Fuel,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min"
    header += ",Fuel Price $/MMBTU,VOM,Output_pct_1,HR_avg_0,HR_incr_1,Non Fuel Start Cost $"
    header += "".join(f",Start Time {each} Hr,Start Heat {each} MBTU" for each in ("Hot", "Warm", "Cold"))
    files = {
        "gen.csv": f"{header}\nA,1,STEAM,Coal,100,0,1,1,9,2,0,1,9000,10000,0,1,1,2,1,3,1\n"
        "B,2,STEAM,Oil,100,0,1,1,9,9,0,1,9000,10000,0,1,1,2,1,3,1",
        "bus.csv": "Bus ID,MW Load,Area,lat,lng\n1,10,1,35,-115\n2,30,1,36,-114",
        "branch.csv": "From Bus,To Bus,X,Cont Rating\n1,2,0.1,50",
        "DAY_AHEAD_regional_Load.csv": "Year,Month,Day,Period,1\n2020,1,1,1,40\n2020,1,2,1,80",
    }
    assert plan_of(opened(tmp_path, files)).objective == pytest.approx(70 * 20 + 10 * 90)


def test_a_pypsa_folder(tmp_path):
    files = {
        "network.csv": "name,pypsa_version\nTest,0.35",
        "snapshots.csv": ",snapshot,objective,stores,generators\n0,night,2,2,2\n1,day,2,2,2",
        "buses.csv": "name,v_nom\nN,220\nS,220",
        "lines.csv": "name,bus0,bus1,x,s_nom,s_nom_extendable\nL,N,S,10,40,True",
        "generators.csv": "name,bus,p_nom,marginal_cost,committable,start_up_cost,up_time_before,"
        "shut_down_cost,carrier\n"
        "Wind,N,100,0,False,0,1,0,wind\nGas,S,100,50,True,70,0,9,gas",
        "generators-p_max_pu.csv": ",Wind\n0,0.9\n1,0.1",
        "loads.csv": "name,bus\nTown,S",
        "loads-p_set.csv": ",Town\n0,20\n1,60",
        "storage_units.csv": "name,bus,p_nom,max_hours,efficiency_store,efficiency_dispatch,standing_loss\n"
        "Cell,S,30,4,0.9,0.5,0.01",
        "stores.csv": "name,bus\nTank,S",
    }
    study = opened(tmp_path, files, "buses.csv")
    # The line leaves 20 MW to store at night, of which 9 come back.
    assert plan_of(study).objective == pytest.approx(70 + 2 * 50 * (60 - 10 - 9))
    for words in (
        "s_nom_extendable of lines (L)",
        "shut_down_cost of generators (Gas)",
        "standing_loss of storage units (Cell)",
        "stores (Tank)",
    ):
        assert words in remarks(study)
    assert planner.solve(tmp_path, "deterministic").status == "optimal"
