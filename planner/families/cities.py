"""Coordinates for places that have none, from GeoNames' cities of 15,000 people or more (geonames.org, CC BY 4.0)."""

import csv
import gzip
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from planner.study.arrays import Floats
from planner.study.findings import Severity
from planner.study.records import Records
from planner.study.schema import loose
from planner.study.wording import listing

# Letters that Unicode does not take apart, and everyday names that ISO 3166 lacks.
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
_COUNTRIES = {"uk": "GB", "england": "GB", "scotland": "GB", "wales": "GB", "greatbritain": "GB", "holland": "NL"}
_COUNTRIES |= {"russia": "RU", "turkey": "TR", "uae": "AE"}
# A city this many times as large as its namesakes is taken to be meant, with a warning.
_DOMINANT = 20


@dataclass(frozen=True)
class City:
    name: str
    country: str
    region: str
    latitude: float
    longitude: float
    population: int

    def __str__(self) -> str:
        return f"{self.name}{f', {self.region}' * self.region.isalpha()} ({self.country})"


def located(records: Records, name_field: str, *, is_needed: bool) -> tuple[Floats, Floats]:
    """Latitudes and longitudes. A bare name is looked up only where costs need it, since Depot is also a town."""
    latitude, longitude = records.numbers("Latitude").copy(), records.numbers("Longitude").copy()
    names, cities, countries = (records.texts(each) for each in (name_field, "City", "Country"))
    matched, severity = [], Severity.NOTE
    for row in np.flatnonzero(np.isnan(latitude) & np.isnan(longitude)).tolist():
        is_asked = cities[row] or countries[row]
        if is_asked or (is_needed and names[row] and not records.has("Latitude")):
            text, field = (cities[row], "City") if cities[row] else (names[row], name_field)
            if city := _chosen(records, row, field, text, countries[row]):
                latitude[row], longitude[row] = city.latitude, city.longitude
                severity = severity if is_asked else Severity.WARNING
                matched.append(str(city) if _key(names[row]) == _key(city.name) else f"{names[row]} at {city}")
    if matched:
        message = f"Placed by city: {listing(matched, most=40)}."
        records.report(message, "Latitude and Longitude override this.", severity=severity)
    return latitude, longitude


def _chosen(records: Records, row: int, field: str, text: str, country: str) -> City | None:
    def warn(message: str, remedy: str, column: str = field) -> None:
        records.report(message, remedy, row, column, Severity.WARNING)

    code = _country_code(country) if country else ""
    if code is None:
        warn(f"{country} is not known as a country.", "Give its English name or its code, such as DE.", "Country")
        return None
    found = _cities_called(text, code)
    if not found:
        remedy = "Give the nearest town of 15,000 people as its City, or else its Latitude and Longitude."
        warn(f"No city called {text} is known{f' in {country}' * bool(country)}.", remedy)
    elif len(found) > 1:
        remedy = "Give its Country, its state after a comma, or its Latitude and Longitude."
        if found[0].population < _DOMINANT * found[1].population:
            warn(f"Which {text} is meant: {listing(list(map(str, found)), 'or', most=6)}?", remedy)
            return None
        warn(f"{text} was taken to be {found[0]}, and not the far smaller {found[1]}.", remedy)
    return found[0] if found else None


def _cities_called(text: str, country: str) -> list[City]:
    """The largest first. After a comma may come a state or a country."""
    name, _, within = (part.strip() for part in text.partition(","))
    named = _by_name().get(_key(name)) or _by_name().get(_key(f"{name} city"), [])
    found = [city for city in named if country in ("", city.country)]
    return [
        city for city in found if not within or within.upper() == city.region or _country_code(within) == city.country
    ]


@cache
def _country_code(text: str) -> str | None:
    import pycountry  # Slow to load, and only this needs it.

    try:
        return _COUNTRIES.get(_key(text)) or str(pycountry.countries.lookup(text.replace(".", "")).alpha_2)
    except LookupError:
        return None


@cache
def _by_name() -> dict[str, list[City]]:
    text = gzip.decompress(files("planner.families").joinpath("cities.csv.gz").read_bytes()).decode()
    cities = defaultdict(list)
    for name, country, region, latitude, longitude, population in csv.reader(text.splitlines()[1:]):
        cities[_key(name)].append(City(name, country, region, float(latitude), float(longitude), int(population)))
    return {key: sorted(each, key=lambda city: -city.population) for key, each in cities.items()}


def _key(name: str) -> str:
    """So that accents, case and punctuation do not matter."""
    letters = unicodedata.normalize("NFKD", name.casefold().translate(_LETTERS))
    return loose("".join(each for each in letters if not unicodedata.combining(each)))
