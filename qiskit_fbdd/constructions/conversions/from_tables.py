"""A table of angles as a sum of terms under conditions, and as a diagram of phases."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from ...circuits.cost import Cost
from ...diagrams.building.amplitudes import from_vector
from ...diagrams.building.node_bound import least_nodes
from ...diagrams.core.limits import MAX_NODES, LimitError
from ...diagrams.table import NodeTable
from ...forms.angles.polynomials import agree
from ...forms.angles.recognition import READINGS, Reading, sums_of
from ...forms.angles.sums import ConditionalSum
from ...forms.angles.table import TOLERANCE, AngleTable
from ...forms.networks.network import TRUE
from ...planning.offers import Ask, Converted, Offer, Result
from ...planning.rules import Conversion
from ...planning.search import Search
from ...planning.task import DIAGONALS
from ...work import steps

_FULL_SHARE = 0.75
"""A diagram with more nodes than this share of the entries saves no CX over the Walsh series."""

_VISITS_PER_NODE = 5000
"""About what the search for an oracle spends on each node of its condition."""

_MOST_VISITS = 700_000
"""A third of the default effort, which leaves the rest to the diagram."""

_SHARING_TOLERANCE = TOLERANCE / 10
"""Every path has the same share of the norm, so this also bounds the error of each entry."""


def _to_sums(search: Search[AngleTable]) -> Iterator[Offer]:
    n, size = search.form.num_vars, len(search.form.angles)
    for passes, reading in enumerate(READINGS, 1):  # They are listed from the quickest.
        price = passes * steps(array_calls=10 * n, entries=2 * n * size)
        yield Offer(price, partial(_read, search, reading))


def _read(search: Search[AngleTable], reading: Reading) -> Iterator[Result]:
    for found in sums_of(search.form, reading):
        search.spend(steps(array_calls=10 * sum(len(piece.terms) for piece in found.pieces)))
        if any(piece.condition != TRUE for piece in found.pieces):
            # Oracles for large conditions would use up the effort in many small steps, before a
            # diagram had its turn. So they queue at their likely price, and then pay as they go.
            price = steps(visits=min(_VISITS_PER_NODE * found.network.size, _MOST_VISITS))
            yield Ask(price)
            search.spend(-price)
        yield Converted(found)


def _diagram(table: AngleTable) -> NodeTable:
    return from_vector(np.exp(1j * table.angles), None, True, _SHARING_TOLERANCE)


def _to_diagram(search: Search[AngleTable]) -> Iterator[Result]:
    angles, n = search.form.angles, search.form.num_vars
    yield Ask(steps(array_calls=30 * n, entries=60 * len(angles)))
    others = angles[~agree(angles, angles[0], _SHARING_TOLERANCE)]
    if len(others) and agree(others, others[0], _SHARING_TOLERANCE).all():
        return  # A table of two values is an oracle, whose search tries the same diagram.
    expected = least_nodes([np.exp(1j * angles)], _SHARING_TOLERANCE / n, MAX_NODES)
    yield Ask(steps(weighted_nodes=expected), Cost(expected))
    with suppress(LimitError):
        table = _diagram(search.form)
        search.spend(steps(weighted_nodes=max(0, table.size - expected)))
        if len(table.inner) <= _FULL_SHARE * len(angles) or search.goal.counts_t:
            yield Converted(table)


TABLE_TO_SUM = Conversion(
    name="table to sum",
    summary=(
        "Finds, modulo 2 pi, a polynomial in the bits, a few values, a polynomial on each of a "
        "few ranges, or one on a set and another off it."
    ),
    kinds=DIAGONALS,
    reads=AngleTable,
    gives=ConditionalSum,
    run=_to_sums,
)

TABLE_TO_DIAGRAM = Conversion(
    name="table to diagram",
    summary="Merges the parts of a table of angles that are equal up to a constant.",
    kinds=DIAGONALS,
    reads=AngleTable,
    gives=NodeTable,
    run=_to_diagram,
    directly=_diagram,
)
