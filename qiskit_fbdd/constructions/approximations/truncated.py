"""A state without its smallest Schmidt values, prepared as a staircase."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from ...forms.matrix_products.mps import MatrixProduct, Site
from ...forms.matrix_products.truncation import truncations
from ...planning.offers import END_OF_FLOOR, Ask, Offer, Result, Subtask
from ...planning.rules import Accuracy, Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Kind, Task
from .. import samples
from ..states.staircase import in_map_order


@dataclass
class _Cheapest:
    """The estimated CX of the best truncation so far, in any order of the qubits."""

    cx: float = math.inf


def plans(search: Search[MatrixProduct]) -> Iterator[Result]:
    """Truncate the state in its own order of the qubits, and in that of the coupling map."""
    yield Offer(0, partial(_truncated, search, search.form.sites))
    yield END_OF_FLOOR
    if search.goal.placed_coupling:
        yield Offer(0, partial(_along_map, search))


def _along_map(search: Search[MatrixProduct]) -> Iterator[Result]:
    lined_up = yield from in_map_order(search)
    if lined_up and any(a.qubit != b.qubit for a, b in zip(search.form.sites, lined_up)):
        yield from _truncated(search, lined_up)


def _truncated(search: Search[MatrixProduct], sites: Sequence[Site]) -> Iterator[Result]:
    goal, cheapest = search.goal, search.shared(_Cheapest)
    # On a map, or for depth, the sum over the bonds does not tell which order is best.
    is_comparable = goal.coupling is None and goal.objective == "cx"
    is_first = True
    for found in truncations(sites, goal.fidelity):
        if isinstance(found, int):
            yield Ask(found)
            continue
        if is_first or found.cx < cheapest.cx or not is_comparable:
            cheapest.cx = min(cheapest.cx, found.cx)
            yield Subtask.instead(Task(Kind.STATE, MatrixProduct(found.sites)), found.fidelity)
        is_first = False
        yield END_OF_FLOOR


TRUNCATED = Construction(
    name="truncated",
    summary="States with small Schmidt values: smooth functions, ground states of chains.",
    kinds=STATES,
    reads=MatrixProduct,
    run=plans,
    is_floor=True,
    accuracy=Accuracy.APPROXIMATE,
    cx="As `staircase`, with narrower bonds",
    ancillas="0",
    reference="Verstraete and Cirac, arXiv:cond-mat/0505140",
    example=Example(lambda: samples.gaussian(19), {"fidelity": 0.99, "effort": 0.1}),
)
