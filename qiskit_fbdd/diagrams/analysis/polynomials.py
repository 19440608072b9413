"""A function as an XOR of monomials, each split into a left and a right factor.

A monomial is a mask of variables. Negating variables changes which monomials there are, and the
split decides how many different factors they have, so the two are searched together.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...work import steps
from ..core.bits import members

CX_PER_AND = 6
"""An AND and its undoing."""

_MAX_TRACED = 400
"""With more factors than this, tracing their parents is slow and adds few to the count."""


class Split(NamedTuple):
    """A choice of negated and of left variables, as masks, and what it is likely to cost."""

    score: int
    negated: int
    left: int
    ands: int


def parents(monomials: Iterable[int]) -> dict[int, int]:
    """Return, for these monomials and few others, one with a variable less to compute each from.

    Single variables need no parent.
    """
    by_degree: dict[int, set[int]] = {}
    for monomial in monomials:
        by_degree.setdefault(monomial.bit_count(), set()).add(monomial)
    found = {}
    for degree in range(max(by_degree, default=0), 1, -1):
        below, level = by_degree.setdefault(degree - 1, set()), by_degree[degree]
        for monomial in sorted(level):
            options = [monomial ^ 1 << x for x in members(monomial)]
            parent = next((option for option in options if option in below), options[0])
            below.add(parent)
            found[monomial] = parent
    return found


class Polynomial:
    """The XOR of ``y_k and f_k``. The targets ``y`` follow the variables, and are on the right."""

    def __init__(self, values: np.ndarray, has_target: Sequence[bool], and_price: int) -> None:
        """Find the monomials of some functions.

        Args:
            values: The truth table of one function in each row.
            has_target: For each function, whether it is multiplied by a target of its own.
            and_price: How many CX it is worth to save one AND.
        """
        self.num_vars = n = values.shape[1].bit_length() - 1
        self.steps = 0
        """The price of the work so far, in the planner's steps."""
        self._targets = [1 << n + k if has else 0 for k, has in enumerate(has_target)]
        self._target_bits = np.array(has_target, dtype=np.int64) << n
        self._and_price, self._negated = and_price, 0
        self._coefficients = values.astype(bool, order="C")
        for x in range(n):
            halves = self._coefficients.reshape(-1, 2, 1 << x)
            halves[:, 1] ^= halves[:, 0]
        self._terms = np.flatnonzero(self._coefficients)
        self._known: dict[tuple[int, int], Split] = {}

    def factors(self, split: Split) -> tuple[list[int], list[int], np.ndarray]:
        """Return the left and the right factors, and a matrix of which products occur."""
        self._negate(split.negated)
        left, rows = np.unique(self._terms & split.left, return_inverse=True)
        right, columns = np.unique(self._terms & ~split.left, return_inverse=True)
        matrix = np.zeros((len(left), len(right)), dtype=bool)
        matrix[rows, columns] = True
        return left.tolist(), self._with_targets(right), matrix

    def splits(self) -> list[Split]:
        """Return a good split for each number of left variables, found greedily."""
        everything = (1 << self.num_vars) - 1
        _, negated = min(self._sparsest(0), self._sparsest(everything))
        found = [self._scored(negated, everything)]
        while left := found[-1].left:
            best = None
            for x in members(left):
                tried = self._scored(negated, left ^ 1 << x, best.score if best else math.inf)
                best = min(best or tried, tried)
            assert best is not None
            found.append(best)
        return found

    def improved(self, best: Split, max_steps: int, rng: random.Random) -> Split:
        """Descend from random neighbours of a split, for about ``max_steps`` of work."""
        bits, stop = [1 << x for x in range(self.num_vars)], self.steps + max_steps
        here = best
        while bits and self.steps < stop:
            moves = [(bit, 0) for bit in bits] + [(0, bit) for bit in bits]
            moves += [(0, a | b) for a in bits for b in bits if a & here.left and b & ~here.left]
            rng.shuffle(moves)
            for negate, move in moves:
                tried = self._scored(here.negated ^ negate, here.left ^ move, here.score)
                if tried.score < here.score or self.steps >= stop:
                    here = tried
                    break
            else:
                negate, move = (rng.choice(bits) ^ rng.choice(bits) for _ in range(2))
                here = self._scored(best.negated ^ negate ^ rng.choice(bits), best.left ^ move)
            best = min(best, here)
        return best

    def _sparsest(self, negated: int) -> tuple[int, int]:
        """Negate one variable after another, where that leaves fewer terms."""
        best = self._negate(negated), negated
        for x in 2 * list(range(self.num_vars)):
            best = min(best, (self._negate(best[1] ^ 1 << x), best[1] ^ 1 << x))
        return best

    def _negate(self, negated: int) -> int:
        """Rewrite the polynomial for these negated variables, and return its number of terms."""
        for x in members(negated ^ self._negated):
            halves = self._coefficients.reshape(-1, 2, 1 << x)
            halves[:, 0] ^= halves[:, 1]
            self.steps += steps(array_calls=2, entries=2 * self._coefficients.size / 3)
        if negated != self._negated:
            self._negated, self._terms = negated, np.flatnonzero(self._coefficients)
        return len(self._terms)

    def _scored(self, negated: int, left: int, to_beat: float = math.inf) -> Split:
        """The score is exact only if it is no more than ``to_beat``."""
        self.steps += steps(visits=5)
        if (negated, left) in self._known:
            return self._known[negated, left]
        terms = self._negate(negated)
        rows, columns = (np.flatnonzero(np.bincount(self._terms & m)) for m in (left, ~left))
        joins = _joins(terms, len(rows), len(columns))
        self.steps += steps(array_calls=12, entries=(10 * terms + 2 * self._coefficients.size) / 3)
        # A target times one variable takes an AND too.
        inner = columns & (1 << self.num_vars) - 1
        inner |= self._target_bits[columns >> self.num_vars]
        ands = sum(int(np.count_nonzero(side & side - 1)) for side in (rows, inner))
        is_promising = joins + self._and_price * ands <= to_beat
        if is_promising and ands <= _MAX_TRACED:
            ands = len(parents(rows.tolist() + self._with_targets(columns)))
            self.steps += steps(visits=4 * ands)
        split = Split(joins + self._and_price * ands, negated, left, ands)
        if is_promising:
            self._known[negated, left] = split
        return split

    def _with_targets(self, places: np.ndarray) -> list[int]:
        n = self.num_vars
        return [self._targets[place >> n] | place & (1 << n) - 1 for place in places.tolist()]


def _joins(terms: int, rows: int, columns: int) -> int:
    """Estimate the CX of the products: one each, or fewer if groups share all their sums."""
    few, many = sorted((rows, columns))
    size = max(1, many.bit_length() - 3)  # A group then has far fewer sums than readers.
    return min(terms, few * ((1 << size) + many - (many >> size)) // size)
