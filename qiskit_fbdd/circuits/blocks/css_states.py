"""CX circuits for the uniform state on a linear code, which is a CSS state.

A CX adds one column of the code's generator matrix to another, and adding rows is free. So the
matrix is made sparse, and then emptied by the additions of columns that remove the most ones, as in
Peham, Schmid, Berent, Mueller and Wille, arXiv:2408.11894. Rows and columns are masks.
"""

from __future__ import annotations

import heapq
import random
from collections.abc import Iterable, Sequence
from itertools import groupby

from ...diagrams.core.bits import ones
from ..program import Op

_WORDS_PER_ROW = 3
"""The light words that are kept. Codes seldom have more natural checks than this for each row."""


class LowWeightWords:
    """A search for a code's lightest words, among the rows of its many echelon forms."""

    def __init__(self, echelon: Sequence[int]) -> None:
        """Start from generators that each have a column to themselves."""
        self._echelon = list(echelon)
        self._basis = list(echelon)
        self._words = set(echelon)

    def explore(self, rng: random.Random) -> None:
        """Move half of the pivots at random, and note the rows."""
        rows = self._echelon
        for k in rng.sample(range(len(rows)), (len(rows) + 1) // 2):
            row, pivot = rows[k], 1 << rng.choice(list(ones(rows[k])))
            rows = [other ^ row if other & pivot else other for other in rows]
            rows[k] = row
        self._echelon = rows
        self._words.update(rows)

    def basis(self, rng: random.Random) -> list[int]:
        """Return the lightest generators known, chosen so that each adds a column if it can.

        Such a matrix is triangular, so emptying it takes at most a CX for each other entry.
        """
        words = sorted(self._words)
        rng.shuffle(words)
        words.sort(key=int.bit_count)
        chosen: list[int] = []
        leading: dict[int, int] = {}
        unused = -1
        for _, group in groupby(words, int.bit_count):
            if len(chosen) == len(self._basis):
                break
            fresh = alike = list(group)
            while fresh := [word for word in fresh if word & unused]:
                word = min(fresh, key=lambda word: (word & unused).bit_count())
                chosen += _independent([word], leading)
                unused &= ~word
            chosen += _independent(alike, leading)
        self._basis = chosen
        self._words = {*words[: _WORDS_PER_ROW * len(chosen)], *chosen}
        return chosen


def _independent(words: Iterable[int], leading: dict[int, int]) -> list[int]:
    """Return the words that enlarge an echelon basis, and add them to it."""
    kept = []
    for word in words:
        rest = word
        while (top := rest.bit_length()) in leading:
            rest ^= leading[top]
        if rest:
            leading[top] = rest
            kept.append(word)
    return kept


class ColumnElimination:
    """One greedy run on a generator matrix."""

    def __init__(
        self, num_qubits: int, rows: Sequence[int], rng: random.Random, depth_weight: float
    ) -> None:
        """Take independent rows. A gate one layer sooner is worth ``depth_weight`` removed ones."""
        self._rows, self._rng, self._depth_weight = list(rows), rng, depth_weight
        self._columns, self._layers = [0] * num_qubits, [0] * num_qubits
        for r, row in enumerate(rows):
            for q in ones(row):
                self._columns[q] |= 1 << r
        self._queue: list[tuple[float, float, int, int]] = []
        self._queued: dict[tuple[int, int], float] = {}
        self.visits = 0
        """The pairs of rows or of columns that were compared."""

    def ops(self, adds_rows: bool) -> list[Op]:
        """Return the circuit. With ``adds_rows``, rows are added wherever that removes ones."""
        rows, columns, layers = self._rows, self._columns, self._layers
        self._offer(range(len(columns)))
        undone, detours = [], 0
        while True:
            while self._queue:
                _, price, control, target = heapq.heappop(self._queue)
                if self._queued.get((control, target)) != price:
                    continue  # It was queued again at another price.
                del self._queued[control, target]
                if price != self._price(control, target):
                    self._push(control, target)
                    continue
                undone.append(Op("cx", (control, target)))
                layers[control] = layers[target] = max(layers[control], layers[target]) + 1
                columns[target] ^= columns[control]
                for r in ones(columns[control]):
                    rows[r] ^= 1 << target
                changed = 1 << target
                # Adding rows can undo a pivot, so it must stop for the run to be sure to end.
                if adds_rows and detours < len(rows):
                    for r in ones(columns[control]):
                        changed |= self._lighten(r)
                self._offer(ones(changed))
            shared = [q for q, column in enumerate(columns) if column.bit_count() > 1]
            if not shared:
                return [Op("h", (q,)) for q, column in enumerate(columns) if column] + undone[::-1]
            detours += 1
            self._pivot(shared)

    def _pivot(self, shared: Sequence[int]) -> None:
        """Where no CX helps, give a row a column of its own, with the least fill-in."""
        rows, columns = self._rows, self._columns
        self.visits += sum(columns[q].bit_count() for q in shared)
        *_, q, r = min(
            ((columns[q].bit_count() - 1) * (rows[r].bit_count() - 2), self._rng.random(), q, r)
            for q in shared
            for r in ones(columns[q])
        )
        for other in ones(columns[q] ^ 1 << r):
            self._add_row(r, other)
        self._offer(ones(rows[r]))

    def _lighten(self, r: int) -> int:
        """Add row ``r`` to the rows that get lighter by it, and return the columns that changed."""
        rows, near, changed = self._rows, 0, 0
        for q in ones(rows[r]):
            near |= self._columns[q]
        self.visits += near.bit_count()
        for other in ones(near & ~(1 << r)):
            if (rows[other] ^ rows[r]).bit_count() < rows[other].bit_count():
                self._add_row(r, other)
                changed = rows[r]
        return changed

    def _add_row(self, source: int, target: int) -> None:
        self._rows[target] ^= self._rows[source]
        for q in ones(self._rows[source]):
            self._columns[q] ^= 1 << target

    def _offer(self, changed: Iterable[int]) -> None:
        """Queue the gates that remove ones, between these columns and any other."""
        columns = self._columns
        for q in changed:
            near, weight = 0, columns[q].bit_count()
            for r in ones(columns[q]):
                near |= self._rows[r]
            self.visits += 1 + weight + near.bit_count()
            for other in ones(near & ~(1 << q)):
                twice_shared = 2 * (columns[q] & columns[other]).bit_count()
                if twice_shared > weight:
                    self._push(q, other)
                if twice_shared > columns[other].bit_count():
                    self._push(other, q)

    def _push(self, control: int, target: int) -> None:
        self.visits += 3
        price = self._price(control, target)
        if price is not None and price != self._queued.get((control, target)):
            self._queued[control, target] = price
            heapq.heappush(self._queue, (price + self._rng.random(), price, control, target))

    def _price(self, control: int, target: int) -> float | None:
        """Return how late a gate would come less the ones it removes, if it removes any."""
        old = self._columns[target]
        gain = old.bit_count() - (old ^ self._columns[control]).bit_count()
        layer = max(self._layers[control], self._layers[target])
        return self._depth_weight * layer - gain if gain > 0 else None
