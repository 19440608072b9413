"""A matrix product state, prepared site by site with no ancilla."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce

from ...circuits.blocks.unitaries import unitary_cost
from ...circuits.cost import Cost
from ...forms.matrix_products import mps
from ...forms.matrix_products.mps import MatrixProduct, Site, bond_bits
from ...library import constraints
from ...planning.offers import END_OF_FLOOR, Ask, Offer, Result, at_once, in_slices
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Plan
from ...work import steps
from .chain import Forecast, side_by_side
from .fitted import QuickFit
from .moving_bond import MovingBond
from .resting_bond import RestingBond

_BEST_CASE_RATIO = 0.9
"""Actual over estimated CX, at best: a two-qubit block that is a product needs no CX."""

_DEPTH_RATIO = 0.7
"""A site can start before the one before it has ended, which shortens the sum of their depths."""

_WORTHWHILE_RATIO = 0.8
"""Fitting only some of the sites is worth the time if it brings the cost down to this share."""

_MAX_FIT_QUBITS = 6
"""The qubits of a site of bond 32, which takes seconds to fit. The next size takes minutes."""

_MAX_BOND = 128
"""A site with a larger bond takes over 10,000 CX, so it is cheaper to swap qubits."""


def least_cx(rank: int) -> int:
    """Return the CX that a cut of this Schmidt rank is expected to add to any staircase."""
    bits = bond_bits(rank)
    if 1 < bits < _MAX_FIT_QUBITS:
        return rank * rank // 2  # A fit takes a CX for every four of its 2 rank^2 parameters.
    return int(_BEST_CASE_RATIO * unitary_cost(bits))


def in_map_order(search: Search[MatrixProduct]) -> Generator[Ask, None, list[Site] | None]:
    """Return the sites in the order of a line on the placed map, unless a bond grows too large."""
    sites, coupling = search.form.sites, search.goal.placed_coupling
    if coupling is None:
        return None
    work = mps.reordered(sites, coupling.line(len(sites)), _MAX_BOND)
    return (yield from in_slices(work, 0, Cost()))


class _ForecastsOffered(set[Forecast]):
    """Another order of the qubits with the same forecast would only repeat the fits."""


class _OrdersSeen(list[MatrixProduct]):
    """The state in each order of its qubits that has come here."""


def plans(search: Search[MatrixProduct]) -> Iterator[Result]:
    """Offer the circuit that needs only decompositions, and then those with fitted sites."""
    sites, coupling = search.form.sites, search.goal.coupling
    orders = search.shared(_OrdersSeen)
    orders.append(search.form)
    # The first order is the floor, which must not count on a fit.
    if len(orders) > 1 and coupling is None and _loses_to_fit(search, _least_cost(sites)):
        return
    yield Ask(_forecast_steps(sites))
    chains = [RestingBond(chain) for chain in mps.chains(sites)]
    cx = sum(chain.forecast.cx for chain in chains)
    # Chains run side by side, and so do the two halves of each.
    depth = max(chain.forecast.cx for chain in chains) // 2
    estimate = replace(Cost.of_rotations(cx), depth=depth)
    bound, price = estimate.times(_BEST_CASE_RATIO), sum(chain.forecast.steps for chain in chains)
    yield Offer.to_write(lambda: at_once(side_by_side(chains)), estimate, bound, price)
    yield END_OF_FLOOR
    if search.goal.placed_coupling:
        yield Offer(0, partial(_along_map, search))
    else:
        yield from _moving(search, sites, is_on_map=True)


def _along_map(search: Search[MatrixProduct]) -> Iterator[Result]:
    """Offer the order of the map's line, and then the given order, which needs swaps."""
    sites = search.form.sites
    lined_up = yield from in_map_order(search)
    if lined_up is not None:
        yield from _moving(search, lined_up, is_on_map=True)
    if lined_up is None or any(a.qubit != b.qubit for a, b in zip(sites, lined_up)):
        yield from _moving(search, sites, is_on_map=False)


def _moving(
    search: Search[MatrixProduct], sites: Sequence[Site], is_on_map: bool
) -> Iterator[Result]:
    """Offer the moving bond with ever larger blocks fitted, where that gains enough."""
    goal, offered = search.goal, search.shared(_ForecastsOffered)
    widest = 1 + max(bond_bits(site.tensor.shape[1]) for site in sites)
    least = _least_cost(sites)
    last = math.inf
    for max_fit in range(2, min(max(2, 2 * widest - 2), _MAX_FIT_QUBITS) + 1):
        yield Ask(_forecast_steps(sites), least)
        if _loses_to_fit(search, least):
            return
        chains = [MovingBond(chain, goal, max_fit) for chain in mps.chains(sites)]
        forecast = reduce(Forecast.beside, (chain.forecast for chain in chains))
        bound = Cost(forecast.cx, int(_DEPTH_RATIO * forecast.depth))
        size = goal.rank(bound)[0]
        if size > _WORTHWHILE_RATIO * last and max_fit != widest:
            continue
        last = size
        # Without fitting or a coupling map, RestingBond is as cheap; skip this variant.
        is_redundant = max_fit == 2 < widest and goal.coupling is None
        if not is_redundant and forecast not in offered:
            if is_on_map:
                offered.add(forecast)
            yield Offer(0, partial(_written, search, chains, forecast.steps, bound), bound)


def _written(
    search: Search[MatrixProduct], chains: Sequence[MovingBond], price: int, bound: Cost
) -> Iterator[Result]:
    if not _loses_to_fit(search, bound):
        yield Plan((yield from in_slices(side_by_side(chains), price, bound)))


def _loses_to_fit(search: Search[MatrixProduct], bound: Cost) -> bool:
    """Whether a quick fit of the whole state, which may still be in the queue, is no dearer."""
    whole, rank = search.shared(QuickFit).cost, search.goal.rank
    return whole is not None and rank(whole)[0] <= rank(bound)[0]


def _least_cost(sites: Sequence[Site]) -> Cost:
    return Cost(sum(least_cx(site.tensor.shape[1]) for site in sites))


def _forecast_steps(sites: Sequence[Site]) -> int:
    """A site's forecast takes a few small decompositions."""
    return steps(array_calls=60 * len(sites))


STAIRCASE = Construction(
    name="staircase",
    summary="States of low Schmidt rank w. On a line, small ranks need no swap.",
    kinds=STATES,
    reads=MatrixProduct,
    run=plans,
    is_floor=True,
    cx="O(n w^2); at most 2 n - 3 for w = 2",
    ancillas="0",
    reference="Schoen et al., arXiv:quant-ph/0501096; Plesch and Brukner, arXiv:1003.5760",
    example=Example(lambda: constraints.integer_range(12, 0, 2749), {"max_ancillas": 0}),
)
