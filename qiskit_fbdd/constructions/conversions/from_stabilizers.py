"""Pauli strings, and formulas of XORs alone, as the graph states that they are."""

from __future__ import annotations

from collections.abc import Iterator

from ...diagrams.table import NodeTable
from ...forms.networks.network import Network
from ...forms.paulis import Stabilizers
from ...forms.stabilizers import GraphForm
from ...planning.offers import Converted, Result
from ...planning.rules import Conversion
from ...planning.search import Search
from ...planning.task import STATES
from ...work import steps


class _GraphState:
    """Whether the task has been converted to a graph state."""

    is_known = False


def _to_graph(search: Search[Stabilizers]) -> Iterator[Result]:
    search.shared(_GraphState).is_known = True
    yield Converted(search.form.graph)


def _network_to_graph(search: Search[Network]) -> Iterator[Result]:
    if state := Stabilizers.of_network(search.form):
        search.spend(steps(visits=10 * state.size))
        yield from _to_graph(search.in_form(state))


def needs_diagram(search: Search[Network] | Search[Stabilizers]) -> bool:
    """Return false for a state whose graph the search has, which makes a diagram wasted work."""
    return not search.shared(_GraphState).is_known


STABILIZERS_TO_GRAPH = Conversion(
    name="Pauli strings to stabilizer state",
    summary="Finds a graph state that differs by one-qubit gates, by Gaussian elimination.",
    kinds=STATES,
    reads=Stabilizers,
    gives=GraphForm,
    run=_to_graph,
    directly=lambda state: state.graph,
    is_floor=True,
)

STABILIZERS_TO_DIAGRAM = Conversion(
    name="Pauli strings to diagram",
    summary="Builds a stabilizer state's diagram, only for a method that the user names.",
    kinds=STATES,
    reads=Stabilizers,
    gives=NodeTable,
    run=lambda search: [Converted(search.form.to_table())],
    suits=needs_diagram,
    directly=Stabilizers.to_table,
    is_floor=True,
)

NETWORK_TO_STABILIZER = Conversion(
    name="network to stabilizer state",
    summary="Solves a formula that is an AND of XORs, by Gaussian elimination.",
    kinds=STATES,
    reads=Network,
    gives=GraphForm,
    run=_network_to_graph,
    is_floor=True,
)
