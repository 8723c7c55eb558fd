"""Other names for places and lanes."""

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
