"""A network that PyPSA has exported to a folder of CSV files."""

import math
from collections.abc import Iterator
from pathlib import Path

from planner.files.power_systems.draft import Draft, Row
from planner.study.tables import Cell

# They describe, or belong to AC flow, to investment or to a solution. Investment is named by its own switch.
_HARMLESS = {
    *(
        "name",
        "carrier",
        "type",
        "control",
        "x",
        "y",
        "r",
        "b",
        "g",
        "length",
        "sub_network",
        "generator",
        "unit",
        "location",
    ),
    *(
        "q_set",
        "weight",
        "efficiency",
        "build_year",
        "lifetime",
        "capital_cost",
        "terrain_factor",
        "num_parallel",
        "country",
    ),
    *(
        "p",
        "q",
        "p0",
        "p1",
        "q0",
        "q1",
        "status",
        "start_up",
        "shut_down",
        "state_of_charge",
        "p_store",
        "p_dispatch",
        "spill",
        "e",
    ),
}
_HARMLESS_PARTS = (
    "_opt",
    "_pu_eff",
    "x_pu",
    "r_pu",
    "b_pu",
    "g_pu",
    "_nom_min",
    "_nom_max",
    "mu_",
    "v_",
    "marginal_price",
)
_NEUTRAL = ("", "0", "0.0", "false", "nan", "inf", "-inf")


def is_network(folder: Path) -> bool:
    if not (folder / "buses.csv").is_file() or not (generators := folder / "generators.csv").is_file():
        return False
    with generators.open("rb") as file:
        return b"p_nom" in file.readline(5000)


class _Component:
    """One item, which remembers what was asked of it so that the rest can be named."""

    def __init__(self, row: Row, series: dict[str, list[Row]]) -> None:
        self.name, self._row, self._series = row.get("name") or row[""], row, series
        self._asked = {""}

    def text(self, attribute: str) -> str:
        self._asked.add(attribute)
        return self._row.get(attribute, "")

    def figure(self, attribute: str, default: float = 0.0) -> float:
        return default if self.text(attribute).casefold() in ("", "nan") else float(self.text(attribute))

    def flag(self, attribute: str, *, default: bool = False) -> bool:
        return self.text(attribute).casefold() in ("true", "1", "1.0") if self.text(attribute) else default

    def in_time(self, attribute: str) -> list[float]:
        """Empty where it is the same throughout."""
        self._asked.add(f"{attribute} by snapshot")
        return [float(row[self.name]) for row in self._series.get(attribute, ()) if self.name in row]

    def unasked(self) -> Iterator[str]:
        given = [name for name, text in self._row.items() if text.casefold() not in _NEUTRAL]
        given += [f"{name} by snapshot" for name, rows in self._series.items() if rows and self.name in rows[0]]
        for name in given:
            bare = name.removesuffix(" by snapshot")
            if name not in self._asked and bare not in _HARMLESS and not any(part in bare for part in _HARMLESS_PARTS):
                yield name


def fill(folder: Path, draft: Draft) -> None:
    def each_of(kind: str) -> Iterator[_Component]:
        rows = draft.rows_of(folder / f"{kind}.csv")
        series = {path.stem.partition("-")[2]: draft.rows_of(path) for path in sorted(folder.glob(f"{kind}-*.csv"))}
        for item in (_Component(row, series) for row in rows):
            draft.place = f"{item.name} in {kind}.csv"
            if item.flag("active", default=True):
                yield item
                for attribute in item.unasked():
                    draft.leave_out(f"{attribute} of {kind.replace('_', ' ')}", item.name)

    voltages = {}
    for bus in each_of("buses"):
        voltages[bus.name], east, north = bus.figure("v_nom", 1.0), bus.figure("x"), bus.figure("y")
        is_placed = (east or north) and abs(east) <= 180 and abs(north) <= 90
        draft.add("Buses", {"Bus": bus.name} | ({"Latitude": north, "Longitude": east} if is_placed else {}))
    hours = _add_periods(draft, draft.rows_of(folder / "snapshots.csv"))
    for load in each_of("loads"):
        heading, values = f"Demand: {load.text('bus')}", load.in_time("p_set") or [load.figure("p_set")] * len(hours)
        earlier = draft.periods.get(heading, [0.0] * len(hours))
        draft.periods[heading] = [old + new for old, new in zip(earlier, values, strict=True) if isinstance(old, float)]
        load.text("p_set")
        if load.figure("sign", -1) != -1:
            draft.leave_out("sign of loads", load.name)
    for generator in each_of("generators"):
        _add_generator(draft, generator, hours)
    for store in each_of("storage_units"):
        _add_store(draft, store)
    for kind in ("lines", "transformers", "links"):
        for branch in each_of(kind):
            _add_branch(draft, branch, kind, voltages)
    for kind in ("stores", "global_constraints", "investment_periods", "processes"):
        for row in draft.rows_of(folder / f"{kind}.csv"):
            draft.leave_out(kind.replace("_", " "), next(iter(row.values())))


def _add_periods(draft: Draft, snapshots: list[Row]) -> list[float]:
    labels = [row.get("snapshot") or row.get("name") or row.get("timestep") or row[""] for row in snapshots] or ["1"]
    hours = [float(row.get("objective") or row.get("weightings") or 1) for row in snapshots] or [1.0]
    if any(float(row.get("stores") or length) != length for row, length in zip(snapshots, hours, strict=False)):
        draft.leave_out("snapshot weightings for stores that differ from the objective’s")
    draft.settings["Surplus"] = "forbidden"
    draft.periods |= {"Period": labels, "Hours": hours, "Demand": [0.0] * len(hours)}
    return hours


def _add_generator(draft: Draft, unit: _Component, hours: list[float]) -> None:
    """One that is free and never switched is a renewable plant. PyPSA counts times and ramps in snapshots."""
    name, size, length, is_switched = unit.name, unit.figure("p_nom"), sum(hours) / len(hours), unit.flag("committable")
    least, most, cost = (
        unit.figure("p_min_pu") * size,
        unit.figure("p_max_pu", 1.0) * size,
        unit.figure("marginal_cost"),
    )
    shares, costs, square = (
        unit.in_time("p_max_pu"),
        unit.in_time("marginal_cost"),
        unit.figure("marginal_cost_quadratic"),
    )
    if unit.figure("sign", 1.0) != 1 or least < 0:
        draft.leave_out("a sign, or output below zero, of generators", name)
    if shares and not (cost or costs or square or is_switched):
        draft.add("Renewables", {"Plant": name, "Bus": unit.text("bus"), "Least output": least if least > 0 else None})
        draft.periods[f"Output: {name}"] = [size * each for each in shares]
        if floors := unit.in_time("p_min_pu"):
            draft.periods[f"Least output: {name}"] = [size * each for each in floors]
        return
    least, most = max(0.0, least), size if shares else most
    cells: dict[str, Cell] = {
        "Generator": name,
        "Bus": unit.text("bus"),
        "Min output": least,
        "Max output": most,
        "Fuel": unit.text("carrier") or None,
    }
    cells |= draft.quadratic(name, least, most, square, cost, unit.figure("stand_by_cost") if is_switched else 0.0)
    if shares:
        draft.periods[f"Available: {name}"] = shares
        if least:
            draft.leave_out("a minimum that stays as it is while p_max_pu falls", name)
    if costs:
        first = cells["Marginal cost"]
        draft.periods[f"Marginal cost: {name}"] = [each + first - cost for each in costs if isinstance(first, float)]
    ramps = {side: unit.figure(f"ramp_limit_{side}", math.inf) * size / length for side in ("up", "down")}
    cells |= {f"Ramp {side}": ramp for side, ramp in ramps.items() if ramp < math.inf}
    cells["Energy limit"] = limit if (limit := unit.figure("e_sum_max", math.inf)) < math.inf else None
    if len(set(hours)) > 1 and (is_switched or min(ramps.values()) < math.inf):
        draft.leave_out("times and ramps in snapshots of unequal length, for which their mean length was taken", name)
    always: dict[str, Cell] = {"Initially on": 1, "Must run": "yes"}
    draft.add("Generators", cells | (_switching(unit, size, least, length) if is_switched else always))


def _switching(unit: _Component, size: float, least: float, length: float) -> dict[str, Cell]:
    up, down = unit.figure("up_time_before", 1.0), unit.figure("down_time_before")
    return {
        "Start cost": unit.figure("start_up_cost"),
        "Initially on": int(up > 0),
        "Hours in state": (up or down) * length or None,
        "Min up": unit.figure("min_up_time") * length,
        "Min down": unit.figure("min_down_time") * length,
        "Start output": max(least, unit.figure("ramp_limit_start_up", 1.0) * size),
        "Stop output": max(least, unit.figure("ramp_limit_shut_down", 1.0) * size),
    }


def _add_store(draft: Draft, store: _Component) -> None:
    """Our level counts what can be given back, so it takes the loss on discharging beforehand."""
    size, back = store.figure("p_nom"), store.figure("efficiency_dispatch", 1.0)
    energy, level = store.figure("max_hours", 1.0) * size * back, store.figure("state_of_charge_initial") * back
    if is_cyclic := store.flag("cyclic_state_of_charge"):
        draft.leave_out(
            "a free choice of the level at which a cyclic store starts, which is half full here", store.name
        )
    if inflows := store.in_time("inflow"):
        draft.periods[f"Inflow: {store.name}"] = [back * each for each in inflows]
    cells: dict[str, Cell] = {
        "Store": store.name,
        "Bus": store.text("bus"),
        "Energy": energy,
        "Discharge": store.figure("p_max_pu", 1.0) * size,
        "Charge": max(0.0, -store.figure("p_min_pu", -1.0) * size),
        "Efficiency": store.figure("efficiency_store", 1.0) * back,
        "Initial level": energy / 2 if is_cyclic else level,
        "Final level": energy / 2 if is_cyclic else 0.0,
        "Wear cost": store.figure("marginal_cost"),
        "Inflow": store.figure("inflow") * back,
    }
    draft.add("Storage", cells)


def _add_branch(draft: Draft, branch: _Component, kind: str, voltages: dict[str, float]) -> None:
    """Reactances are brought to one base, of 1 MVA."""
    ends: dict[str, Cell] = {"From": branch.text("bus0"), "To": branch.text("bus1")}
    if kind == "links":
        most = branch.figure("p_max_pu", 1.0)
        if branch.figure("p_min_pu") != -most or branch.figure("efficiency", 1.0) != 1:
            draft.leave_out(
                "the losses of links, and their limits by direction, so that these run both ways", branch.name
            )
        draft.add("Lines", ends | {"Limit": most * branch.figure("p_nom")})
        return
    size = branch.figure("s_nom")
    scale = voltages[branch.text("bus0")] ** 2 if kind == "lines" else size / branch.figure("tap_ratio", 1.0)
    if not (reactance := branch.figure("x") / (scale or math.inf)):
        draft.leave_out("the physics of branches with no x of their own, whose flow is chosen freely", branch.name)
    draft.add("Lines", ends | {"Limit": size * branch.figure("s_max_pu", 1.0), "Reactance": reactance or None})
