"""NREL's RTS-GMLC (github.com/GridMod/RTS-GMLC), as its day of highest load."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from planner.files.power_systems.draft import Draft, Row
from planner.study.findings import Severity, refusal
from planner.study.tables import Cell

_CALENDAR = ("Year", "Month", "Day", "Period")
_THERMAL = ("CT", "CC", "STEAM", "NUCLEAR")
_DAYS_OF_HISTORY = 60
# The data set gives none. This is a usual value of lost load.
_SHORTAGE_COST = 10_000.0


def generators_in(folder: Path) -> Path | None:
    for path in (folder / each / "gen.csv" for each in ("", "SourceData", "RTS_Data/SourceData")):
        if path.is_file():
            with path.open("rb") as file:
                if b"GEN UID" in file.readline(200):
                    return path
    return None


def fill(path: Path, draft: Draft) -> None:
    generators, source = draft.rows_of(path), path.parent
    files = sorted([*source.glob("*.csv"), *source.parent.glob("timeseries_data_files/*/*.csv")])
    named = {each.name.casefold(): each for each in files}
    if not (load := _by_day(draft.rows_of(named.get("day_ahead_regional_load.csv")))):
        raise refusal("DAY_AHEAD_regional_Load.csv is missing, or empty.", f"Put it beside {path.name}.")
    day = max(load, key=lambda each: max(map(sum, zip(*load[each].values(), strict=True))))
    draft.name = f"RTS-GMLC, {day}"
    draft.remark(
        f"This is {day}, the day of highest load, with every large unit on at first "
        f"and a Shortage cost of {_SHORTAGE_COST:,.0f}, none of which the files give.",
        "Change them as you see fit. For another day, keep only its rows in DAY_AHEAD_regional_Load.csv.",
    )
    draft.settings |= {"Currency": "USD", "Shortage cost": _SHORTAGE_COST}
    hours = len(next(iter(load[day].values())))
    draft.periods["Period"] = list(range(1, hours + 1))
    has_buses = _add_grid(draft, named, load[day])
    forecasts = {
        name: _by_day(draft.rows_of(each))
        for name, each in named.items()
        if name.startswith("day_ahead_")
        and not any(word in name for word in ("load", "reg_", "spin_", "flex_", "natural"))
    }
    series = {plant: values for days in forecasts.values() for plant, values in days.get(day, {}).items()}
    draft.place, prices = path.name, dict[str, float]()
    for row in generators:
        name, kind, bus = row["GEN UID"], row["Unit Type"], row["Bus ID"] if has_buses else None
        draft.place = f"The generator {name} in {path.name}"
        if kind in _THERMAL:
            _add_unit(draft, row, bus, prices)
        elif name in series:
            draft.add("Renewables", {"Plant": name, "Bus": bus})
            draft.periods[f"Output: {name}"] = series[name]
        elif float(row["PMax MW"]):
            draft.leave_out(
                "units whose energy these files do not give, such as hydro without its DAY_AHEAD file", name
            )
    for fuel, price in prices.items():
        draft.add("Fuels", {"Fuel": fuel, "Price": price})
    draft.leave_out("reserve products, emissions, forced outage rates and shutdown costs")
    _add_history(
        draft, forecasts.get("day_ahead_wind.csv", {}), _by_day(draft.rows_of(named.get("real_time_wind.csv"))), day
    )


def _by_day(rows: Iterable[Row]) -> dict[date, dict[str, list[float]]]:
    days: dict[date, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        own = days[date(int(row["Year"]), int(row["Month"]), int(row["Day"]))]
        for name, text in row.items():
            if name not in _CALENDAR:
                own[name].append(float(text))
    return dict(days)


def _add_grid(draft: Draft, named: dict[str, Path], load: dict[str, list[float]]) -> bool:
    """Each region's load is spread over its buses as their own loads are."""
    buses, hours = draft.rows_of(named.get("bus.csv")), len(draft.periods["Period"])
    if not buses or "branch.csv" not in named:
        draft.periods["Demand"] = [sum(each) for each in zip(*load.values(), strict=True)]
        draft.remark("Without bus.csv and branch.csv, the system is one bus.", "", Severity.NOTE)
        return False
    draft.periods["Demand"] = [0.0] * hours
    for bus in buses:
        draft.add("Buses", {"Bus": bus["Bus ID"], "Latitude": _figure(bus, "lat"), "Longitude": _figure(bus, "lng")})
        if own := float(bus["MW Load"]):
            share = own / sum(float(each["MW Load"]) for each in buses if each["Area"] == bus["Area"])
            draft.periods[f"Demand: {bus['Bus ID']}"] = [round(share * each, 4) for each in load[bus["Area"]]]
    for name, limit in (("branch.csv", "Cont Rating"), ("dc_branch.csv", "MW Load")):
        for row in draft.rows_of(named.get(name)):
            draft.add(
                "Lines",
                {
                    "From": row["From Bus"],
                    "To": row["To Bus"],
                    "Limit": float(row[limit]),
                    "Reactance": _figure(row, "X"),
                },
            )
    return True


def _figure(row: Row, heading: str) -> float | None:
    return None if row.get(heading, "") in ("", "NA") else float(row[heading])


def _add_unit(draft: Draft, row: Row, bus: str | None, prices: dict[str, float]) -> None:
    """Heat rates are in Btu per kWh, and fuel is priced per million Btu."""
    name, most, price, upkeep = (
        row["GEN UID"],
        float(row["PMax MW"]),
        float(row["Fuel Price $/MMBTU"]),
        float(row["VOM"]),
    )
    fuel = row["Fuel"] if prices.get(row["Fuel"], price) == price else f"{row['Fuel']} at {price:g}"
    prices[fuel], rest = price, float(row["Min Down Time Hr"])
    steps = [
        (share, _figure(row, f"HR_incr_{at}")) for at in range(1, 5) if (share := _figure(row, f"Output_pct_{at}"))
    ]
    for at, (share, rate) in enumerate(steps, start=1):
        end = most if at == len(steps) else round(share * most, 4)
        draft.add(
            "Cost curves", {"Generator": name, "Up to": end, "Marginal cost": upkeep, "Heat rate": (rate or 0.0) / 1000}
        )
    starts = {
        max(rest, float(row[f"Start Time {state} Hr"])): round(
            float(row[f"Start Heat {state} MBTU"]) * price + float(row["Non Fuel Start Cost $"]), 2
        )
        for state in ("Hot", "Warm", "Cold")
    }
    (_, hottest), *colder = sorted(starts.items())
    for hours, cost in (each for each in colder if each[1] > hottest):
        draft.add("Start costs", {"Generator": name, "Hours off": hours, "Cost": cost})
    cells: dict[str, Cell] = {
        "Generator": name,
        "Bus": bus,
        "Min output": float(row["PMin MW"]),
        "Max output": most,
        "Marginal cost": upkeep,
        "Fuel": fuel,
        "Heat rate": float(row["HR_avg_0"]) / 1000,
        "Start cost": hottest,
        "Initially on": int(row["Unit Type"] != "CT"),
        "Min up": float(row["Min Up Time Hr"]),
        "Min down": rest,
        "Ramp": 60 * float(row["Ramp Rate MW/Min"]),
    }
    draft.add("Generators", cells)


def _add_history(
    draft: Draft, forecasts: dict[date, dict[str, list[float]]], actuals: dict[date, dict[str, list[float]]], day: date
) -> None:
    """The wind that was forecast and that came on the nearest other days, from which scenarios can be made."""
    nearest = sorted((forecasts.keys() & actuals.keys()) - {day}, key=lambda each: (abs(each - day), each))
    for other in sorted(nearest[:_DAYS_OF_HISTORY]):
        for hour in range(len(draft.periods["Period"])):
            cells: dict[str, Cell] = {"Date": str(other), "Period": hour + 1}
            for plant, forecast in forecasts[other].items():
                step = len(came := actuals[other][plant]) // len(forecast)
                cells[f"Output: {plant}"] = round(sum(came[hour * step : (hour + 1) * step]) / step, 1)
                cells[f"Forecast Output: {plant}"] = forecast[hour]
            draft.add("History", cells)
