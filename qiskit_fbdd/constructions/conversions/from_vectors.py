"""A dense vector as a diagram, and as a matrix product state in several orders of its qubits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from ...circuits.cost import Cost
from ...diagrams.building.node_bound import least_nodes
from ...diagrams.core.builder import TOLERANCE
from ...diagrams.core.limits import MAX_NODES, LimitError
from ...diagrams.table import NodeTable
from ...forms.matrix_products import mps
from ...forms.matrix_products.mps import MatrixProduct, Site
from ...forms.vectors import entanglement, low_rank
from ...forms.vectors.dense import MAX_SHORT_QUBITS, DenseVector
from ...planning.offers import END_OF_FLOOR, Ask, Converted, Offer, Result, in_slices
from ...planning.rules import Conversion
from ...planning.search import Search
from ...planning.task import STATES
from ...work import steps
from ..states.staircase import least_cx
from .orders import decomposed, is_new_order

_COUNTED_FROM = 1 << 14
"""A shorter vector's diagram is built in a tenth of a second, however many nodes it has."""

_NODES_PER_CX = 100
"""A large diagram is built only to beat a large circuit: this many nodes take about as long to
build and read as the planner spends for each CX of its best plan."""

_NEGLIGIBLE_SHARE = 0.01
"""An error under this share of the allowed angle seldom costs a gate."""

_MAX_REORDERED_QUBITS = 20
"""Seeking an order takes n^2 passes over the vector: about five seconds at this size."""


def _to_diagram(search: Search[DenseVector]) -> Iterator[Result]:
    values, n = search.form.values, search.form.num_vars
    yield Ask(steps(array_calls=30 * n, entries=60 * len(values)))
    expected = 0
    if len(values) > _COUNTED_FROM:
        expected = least_nodes([values], max(TOLERANCE / n, 4 * search.form.epsilon), MAX_NODES)
        yield Ask(steps(weighted_nodes=expected), Cost(expected // _NODES_PER_CX))
    with suppress(LimitError):
        table = search.form.to_table()
        search.spend(steps(weighted_nodes=max(0, table.size - expected)))
        yield Converted(table)


def _to_matrix_products(search: Search[DenseVector]) -> Iterator[Result]:
    """Take the qubits in their own order, and then in orders with little entanglement."""
    vector, n = search.form, search.form.num_vars
    if n > MAX_SHORT_QUBITS:
        yield Offer(0, partial(_with_bounded_bond, search))
    else:
        yield Offer(0, partial(_in_order, search, range(n)[::-1]))
    yield END_OF_FLOOR
    is_exact = search.goal.fidelity == 1
    if not 3 < n <= _MAX_REORDERED_QUBITS or vector.is_symmetric:
        return
    if vector.is_sparse and (is_exact or n > entanglement.MAX_QUBITS):
        return  # Sifting its diagram finds a good order far sooner.
    one_pass = steps(array_calls=6, entries=2 << n)
    if not is_exact:
        yield Offer(5 * n * one_pass, partial(_by_significance, search))
    yield Offer(n * n * one_pass, partial(_by_entanglement, search))


def _with_bounded_bond(search: Search[DenseVector]) -> Iterator[Result]:
    """Try a decomposition with small bonds first: the full one is slow if there is noise."""
    order = range(search.form.num_vars)[::-1]
    work = low_rank.decompose(search.form, search.goal.angle)
    if found := (yield from in_slices(work, 0, Cost())):
        sites, error = found
        yield Converted(MatrixProduct(sites), error)
        yield END_OF_FLOOR
        if not search.form.is_symmetric:
            yield Converted(MatrixProduct(mps.mirrored(sites)), error)
        if error < _NEGLIGIBLE_SHARE * search.goal.angle or not error:
            is_new_order(search, order)  # Marks it as done, so that no full decomposition follows.
    yield from _in_order(search, order)


def _by_significance(search: Search[DenseVector]) -> Iterator[Result]:
    """This order puts the bits of a smooth function from the finest to the coarsest."""
    return _in_order(search, entanglement.least_entangled_first(search.form.values))


def _by_entanglement(search: Search[DenseVector]) -> Iterator[Result]:
    """Grow an order greedily, and improve it by a local search on the exact Schmidt ranks."""
    values = search.form.values
    order = greedy = entanglement.chain_order(values)
    direction = -1 if search.goal.fidelity == 1 else 1
    yield Offer(0, partial(_in_order, search, greedy[::direction]))
    if search.form.num_vars > entanglement.MAX_QUBITS or search.form.is_sparse:
        return
    ranks = entanglement.SchmidtRanks(values)
    # A local search seldom halves the cost.
    bound = Cost(sum(map(least_cx, ranks.along(greedy))) // 2)
    for price, order in ranks.improve(greedy):  # noqa: B007
        yield Ask(price, bound)
    if order != greedy:
        yield from _in_order(search, order[::-1])


def _in_order(search: Search[DenseVector], order: Sequence[int]) -> Iterator[Result]:
    if is_new_order(search, order):
        sites: list[Site] = []
        values = entanglement.permuted(search.form.values, order)
        yield from decomposed(search, mps.find_vector_sites(values, order, sites), sites)


VECTOR_TO_DIAGRAM = Conversion(
    name="vector to diagram",
    summary="Merges the sub-states that are equal up to a factor.",
    kinds=STATES,
    reads=DenseVector,
    gives=NodeTable,
    run=_to_diagram,
    directly=DenseVector.to_table,
    is_floor=True,
)

VECTOR_TO_MATRIX_PRODUCT = Conversion(
    name="vector to matrix product",
    summary="Successive singular value decompositions, in several orders of the qubits.",
    kinds=STATES,
    reads=DenseVector,
    gives=MatrixProduct,
    run=_to_matrix_products,
    is_floor=True,
    advice="If it samples a function or a chain, use from_function or from_mps",
)
