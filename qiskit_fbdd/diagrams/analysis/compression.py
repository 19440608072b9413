"""Smaller diagrams for the same function or state: sifting, then an order for each branch."""

from __future__ import annotations

from ..core import boolean
from ..core.limits import LimitError
from ..core.weighting import reduce_state, state_cofactor
from ..table import NodeTable, make_table
from .levels import Levels
from .single_order import ordered

_REWRITES_PER_EFFORT = 20_000_000
"""The nodes that ``compress`` may rewrite at an effort of 1, which takes up to about a minute."""

_MAX_GROWTH = 2
"""Sifting stops moving a variable once the diagram has doubled, as it seldom shrinks again."""

_BRANCH_CANDIDATES = 2
"""The variables that are tried as a branch's root. Each takes two more rounds of sifting."""


def reduce(table: NodeTable) -> NodeTable:
    """Return the reduced form of a Boolean or locally normalised table."""
    return reduce_state(table) if table.is_weighted else boolean.reduce(table)


class Reordering:
    """Searches that share one allowance of work, counted in nodes rewritten.

    ``work`` is what remains of it. The last step of a search can take it below zero.
    """

    def __init__(self, work: int) -> None:
        self.work = work

    def sifted(self, table: NodeTable, restarts: bool = False) -> NodeTable:
        """Return a reduced ordered table in the best order that sifting (Rudell, 1993) finds.

        Sifting moves one variable at a time. ``restarts`` also moves whole blocks: it sifts
        again from the reversed order and from rotated ones.
        """
        if len(table.inner) < 3:  # No order has fewer nodes.
            return table
        try:
            best = Levels.of(table, self.work // 8)  # Leave work for a few passes over it.
        except LimitError:
            return table
        start, n = best.size, len(best.order)
        self._converge(best)
        for cut in (0, n // 3, 2 * n // 3) if restarts else ():
            other = best.copy()
            order = best.order[cut:] + best.order[:cut] if cut else best.order[::-1]
            try:  # Give up on a start that takes half the work left, or in which the size explodes.
                other.reorder(order, min(self.work // 2, 20 * n * best.size))
            except LimitError:
                self.work -= other.work
                continue
            self._converge(other)
            best = min(best, other, key=lambda levels: levels.size)
        return best.to_table() if best.size < start else table

    def compressed(self, table: NodeTable, patience: int = 1) -> NodeTable:
        """Return a sifted table, or a smaller one whose branches have their own orders.

        A split that gains nothing at once is followed up ``patience`` more times.
        """
        if len(table.inner) < 6:  # Too few for two branches with orders of their own.
            return table
        best = None
        for x, halves in self._promising_splits(table):
            halves = [(self.sifted(half, restarts=True), weight) for half, weight in halves]
            size = len(_join(x, halves).var)
            if best is None or size < best[0]:
                best = size, x, halves
        if best is None:
            return table
        size, x, halves = best
        gained = size < len(table.var)
        # A split that adds over 30% is too far behind for deeper splits to make up.
        if not gained and (not patience or size > 1.3 * len(table.var)):
            return table
        if not gained:
            patience -= 1
        deeper = [(self.compressed(half, patience), weight) for half, weight in halves]
        return min(table, _join(x, halves), _join(x, deeper), key=lambda t: len(t.var))

    def _converge(self, levels: Levels) -> None:
        while self._sift_each(levels):
            pass
        self.work -= levels.work

    def _sift_each(self, levels: Levels) -> bool:
        """Move each variable, widest first, to its best level; return whether that helped."""
        start, indifferent = levels.size, 0
        widest_first = sorted(zip(levels.sizes, levels.order), reverse=True)
        for tried, (_, x) in enumerate(widest_first):
            if levels.work > self.work or indifferent == tried == 2:
                break  # The second case is a symmetric or a dense diagram: no order is better.
            best, sizes = levels.copy(), {levels.size}
            home = levels.order.index(x)
            for steps in (range(home, len(levels.order) - 1), reversed(range(home))):
                moved = levels.copy()
                for k in steps:
                    moved.swap(k)
                    sizes.add(size := moved.size)
                    if size < best.size:
                        best = moved.copy()
                    if size > _MAX_GROWTH * best.size or levels.work + moved.work > self.work:
                        break
                levels.work += moved.work + len(levels.order)
            levels.order, levels.nodes, levels.sizes = best.order, best.nodes, best.sizes
            if len(sizes) == 1:
                indifferent += 1
        return levels.size < start

    def _promising_splits(
        self, table: NodeTable
    ) -> list[tuple[int, list[tuple[NodeTable, complex]]]]:
        """Return the variables whose cofactors are smallest as they stand, with those cofactors."""
        variables = dict.fromkeys(table.var[:1:-1])
        # Each variable's cofactors are two passes over the table, and weights make those slower.
        work = len(variables) * len(table.var) * (16 if table.is_weighted else 4)
        if 4 * work > self.work:  # Too little would be left to sift them.
            return []
        self.work -= work
        splits = [(x, [_cofactor(table, x, bit) for bit in (0, 1)]) for x in variables]
        splits.sort(key=lambda split: sum(len(half.var) for half, _ in split[1]))
        return splits[:_BRANCH_CANDIDATES]


def compress(table: NodeTable, effort: float) -> NodeTable:
    """Return an equivalent table that is no larger."""
    if not 0 < effort < 1e6:
        raise ValueError(f"effort must be positive and under a million, not {effort!r}")
    work = int(effort * _REWRITES_PER_EFFORT)
    found = [table, reduce(table)]
    # Ordering a free diagram gets a small share of the work, but always room for a small one.
    start = ordered(found[1], max(4096, work // 50))
    if start is not None:
        search = Reordering(work)
        found.append(search.compressed(search.sifted(start, restarts=True)))
    return min(found, key=lambda t: len(t.var))


def _cofactor(table: NodeTable, x: int, bit: int) -> tuple[NodeTable, complex]:
    """Return the diagram with ``x`` fixed and, for a state, the weight of that branch."""
    if not table.is_weighted:
        return boolean.restrict(table, {x: bit}), 1
    return state_cofactor(table, x, bit)


def _join(x: int, halves: list[tuple[NodeTable, complex]]) -> NodeTable:
    """Return the reduced diagram that tests ``x`` above two diagrams that do not."""
    (low, w0), (high, w1) = halves
    offset = len(low.inner)

    def moved(rows: tuple[int, ...]) -> list[int]:
        return [u + offset if u > 1 else u for u in rows]

    return reduce(
        make_table(
            low.num_vars,
            [*low.var, *high.var[2:], x],
            [*low.low, *moved(high.low[2:]), low.root],
            [*low.high, *moved(high.high[2:]), *moved((high.root,))],
            len(low.var) + len(high.inner),
            [*low.w0, *high.w0[2:], w0] if low.is_weighted else (),
            [*low.w1, *high.w1[2:], w1] if low.is_weighted else (),
        )
    )
