"""A network as one diagram, for the constructions that read diagrams, if one can be had."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ...diagrams.building import compilation
from ...diagrams.core.limits import DEFAULT_MAX_NODES, LimitError
from ..cost import Cost
from ..plan import Ask, Subtask, Task
from ..search import Search

_FIRST_NODES = 20_000
"""With this much room the qubits keep their order whenever they would in ``to_fbdd``."""

_GROWTH = 8
"""Each attempt has this much more room, so that the ones that failed cost little beside it."""

_NODES_PER_CX = 25
"""A diagram that once needed many nodes seldom ends with fewer CX than this share of them."""


def plans(search: Search) -> Iterator[Ask | Subtask]:
    """Hand on the diagram, trying with more and more nodes."""
    network = search.task.network
    max_nodes = _FIRST_NODES + 4 * network.size
    failed = 0
    while max_nodes < _GROWTH * DEFAULT_MAX_NODES:
        # The engine makes a node in well under a step, but does so in several orders.
        yield Ask(20 * network.size + 5 * max_nodes, Cost(failed // _NODES_PER_CX))
        with suppress(LimitError):
            table = compilation.to_table(network, min(max_nodes, DEFAULT_MAX_NODES))
            yield Subtask.instead(Task(search.task.kind, table))
            return
        failed, max_nodes = max_nodes, _GROWTH * max_nodes
