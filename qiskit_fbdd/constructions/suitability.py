"""Tests that several constructions use as their ``suits``, to skip inputs on which they lose."""

from __future__ import annotations

from ..diagrams.table import NodeTable
from ..planning.search import Search
from ..planning.task import Kind

_FEW_QUBITS = 6
"""Up to here, listing a symmetric state's patterns can still beat counting its ones."""


def has_room_for_tokens(search: Search[NodeTable]) -> bool:
    """False for a state with many nodes a level if no ancillas are allowed: ``node`` needs them."""
    task = search.task
    is_wide = task.kind is Kind.STATE and len(search.form.inner) > 2 * task.num_qubits
    return bool(search.goal.max_ancillas) or not is_wide


def unless_symmetric(search: Search[NodeTable]) -> bool:
    """False for a large state that depends only on the Hamming weight: ``symmetric`` wins."""
    return search.task.num_qubits <= _FEW_QUBITS or not search.diagram.is_symmetric
