"""Looking for structure that shows in any order of the variables, and so needs no sifting."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ...diagrams.analysis.levels import Levels
from ...diagrams.core.limits import LimitError
from ..search import Search

T = TypeVar("T")

_MAX_NODES = 1_200_000
"""Levelling and checking this many takes a few seconds."""


def recognised(search: Search, recognise: Callable[[Levels], T | None]) -> T | None:
    """Return what ``recognise`` finds in a state's levels, and charge the search for the work."""
    if search.ordered is None or not search.task.num_qubits:
        return None
    try:
        levels = Levels.of(search.ordered, _MAX_NODES, all_vars=True)
    except LimitError:
        search.spend(_MAX_NODES)
        return None
    found = recognise(levels)
    search.spend(2 * sum(map(len, levels.nodes)) + levels.work)
    return found
