"""Places and the lanes between them, as the facility and transportation families share them."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.families.cities import located
from planner.study.arrays import Floats, Ints
from planner.study.findings import Finding, Severity
from planner.study.limits import MOST_DECISIONS
from planner.study.records import Names, Records, Settings
from planner.study.schema import Field, Kind, Sheet, fold
from planner.study.tables import Study, Table, cell_text
from planner.study.wording import count, counted

_EARTH_RADIUS_KM = 6371.0

SITE = "warehouse, facility, depot, plant, factory, dc, distribution centre, distribution center, hub, candidate"
SUPPLIER = "plant, source, origin, vendor, factory, mill, quarry, warehouse, supply point"
CUSTOMER = "client, market, store, shop, retailer, outlet, demand point"
ANY_NAME = "name, id, code, label, location, city"
OTHER_NAMES = {
    "Lanes": "route, arc, link, connection, transport, transportation, shipping, freight, rate, freight rate, "
    "transport cost, transportation cost, shipping cost, freight cost, lane cost, unit cost, cost per unit, "
    "cost matrix",
    "From": f"{SITE}, origin, source, site, supplier",
    "To": f"{CUSTOMER}, destination, dest, customer",
    "Cost": "unit cost, rate, freight, freight rate, freight cost, transport cost, "
    "transportation cost, shipping cost, lane cost",
    "Latitude": "lat",
    "Longitude": "lon, long, lng",
}

COORDINATES = (
    Field("Latitude", Kind.NUMBER, "Degrees north, for the map.", lowest=-90, highest=90),
    Field("Longitude", Kind.NUMBER, "Degrees east, for the map.", lowest=-180, highest=180),
    Field("City", Kind.NAME, "Gives the coordinates where those are blank.", blank_means="the place’s own name"),
    Field("Country", Kind.NAME, "The city’s country, by name or code.", blank_means="any"),
)
_COST = Field("Cost", Kind.NUMBER, "The cost of moving one unit.", required=True)
COSTS = Sheet(
    "Costs",
    "Lane costs as a matrix, in place of Lanes: origins down the first column, and destinations across "
    "the header. A blank cell means no lane.",
    (),
    open_ended=True,
)
COST_PER_KM = Field(
    "Cost per km",
    Kind.NUMBER,
    "With no lanes listed, every pair of places gets one at this cost per unit and great-circle kilometre.",
    blank_means="lanes are listed",
)


def lanes_sheet(origin: str, destination: str, *further: Field) -> Sheet:
    return Sheet(
        "Lanes",
        "The routes that can be used. A pair that is not listed has none.",
        (
            Field("From", Kind.NAME, f"A {origin}.", required=True, noun=origin),
            Field("To", Kind.NAME, f"A {destination}.", required=True, noun=destination),
            _COST,
            *further,
        ),
    )


@dataclass(frozen=True)
class Places:
    names: Names
    latitude: Floats
    longitude: Floats

    def __len__(self) -> int:
        return len(self.names)

    @property
    def are_located(self) -> bool:
        return not np.isnan(self.latitude + self.longitude).any()


@dataclass(frozen=True)
class Network:
    origins: Places
    destinations: Places
    # One entry per lane.
    origin: Ints
    destination: Ints
    cost: Floats
    usage: Floats

    def __len__(self) -> int:
        return len(self.cost)

    def sizes(self) -> list[str]:
        places = (count(len(side), side.names.noun) for side in (self.origins, self.destinations))
        return [*places, count(len(self), "lane")]

    def ends(self, lane: int | np.integer) -> tuple[str, str]:
        return self.origins.names[self.origin[lane]], self.destinations.names[self.destination[lane]]

    def lanes_from(self, origin: int) -> Ints:
        return self._by_end[0][origin]

    def lanes_to(self, destination: int) -> Ints:
        return self._by_end[1][destination]

    @cached_property
    def _by_end(self) -> list[list[Ints]]:
        return [
            np.split(np.argsort(ends, kind="stable"), np.bincount(ends, minlength=len(places)).cumsum()[:-1])
            for ends, places in ((self.origin, self.origins), (self.destination, self.destinations))
        ]


@dataclass(frozen=True)
class PlaceSheet:
    """A sheet of places, with its records kept for findings."""

    records: Records
    places: Places


def read_places(records: Records, name_field: str, settings: Settings) -> PlaceSheet:
    names = records.names(name_field, name_field.lower())
    return PlaceSheet(
        records, Places(names, *located(records, name_field, is_needed=settings.is_given(COST_PER_KM.name)))
    )


def read_network(
    study: Study,
    sheet: Sheet,
    origins: PlaceSheet,
    destinations: PlaceSheet,
    settings: Settings,
    findings: list[Finding],
) -> Network:
    listed, matrix = Records(study, sheet, findings), Records(study, COSTS, findings)
    none = np.zeros(0, dtype=int)
    network = Network(origins.places, destinations.places, none, none, np.zeros(0), np.zeros(0))
    if len(listed) and len(matrix):
        matrix.report("Both Lanes and Costs list lanes.", "Keep one, and rename or empty the other.")
    if settings.is_given(COST_PER_KM.name) and (len(listed) or len(matrix)):
        message = "Cost per km is not used, because lanes are listed."
        settings.report(COST_PER_KM.name, message, "Delete one or the other.", Severity.WARNING)
    earlier = _count_errors(findings)
    if len(listed):
        network = _from_list(network, listed)
    elif len(matrix):
        network = _from_matrix(network, matrix)
    elif (
        settings.is_given(COST_PER_KM.name)
        and (pairs := len(origins.places) * len(destinations.places)) > MOST_DECISIONS
    ):
        message = (
            f"Cost per km would make {counted(pairs)} lanes, and a model can have {counted(MOST_DECISIONS)} decisions."
        )
        settings.report(COST_PER_KM.name, message, "Group nearby places, or list only the useful lanes in Lanes.")
    elif settings.is_given(COST_PER_KM.name):
        network = _from_distances(network, origins, destinations, settings.number(COST_PER_KM.name))
    if not len(network):
        if _count_errors(findings) == earlier and len(network.origins) and len(network.destinations):
            remedy = "List them in Lanes (From, To, Cost), or set Cost per km and give every place its coordinates."
            listed.report("There are no lanes.", remedy)
        return network
    for side, used in ((origins, network.origin), (destinations, network.destination)):
        names = side.places.names
        for row in np.setdiff1d(np.arange(len(names)), used).tolist():
            if names[row]:
                message = f"{names[row]} has no lane."
                side.records.report(message, "Add one, or delete the row.", row, names.noun.title(), Severity.WARNING)
    return network


def _count_errors(findings: list[Finding]) -> int:
    return sum(finding.severity is Severity.ERROR for finding in findings)


def _from_list(network: Network, records: Records) -> Network:
    origin = records.references("From", network.origins.names)
    destination = records.references("To", network.destinations.names)
    valid = (origin >= 0) & (destination >= 0)
    first_rows: dict[tuple[int, int], int] = {}
    for row in np.flatnonzero(valid).tolist():
        first = first_rows.setdefault((origin[row], destination[row]), row)
        if first != row:
            records.report(f"This lane is already in {records.table.address(first, None)}.", "Delete one.", row, "To")
    usage = records.numbers("Usage") if records.sheet.field("Usage") else np.ones(len(records))
    return replace(
        network,
        origin=origin[valid],
        destination=destination[valid],
        cost=records.numbers("Cost")[valid],
        usage=usage[valid],
    )


def runs_from_columns(matrix: Table, origins: Names, destinations: Names) -> bool | None:
    """Whether a cost matrix has its origins across the top. None where its names fit either way."""
    down, across = [cell_text(row[0]) for row in matrix.rows], matrix.columns[1:]

    def matches(rows: Names, columns: Names) -> int:
        return sum(rows.find(name) is not None for name in down) + sum(
            columns.find(name) is not None for name in across
        )

    turned, straight = matches(destinations, origins), matches(origins, destinations)
    if turned == straight and re.match(rf"(to|destinations?|{destinations.noun}s?)\b", fold(matrix.columns[0])):
        return True
    return None if turned == straight else turned > straight


def _from_matrix(network: Network, records: Records) -> Network:
    down = [cell_text(row[0]) for row in records.table.rows]
    across = list(records.table.columns[1:])
    origins, destinations = network.origins.names, network.destinations.names
    is_transposed = runs_from_columns(records.table, origins, destinations)
    if is_transposed is None:
        message = f"The names fit either way round, so each row is taken as a {origins.noun}."
        records.report(message, "If they are the other way round, transpose the matrix.", severity=Severity.NOTE)
    row_names, column_names = (destinations, origins) if is_transposed else (origins, destinations)
    rows = _matrix_side(records, row_names, [(label, row, 0) for row, label in enumerate(down)])
    columns = _matrix_side(records, column_names, [(label, None, at + 1) for at, label in enumerate(across)])
    field = replace(_COST, required=False, blank_means="no lane")
    costs = np.array(
        [[records.read(row, at + 1, field) for at in range(len(across))] for row in range(len(down))], dtype=float
    )
    costs[rows < 0] = costs[:, columns < 0] = np.nan
    if is_transposed:
        costs, rows, columns = costs.T, columns, rows
    origin, destination = np.nonzero(~np.isnan(costs))
    return replace(
        network,
        origin=rows[origin],
        destination=columns[destination],
        cost=costs[origin, destination],
        usage=np.ones(len(origin)),
    )


def _matrix_side(records: Records, names: Names, cells: list[tuple[str, int | None, int]]) -> Ints:
    positions: list[int] = []
    for label, row, column in cells:
        position = names.find(label)
        if not label:
            records.report(f"These costs have no {names.noun}.", "Fill in the name.", row, column)
        elif position is None and len(names):
            records.report(*names.complaint(label), row, column)
        elif position in positions:
            records.report(f"{label} appears twice.", "Delete one.", row, column)
        positions.append(-1 if position is None else position)
    return np.array(positions, dtype=int)


def _from_distances(network: Network, origins: PlaceSheet, destinations: PlaceSheet, rate: float) -> Network:
    for side in (origins, destinations):
        for field, degrees in (("Latitude", side.places.latitude), ("Longitude", side.places.longitude)):
            message, remedy = (
                f"Cost per km needs every place's {field}.",
                "Fill it in, give a known City, or list the lanes.",
            )
            if side.records.has(field):
                side.records.forbid(np.isnan(degrees), field, message, remedy)
            elif np.isnan(degrees).any():
                side.records.report(message, remedy)
    origin, destination = np.indices((len(network.origins), len(network.destinations))).reshape(2, -1)
    north, east = np.radians(network.origins.latitude[origin]), np.radians(network.origins.longitude[origin])
    to_north = np.radians(network.destinations.latitude[destination])
    to_east = np.radians(network.destinations.longitude[destination])
    haversine = (
        np.sin((to_north - north) / 2) ** 2 + np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
    )
    distance = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return replace(network, origin=origin, destination=destination, cost=rate * distance, usage=np.ones(len(origin)))
