"""Amplitudes as a fermionic Gaussian state, and a small Slater determinant as a diagram."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ...circuits.blocks import walsh
from ...diagrams.core.semantics import amplitude, dense_amplitudes, nonzero_amplitudes
from ...diagrams.table import NodeTable
from ...forms.fermions import recognition
from ...forms.fermions.gaussian import MAX_MINORS, GaussianState, SlaterDeterminant
from ...forms.vectors.dense import DenseVector
from ...planning.offers import Ask, Converted, Result
from ...planning.rules import Conversion
from ...planning.search import Search
from ...planning.task import STATES
from ...work import steps

_MAX_LISTED_QUBITS = 20
"""A diagram on more qubits is checked by its nonzero amplitudes, which finds no pairing."""

_NODES_PER_QUBIT = 4
"""A thinner diagram holds one particle or little entanglement, and has a cheap circuit anyway."""

_MAX_RIVAL_MINORS = 1 << 14
"""Enough for 16 modes, which is as far as the numerical fits reach."""


class _Recognised:
    """Whether the task is known as a Gaussian state already, so that no other form need look."""

    is_done = False


def _converted(search: Search[Any], state: GaussianState | None) -> Iterator[Converted]:
    if state is not None and not search.shared(_Recognised).is_done:
        search.shared(_Recognised).is_done = True
        yield Converted(state)


def _from_vector(search: Search[DenseVector]) -> Iterator[Result]:
    values, n = search.form.values, search.form.num_vars
    x = int(np.abs(values).argmax())
    price = steps(array_calls=3 * n * n, entries=4 * n << n)
    if recognition.looks_gaussian(values.item, x, n) and not search.shared(_Recognised).is_done:
        yield Ask(price)
        yield from _converted(search, recognition.of_vector(values))
    # A definite parity after Hadamard gates means that flipping all bits gives at most a sign.
    asymmetry = min(abs(values[x] - values[~x]), abs(values[x] + values[~x]))
    if asymmetry <= 2 * recognition.TOLERANCE and not search.shared(_Recognised).is_done:
        yield Ask(price)
        transformed = walsh.spectrum(values)
        transformed /= np.linalg.norm(transformed)
        yield from _converted(search, recognition.of_vector(transformed, has_hadamards=True))


def _from_diagram(search: Search[NodeTable]) -> Iterator[Result]:
    table, n = search.form, search.form.num_vars
    if table.size <= _NODES_PER_QUBIT * n or search.shared(_Recognised).is_done:
        return
    x, u = 0, table.root
    while u > 1:  # The likelier branch each time leads to a large amplitude.
        is_high = abs(table.w1[u]) > abs(table.w0[u])
        x, u = x | is_high << table.var[u], table.high[u] if is_high else table.low[u]
    if not recognition.looks_gaussian(partial(amplitude, table), x, n):
        return
    if n <= _MAX_LISTED_QUBITS:
        yield Ask(steps(array_calls=3 * n * n, entries=8 * n << n))
        yield from _converted(search, recognition.of_vector(dense_amplitudes(table)))
    elif terms := nonzero_amplitudes(table, MAX_MINORS):
        yield Ask(steps(visits=n * n + 10 * len(terms)))
        yield from _converted(search, recognition.of_terms(terms, n))


def _to_diagram(search: Search[SlaterDeterminant]) -> Iterator[Result]:
    state = search.form
    if state.num_minors <= _MAX_RIVAL_MINORS and not search.shared(_Recognised).is_done:
        search.shared(_Recognised).is_done = True
        yield Ask(steps(weighted_nodes=2 * state.num_minors, visits=state.num_minors * state.size))
        yield Converted(state.to_table())


VECTOR_TO_GAUSSIAN = Conversion(
    name="vector to free fermions",
    summary="Recognises free fermions, also after a Hadamard gate on every qubit.",
    kinds=STATES,
    reads=DenseVector,
    gives=GaussianState,
    run=_from_vector,
)

DIAGRAM_TO_GAUSSIAN = Conversion(
    name="diagram to free fermions",
    summary="Recognises free fermions; on more than 20 qubits, only a Slater determinant.",
    kinds=STATES,
    reads=NodeTable,
    gives=GaussianState,
    run=_from_diagram,
)

SLATER_TO_DIAGRAM = Conversion(
    name="Slater determinant to diagram",
    summary="Lists the minors of the orbitals, if there are at most 16,384.",
    kinds=STATES,
    reads=SlaterDeterminant,
    gives=NodeTable,
    run=_to_diagram,
    directly=SlaterDeterminant.to_table,
)
