"""What places hold from one period to the next."""

from dataclasses import dataclass

import numpy as np

from planner.families.network.products import Products
from planner.program.expressions import Expressions, Operand
from planner.program.formulation import Formulation
from planner.program.timing import Rule
from planner.study.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Stores:
    """By place, in volume."""

    storage: Floats
    holding_cost: Floats


def keep_stock(
    future: Formulation,
    stores: Stores,
    names: tuple[str, ...],
    products: Products,
    holds: Flags,
    is_open: Operand = 1.0,
    discount: Floats | float = 1.0,
) -> Expressions:
    """The closing stock by period, place and product, within each place's Storage and at its Holding cost."""
    stock = future.decide("stock", np.broadcast_to(holds[:, None], (future.periods, len(holds), len(products))))
    future.call_stores("stock", lambda place, product: products.of(names[place], product))
    volume = (stock * products.volume).sum()
    room = Expressions.of(is_open) * stores.storage
    future.require(volume <= room, lambda place: Rule(f"the Storage of {names[place]}"), where=holds)
    future.charge("Holding", volume * stores.holding_cost * discount)
    return stock


def by_place(flows: Expressions, place: Ints, product: Ints, places: int, products: int) -> Expressions:
    """Flows by period, added up by place and product. A place of -1 leaves a flow out."""
    groups = np.where(place >= 0, place * products + product, -1)
    return flows.sum_by(groups, places * products).reshape(flows.shape[0], places, products)
