"""Products: who needs them, and who can make them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner.families.network.places import PlaceSheet
from planner.families.network.sheets import PRODUCTS
from planner.study.arrays import Flags, Floats, Ints
from planner.study.findings import Finding, Severity, did_you_mean
from planner.study.records import Names, Records
from planner.study.schema import Field, Kind, Sheet
from planner.study.tables import Study
from planner.uncertainty.values import Quantity, per_period


@dataclass(frozen=True)
class Products:
    """Without a Products sheet there is one, with no name."""

    names: Names
    volume: Floats

    def __len__(self) -> int:
        return len(self.volume)

    @property
    def are_named(self) -> bool:
        return self.names.labels != ("",)

    def of(self, place: str, product: int | np.integer) -> str:
        return pair_name(place, self.names[product]) if self.are_named else place

    def named_in(self, records: Records, field: str = "Product") -> tuple[Ints, Flags]:
        """Each row's product, or -1 for a blank, and whether the row can be used."""
        is_given = np.array(records.texts(field), dtype=str) != ""
        if self.are_named:
            found = records.references(field, self.names)
            return found, (found >= 0) | ~is_given
        if is_given.any():
            remedy = "Add one that lists them, with the column Product."
            records.report("Products are named here, but there is no Products sheet.", remedy, column=field)
        return np.full(len(records), -1), ~is_given


def pair_name(place: str, product: str) -> str:
    return f"{place} / {product}"


def read_products(study: Study, findings: list[Finding]) -> Products:
    records = Records(study, PRODUCTS, findings)
    if not len(records):
        return Products(Names([""], "product", PRODUCTS.name), np.ones(1))
    return Products(records.names("Product", "product"), np.nan_to_num(records.numbers("Volume"), nan=1.0))


class PairNames(Names):
    """Items of Product demand, such as Lyon / Tiles."""

    def find(self, label: str) -> int | None:
        found = super().find(label)
        return super().find(label.replace("/", " / ")) if found is None else found

    def complaint(self, label: str) -> tuple[str, str]:
        hint = did_you_mean(label, self.labels[:2000])
        return f"Nothing is listed as {label}.", f"{hint}Name it like {self.labels[0]}, or add it to {self.sheet}."


@dataclass(frozen=True)
class Demands:
    """One for each place and product that is needed. Places count from the first with demand."""

    names: Names
    place: Ints
    product: Ints
    # By heading, with a row for each period. NaN is a blank with no default.
    figures: Mapping[str, Floats]
    # By heading, those that do not take their place's figure.
    own: Mapping[str, Flags]

    def __len__(self) -> int:
        return len(self.place)

    def table(self, places: int, products: int) -> Ints:
        """Each one's number by place and product, or -1."""
        table = np.full((places, products), -1)
        table[self.place, self.product] = np.arange(len(self))
        return table

    def price(self, field: Field, places: Names) -> tuple[Quantity, Ints]:
        """As one item for each place, and one for each product that has its own. Also each demand's item."""
        if not isinstance(self.names, PairNames):
            return Quantity(field, self.figures[field.name].T, places, is_cost=True), self.place
        keys = np.where(self.own[field.name], len(places) + np.arange(len(self)), self.place)
        items, firsts, item = np.unique(keys, return_index=True, return_inverse=True)
        labels = [places[key] if key < len(places) else self.names[key - len(places)] for key in items.tolist()]
        names = PairNames(labels, places.noun, self.names.sheet)
        return Quantity(field, self.figures[field.name].T[firsts], names, is_cost=True), item


def with_demand_optional(sheet: Sheet, study: Study, by_product: Sheet) -> Sheet:
    """Product demand takes the place of the column."""
    is_replaced = by_product.name in study.tables and study.tables[by_product.name].rows
    return sheet.with_optional("Demand") if is_replaced else sheet


def read_demands(records: Records, places: PlaceSheet, products: Products, periods: Names) -> Demands:
    """A row with a Period overrides the one without."""
    names, general = places.places.names, places.records
    headings = [field.name for field in records.sheet.fields if field.kind is Kind.NUMBER]
    if not len(records):
        if len(products) > 1:
            remedy = f"Add the sheet Product demand, with the columns {names.noun.capitalize()}, Product and Demand."
            general.report("There are several products, and Demand does not say which it is for.", remedy)
        everyone = np.arange(len(names))
        figures = {heading: np.tile(general.numbers(heading), (len(periods), 1)) for heading in headings}
        return Demands(names, everyone, 0 * everyone, figures, {})
    place, product = records.references(records.sheet.fields[0].name, names), products.named_in(records)[0]
    period, is_dated = records.references("Period", periods), np.array(records.texts("Period"), dtype=str) != ""
    is_sound = (place >= 0) & (product >= 0) & ((period >= 0) | ~is_dated)
    rows = np.flatnonzero(records.without_repeats(is_sound, (place, product, period), "Product", "demand"))
    pairs, item = np.unique(place[rows] * len(products) + product[rows], return_inverse=True)
    place, product = np.divmod(pairs, len(products))
    figures, own = {}, {}
    for heading in headings:
        is_inherited = heading != "Demand" and not heading.endswith("stock")
        if not is_inherited and (np.nan_to_num(general.numbers(heading)) > 0).any():
            message = f"This {heading} is not used, because Product demand gives it for each product."
            general.report(message, "Delete the column.", column=heading, severity=Severity.WARNING)
        table = np.tile(general.numbers(heading)[place] if is_inherited else np.zeros(len(pairs)), (len(periods), 1))
        values = records.numbers(heading)[rows]
        is_given = ~np.isnan(values)
        # A stock belongs to the start or the end, whichever row gives it.
        dated = is_given & is_dated[rows] & (not heading.endswith("stock"))
        always = is_given & ~dated
        table[:, item[always]] = values[always]
        clashes = np.isin(np.arange(len(records)), rows[always & (table[0, item] != values)])
        records.forbid(clashes, heading, f"Another row gives this pair a different {heading}.", "Give it once.")
        table[period[rows][dated], item[dated]] = values[dated]
        figures[heading], own[heading] = table, np.bincount(item, is_given, len(pairs)) > 0
    labels = [products.of(names[at], each) for at, each in zip(place, product, strict=True)]
    if len(set(labels)) < len(labels):
        records.report("Two pairs would have the same name.", "Remove / from the names of places and products.")
    return Demands(PairNames(labels, names.noun, records.sheet.name), place, product, figures, own)


@dataclass(frozen=True)
class Supply:
    """By origin and product."""

    can_make: Flags
    capacity: Floats
    unit_cost: Floats
    is_listed: bool


def read_supply(records: Records, origins: Names, products: Products, makers: Flags) -> Supply:
    """Without rows, the makers can make anything. A row with a Product overrides the one without."""
    shape = len(origins), len(products)
    can_make, capacity, unit_cost = np.zeros(shape, dtype=bool), np.full(shape, np.inf), np.zeros(shape)
    if not len(records):
        return Supply(can_make | makers[:, None], capacity, unit_cost, is_listed=False)
    key = records.sheet.fields[0].name
    origin, (product, is_sound) = records.references(key, origins), products.named_in(records)
    is_sound = records.without_repeats(is_sound & (origin >= 0), (origin, product), key, "pair")
    columns: Sequence[Floats] = np.ones(len(records)), records.numbers("Capacity"), records.numbers("Unit cost")
    for table, column in zip((can_make, capacity, unit_cost), columns, strict=True):
        general, particular = is_sound & (product < 0), is_sound & (product >= 0)
        table[origin[general]] = column[general, None]
        table[origin[particular], product[particular]] = column[particular]
    return Supply(can_make, capacity, unit_cost, is_listed=True)


def check_makers(records: Records, products: Products, can_be_had: Flags, is_vital: Flags, is_needed: Flags) -> None:
    """By product. It is an error only where some of the demand must be met."""
    for product in np.flatnonzero(is_needed & ~can_be_had).tolist():
        message = f"{products.names[product] or 'The product'} is in demand, but nothing can make it."
        remedy = "List who makes it, and each of its components, in Product supply."
        records.report(message, remedy, severity=Severity.ERROR if is_vital[product] else Severity.WARNING)


def unit_cost_of(places: PlaceSheet, periods: Names) -> Quantity:
    field = places.records.sheet.field("Unit cost")
    assert field is not None
    return Quantity(field, per_period(places.records.numbers(field.name), periods), places.places.names, is_cost=True)
