"""The rearrangements of a diagram that many constructions read, each worked out once."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import TypeVar

from ..diagrams.analysis import compression, single_order, symmetries
from ..diagrams.analysis.levels import Levels
from ..diagrams.core.limits import LimitError
from ..diagrams.table import NodeTable
from ..work import steps

T = TypeVar("T")

_MAX_ORDERED = 1 << 16
"""Putting a free diagram in one order can blow it up; this many nodes take about a second."""

_MAX_LEVELLED = 1_200_000
"""Levelling this many nodes takes a few seconds."""

_STEPS_PER_REWRITE = steps(visits=3)
"""Sifting counts its work in rewritten nodes, and a rewrite reads a node and its two children."""


class DiagramViews:
    """A diagram in the shapes that constructions need. The first use of each pays for it."""

    def __init__(self, table: NodeTable, spend: Callable[[int], None], max_steps: int) -> None:
        self._table, self._spend, self._max_steps = table, spend, max_steps

    @cached_property
    def reduced(self) -> NodeTable:
        """The diagram without duplicate nodes or redundant tests."""
        size = self._table.size
        if self._table.is_weighted:
            self._spend(steps(weighted_nodes=size, visits=5 * size))
        else:
            self._spend(steps(visits=2 * size))
        return compression.reduce(self._table)

    @cached_property
    def ordered(self) -> NodeTable | None:
        """The diagram in one order, its own if it has one; ``None`` if that is too large."""
        return self.reduced if self.reduced.var_order is not None else _ordered(self.reduced)

    @cached_property
    def weight_amplitudes(self) -> dict[int, complex] | None:
        """The amplitude of each Dicke state, if the diagram is a symmetric state."""
        table, n = self.ordered, self._table.num_vars
        if table is None or not table.is_weighted or len(table.inner) > n * (n + 1) // 2:
            return None
        return symmetries.weight_amplitudes(Levels.of(table, n * table.size, all_vars=True))

    @property
    def is_symmetric(self) -> bool:
        """Whether every order of the qubits is known to be as good as any other."""
        return self.weight_amplitudes is not None

    @cached_property
    def sifted(self) -> NodeTable | None:
        """The diagram in the best order that was found."""
        if self.ordered is None or self.is_symmetric:
            return self.ordered
        table, rewrites = _sifted(self.ordered, self._max_steps)
        self._spend(steps(visits=rewrites))
        return table

    @cached_property
    def levelled(self) -> list[Levels]:
        """The sifted and the given order, level by level. A state has all its variables."""
        tables = [table for table in dict.fromkeys([self.sifted, self.ordered]) if table]
        found = [self._levels(table) for table in tables if table.is_weighted or table.root > 1]
        return [levels for levels in found if levels is not None]

    def recognised(
        self, is_likely: Callable[[NodeTable], bool], recognise: Callable[[Levels], T | None]
    ) -> T | None:
        """Look for structure that shows in any order of the variables, and so needs no sifting.

        Args:
            is_likely: A quick test of the reduced diagram, which most inputs fail.
            recognise: Returns the structure, and adds its price to ``Levels.steps``.
        """
        if not self._table.num_vars or not is_likely(self.reduced) or self.ordered is None:
            return None
        if (levels := self._levels(self.ordered)) is None:
            return None
        found = recognise(levels)
        self._spend(levels.steps)
        return found

    def _levels(self, table: NodeTable) -> Levels | None:
        try:
            levels = Levels.of(table, _MAX_LEVELLED, all_vars=table.is_weighted)
        except LimitError:
            self._spend(steps(visits=_MAX_LEVELLED))
            return None
        self._spend(steps(visits=2 * sum(map(len, levels.nodes))))
        return levels


# Both are remembered, because one diagram is often planned for several goals in a row.
@lru_cache(maxsize=8)
def _ordered(table: NodeTable) -> NodeTable | None:
    return single_order.ordered(table, _MAX_ORDERED)


@lru_cache(maxsize=8)
def _sifted(table: NodeTable, max_steps: int) -> tuple[NodeTable, int]:
    """Return the sifted diagram, and the number of nodes that were rewritten."""
    # One sifting rewrites about nodes times variables. Restarts repeat it four times, so they
    # need room to spare, and far more for a state, which they seldom help.
    is_small = table.size * table.num_vars < max_steps // (2000 if table.is_weighted else 30)
    reordering = compression.Reordering(most := max_steps // _STEPS_PER_REWRITE)
    return reordering.sifted(table, restarts=is_small), most - reordering.work
