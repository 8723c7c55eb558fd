"""Lanes, from a list, a matrix of costs, or the distances between places."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from planner.families.geography import Network, Places
from planner.families.network.places import PlaceSheet
from planner.families.network.products import Products
from planner.families.network.sheets import COST, COST_PER_KM, COSTS
from planner.study.arrays import Flags, Floats, Ints
from planner.study.findings import Finding, Severity
from planner.study.limits import MOST_DECISIONS
from planner.study.records import Names, Records, Settings
from planner.study.schema import Field, Kind, Sheet, fold
from planner.study.tables import Study, Table, cell_text
from planner.study.wording import counted

# A name beside a matrix, with its row and column.
_Label: TypeAlias = tuple[str, int | None, int]


@dataclass(frozen=True)
class _Batch:
    """The lanes from one source. Those from a list have their rows."""

    records: Records
    origin: Ints
    destination: Ints
    cost: Floats
    rows: Ints | None = None
    product: Ints | None = None


class LaneReader:
    """Gathers the lanes, and remembers where each was written so that a finding can point at it."""

    def __init__(
        self,
        study: Study,
        lists: Sequence[Sheet],
        places: Sequence[PlaceSheet],
        products: Products,
        settings: Settings,
        findings: list[Finding],
    ) -> None:
        """The first of the lists is Lanes, and the others have its columns."""
        self._sheet, self._places, self._products, self._settings = lists[0], places, products, settings
        self._kinds = tuple(each.places for each in places)
        earlier = _count_errors(findings)
        listed, *others = (Records(study, sheet, findings) for sheet in lists)
        matrix = Records(study, COSTS, findings)
        if len(listed) and len(matrix):
            matrix.report("Both Lanes and Costs list lanes.", "Keep one, and rename or empty the other.")
        self._batches = [self._from_matrix(matrix) if len(matrix) and not len(listed) else self._from_list(listed)]
        if settings.is_given(COST_PER_KM.name):
            first = sum(map(len, self._kinds[:-1]))
            has_only_transfers = len(self._batches[0].origin) and (self._batches[0].destination < first).all()
            if (len(listed) or len(matrix)) and not has_only_transfers:
                message = "Cost per km is not used, because lanes are listed."
                settings.report(COST_PER_KM.name, message, "Delete one or the other.", Severity.WARNING)
            else:
                self._from_distances(listed)
        self._batches += map(self._from_list, others)
        self.network = self._gathered()
        self._check_repeats()
        is_quiet = _count_errors(findings) == earlier
        if not len(self.network) and is_quiet and len(self._kinds[0]) and len(self._kinds[-1]):
            remedy = "List them in Lanes (From, To, Cost), or set Cost per km and give every place its coordinates."
            listed.report("There are no lanes.", remedy)

    def forbid(self, lanes: Flags, field: str, message: str, remedy: str, severity: Severity = Severity.ERROR) -> None:
        for batch, flags in zip(self._batches, np.split(lanes, self._starts[1:-1]), strict=True):
            if batch.rows is None and flags.any():
                batch.records.report(message, remedy, severity=severity)
            for row in () if batch.rows is None else batch.rows[flags].tolist():
                batch.records.report(message, remedy, row, field, severity)

    def warn_of_lone_places(self, kept: Network) -> None:
        """Of the lanes that are left once the family has dropped those that are too long."""
        ever, still = (np.union1d(each.origin, each.destination) for each in (self.network, kept))
        places = ((sheet, row) for sheet in self._places for row in range(len(sheet.places)))
        is_lone = ~np.isin(np.arange(len(kept.names)), still) & bool(len(self.network))
        for number, (sheet, row) in enumerate(places):
            if is_lone[number] and (name := kept.names[number]):
                message = f"{name} has no lane{' within Max distance' * (number in ever)}."
                column = sheet.records.sheet.fields[0].name
                sheet.records.report(message, "Add one, or delete the row.", row, column, Severity.WARNING)

    @property
    def _starts(self) -> Ints:
        return np.cumsum([0, *(len(batch.origin) for batch in self._batches)])

    def _gathered(self) -> Network:
        def column(batch: _Batch, field: Field) -> Floats:
            if field.name == COST.name:
                return batch.cost
            if batch.rows is None:
                return np.full(len(batch.cost), np.nan if field.default is None else field.default)
            return batch.records.numbers(field.name)[batch.rows]

        batches, heading = self._batches, "Mode" if self._sheet.field("Mode") else "Carrier"
        # Each is known by its first spelling.
        known: dict[str, tuple[int, str]] = {"": (0, "")}
        modes = []
        for batch in batches:
            texts = [] if batch.rows is None else batch.records.texts(heading)
            numbers = np.array([known.setdefault(fold(text), (len(known), text))[0] for text in texts], dtype=int)
            modes.append(0 * batch.origin if batch.rows is None else numbers[batch.rows])
        numeric = (field for field in self._sheet.fields if field.kind in (Kind.NUMBER, Kind.WHOLE))
        return Network(
            self._kinds,
            np.concatenate([batch.origin for batch in batches]),
            np.concatenate([batch.destination for batch in batches]),
            np.concatenate([0 * batch.origin - 1 if batch.product is None else batch.product for batch in batches]),
            np.concatenate(modes),
            {field.name: np.concatenate([column(batch, field) for batch in batches]) for field in numeric},
            tuple(text for _, text in known.values()),
        )

    def _check_repeats(self) -> None:
        network, starts = self.network, self._starts
        sizes = (len(network.names), len(network.names), len(network.modes), len(self._products) + 1)
        if not len(network):
            return
        keys = np.ravel_multi_index((network.origin, network.destination, network.mode, network.product + 1), sizes)
        _, firsts, group = np.unique(keys, return_index=True, return_inverse=True)
        for lane in np.flatnonzero(firsts[group] != np.arange(len(keys))).tolist():
            (batch, row), (other, earlier) = (
                (self._batches[at], number - starts[at])
                for number in (lane, firsts[group[lane]])
                for at in [np.searchsorted(starts, number, "right") - 1]
            )
            if batch.rows is not None:
                line = "" if other.rows is None else other.records.table.address(int(other.rows[earlier]), None)
                place = line if other is batch else f"{other.records.sheet.name} {line}".strip()
                batch.records.report(f"This lane is already in {place}.", "Delete one.", int(batch.rows[row]), "To")

    def _ends(self, sheet: Sheet) -> list[tuple[Names, Ints]]:
        """For From and for To: the names that it can hold, and their places' numbers followed by -1."""
        return [_ends(self._kinds, (field.noun, *field.other_nouns)) for field in sheet.fields[:2]]

    def _from_list(self, records: Records) -> _Batch:
        origin, destination = (
            numbers[records.references(heading, names)]
            for heading, (names, numbers) in zip(("From", "To"), self._ends(records.sheet), strict=True)
        )
        is_loop = (origin >= 0) & (origin == destination)
        records.forbid(is_loop, "To", "This lane ends where it starts.", "Correct it, or delete the row.")
        product, is_sound = np.full(len(records), -1), np.ones(len(records), dtype=bool)
        if records.has("Product") and self._products.are_named:
            product, is_sound = self._products.named_in(records)
        elif records.has("Product") and any(records.texts("Product")):
            message = "The column Product is not used, because there is no Products sheet."
            records.report(message, "Add one if it should count.", column="Product", severity=Severity.WARNING)
        rows = np.flatnonzero(is_sound & (origin >= 0) & (destination >= 0) & ~is_loop)
        return _Batch(records, origin[rows], destination[rows], records.numbers("Cost")[rows], rows, product[rows])

    def _from_matrix(self, records: Records) -> _Batch:
        down: list[_Label] = [(cell_text(row[0]), at, 0) for at, row in enumerate(records.table.rows)]
        across: list[_Label] = [(label, None, at) for at, label in enumerate(records.table.columns) if at]
        origins, destinations = self._kinds[0].names, self._kinds[-1].names
        is_transposed = runs_from_columns(records.table, origins, destinations)
        if is_transposed is None:
            message = f"The names fit either way round, so each row is taken as a {origins.noun}."
            records.report(message, "If they are the other way round, transpose the matrix.", severity=Severity.NOTE)
        ends = self._ends(self._sheet)[:: -1 if is_transposed else 1]
        rows, columns = (
            numbers[_matrix_side(records, names, cells)]
            for (names, numbers), cells in zip(ends, (down, across), strict=True)
        )
        field = replace(COST, required=False, blank_means="no lane")
        costs = np.array(
            [[records.read(row, at + 1, field) for at in range(len(across))] for row in range(len(down))], dtype=float
        )
        costs[rows < 0] = costs[:, columns < 0] = costs[rows[:, None] == columns] = np.nan
        if is_transposed:
            costs, rows, columns = costs.T, columns, rows
        origin, destination = np.nonzero(~np.isnan(costs))
        return _Batch(records, rows[origin], columns[destination], costs[origin, destination])

    def _from_distances(self, records: Records) -> None:
        """From every origin to every hub and destination, and from every hub to every destination."""
        kinds, settings = self._kinds, self._settings
        starts = np.cumsum([0, *map(len, kinds)])
        legs = [(one, other) for other in range(len(kinds)) for one in range(other)]
        if (pairs := sum(len(kinds[one]) * len(kinds[other]) for one, other in legs)) > MOST_DECISIONS:
            most = counted(MOST_DECISIONS)
            message = f"Cost per km would make {counted(pairs)} lanes, and a model can have {most} decisions."
            settings.report(COST_PER_KM.name, message, "Group nearby places, or list only the useful lanes in Lanes.")
            return
        for side in self._places:
            for field, degrees in (("Latitude", side.places.latitude), ("Longitude", side.places.longitude)):
                message = f"Cost per km needs every place's {field}."
                remedy = "Fill it in, give a known City, or list the lanes."
                if side.records.has(field):
                    side.records.forbid(np.isnan(degrees), field, message, remedy)
                elif np.isnan(degrees).any():
                    side.records.report(message, remedy)
        origin, destination = np.hstack(
            [np.indices((len(kinds[a]), len(kinds[b]))).reshape(2, -1) + starts[[a, b], None] for a, b in legs]
        )
        distance = Network(kinds, origin, destination, origin, origin, {}).distance
        self._batches.append(_Batch(records, origin, destination, settings.number(COST_PER_KM.name) * distance))


def _count_errors(findings: list[Finding]) -> int:
    return sum(finding.severity is Severity.ERROR for finding in findings)


def _ends(kinds: Sequence[Places], nouns: Sequence[str]) -> tuple[Names, Ints]:
    starts = dict(zip((kind.names.noun for kind in kinds), np.cumsum([0, *map(len, kinds)]).tolist(), strict=False))
    first, *others = (kind.names for noun in nouns for kind in kinds if kind.names.noun == noun)
    labels, numbers = list(first.labels), [starts[first.noun] + at for at in range(len(first))]
    # An empty list of the usual kind has its own finding, which others would only crowd.
    for names in others if len(first) else ():
        taken = set(map(fold, labels))
        spare = [at for at, label in enumerate(names.labels) if fold(label) not in taken]
        labels += [names[at] for at in spare]
        numbers += [starts[names.noun] + at for at in spare]
    return Names(labels, first.noun, first.sheet), np.array([*numbers, -1])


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


def _matrix_side(records: Records, names: Names, cells: list[_Label]) -> Ints:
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
