"""What a construction is told: the task, the budget, and the diagram in its useful forms."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from ..diagrams.analysis import compression, single_order
from ..diagrams.analysis.levels import Levels
from ..diagrams.core.limits import LimitError
from ..diagrams.core.semantics import dense_amplitudes
from ..diagrams.table import NodeTable
from .plan import Plan, Task

MAX_CX = 1 << 20
"""No plan is larger than this, unless it is linear in the diagram."""

SMALL = 4000
"""A plan estimated at up to this many CX is cheap enough to list just for comparison."""

OPTIMISM = 0.6
"""A plan is tried if this share of its estimate would beat the best so far."""

WORK = 2_000_000
"""The nodes that reordering may rewrite, which takes a few seconds."""

_MANY_QUBITS = 256
_MAX_LEVELLED = 1_200_000

Construction = tuple[str, Callable[["Search"], Iterable[Plan]]]


class Search:
    """One run of the constructions over one task, for budgets from ``floor`` to ``budget``.

    A construction may give up on a plan that others have ruled out. The small plans are ruled out
    only by those with no ancilla, so that they are the same whatever the budget.
    """

    def __init__(
        self,
        task: Task,
        budget: float,
        constructions: Sequence[Construction],
        floor: float | None = None,
        work: int = WORK,
    ) -> None:
        self.task, self.budget, self.work = task, budget, work
        self._constructions = constructions
        self._floor = budget if floor is None else floor
        self._cheapest = math.inf
        self.cheapest_in_place = math.inf
        """The least cost so far with no ancilla."""

    def plans(self, only: str | None = None) -> list[Plan]:
        """Return the plans within the budget, of all the constructions or of the one named."""
        found = []
        for name, construction in self._constructions:
            if self._floor >= 0 and self._is_settled():
                break
            for plan in construction(self) if only in (None, name) else ():
                if plan.num_ancillas > self.budget or (plan.is_estimate and plan.cx > self.ceiling):
                    continue
                found.append(plan)
                if plan.num_ancillas <= self._floor:
                    self._cheapest = min(self._cheapest, plan.cx)
                if not plan.num_ancillas:
                    self.cheapest_in_place = min(self.cheapest_in_place, plan.cx)
        return found

    def _is_settled(self) -> bool:
        """Whether a plan needs no ancilla, and no CX or, on many qubits, at most one for each."""
        n = self.task.num_qubits
        return self.cheapest_in_place <= (n - 1 if n > _MANY_QUBITS else 0)

    @property
    def ceiling(self) -> float:
        """The estimate at which a construction may give up, since it cannot win."""
        least = min(SMALL, self.cheapest_in_place / OPTIMISM + 16)
        return min(MAX_CX, max(least, self._cheapest / OPTIMISM))

    def sub(self, task: Task, without: Iterable[str], ancillas_taken: int = 0) -> list[Plan]:
        """Return the plans for a simpler task, leaving out some constructions."""
        left_out = set(without)
        kept = [entry for entry in self._constructions if entry[0] not in left_out]
        budget, floor = self.budget - ancillas_taken, self._floor - ancillas_taken
        search = Search(task, budget, kept, floor, self.work // 16)
        search._cheapest, search.cheapest_in_place = self._cheapest, self.cheapest_in_place
        return search.plans()

    @cached_property
    def reduced(self) -> NodeTable:
        """The diagram without repeated or idle nodes."""
        return compression.reduce(self.task.table)

    @cached_property
    def vector(self) -> np.ndarray:
        """A state's amplitudes, for a construction that has checked that there are few qubits."""
        return dense_amplitudes(self.reduced)

    @cached_property
    def ordered(self) -> NodeTable | None:
        """The diagram in one order, its own if it has one; ``None`` if that is too large."""
        return self.reduced if self.reduced.var_order is not None else _ordered(self.reduced)

    @cached_property
    def sifted(self) -> NodeTable | None:
        """The diagram in the best order that was found."""
        return None if self.ordered is None else _sifted(self.ordered, self.work)

    @cached_property
    def levelled(self) -> list[Levels]:
        """The sifted and the given order, level by level. A state has all its variables."""
        found = []
        for table in dict.fromkeys([self.sifted, self.ordered]):
            try:
                if table is not None and (table.w0 or table.root > 1):
                    found.append(Levels.of(table, _MAX_LEVELLED, all_vars=bool(table.w0)))
            except LimitError:
                continue
        return found


# Both are remembered, because one diagram is often planned for several budgets in a row.
@lru_cache(maxsize=8)
def _ordered(table: NodeTable) -> NodeTable | None:
    return single_order.ordered(table, 1 << 16)


@lru_cache(maxsize=8)
def _sifted(table: NodeTable, work: int) -> NodeTable:
    is_small = len(table.var) * table.num_vars < work // (2000 if table.w0 else 30)
    return compression.Reordering(work // 3).sifted(table, restarts=is_small)
