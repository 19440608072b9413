"""A small state as one numerical fit: about 2^n / 2 CX, on any connected coupling map."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import rustworkx as rx

from ...circuits.cost import Cost
from ...forms.vectors.dense import DenseVector
from ...planning.offers import Ask, in_slices
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Plan
from .. import samples
from ..fitting import exact

_MAX_QUBITS = 10
"""Each further qubit takes ten times as long, and ten take about a minute."""

_QUICK_STEPS = 1_000_000
"""A fit of eight qubits is under this price, which is half of what the default effort allows."""


@dataclass
class QuickFit:
    """The cost of a quick fit of the whole state, so that the staircase tries no dearer fit."""

    cost: Cost | None = None


def plans(search: Search[DenseVector]) -> Iterator[Ask | Plan]:
    """Fit the state on the map's own edges if they connect its qubits, and else on a line."""
    n, coupling = search.task.num_qubits, search.goal.placed_coupling
    if not 2 <= n <= _MAX_QUBITS:
        return
    graph = coupling.among(range(n)) if coupling else None
    if needs_swaps := graph is not None and not rx.is_connected(graph):
        graph = None
    cx = exact.expected_cx(n, 1)
    state = exact.real_if_possible(search.form.values)
    price, bound = exact.expected_steps(n, 1, np.isrealobj(state)), Cost(cx, cx // (n // 2))
    if price <= _QUICK_STEPS and not needs_swaps and not search.goal.counts_t:
        search.shared(QuickFit).cost = bound
    yield Plan((yield from in_slices(exact.fit_state(state, graph), price, bound)))


FITTED = Construction(
    name="fitted",
    summary="Dense states of up to 10 qubits, on any coupling map.",
    kinds=STATES,
    reads=DenseVector,
    run=plans,
    cx="About 2^n / 2",
    ancillas="0",
    reference="Madden and Simonetto, arXiv:2106.05649",
    example=Example(
        lambda: samples.random_state(5), {"coupling_map": [(0, k) for k in range(1, 5)]}
    ),
)
