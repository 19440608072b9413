"""Finds the gates of a graph that are equal because some ANDs are XORs of other signals.

Rewriting for fewer ANDs keeps few gates as they were. The carry ``ab | c(a ^ b)`` becomes
``(a ^ c)(b ^ c) ^ c``, and its last XOR disappears into the sums that read it. So each signal is
held as a *sum*: the XOR of some *terms*, which are the constant 1, variables and ANDs. A sum is an
integer with one bit for each term, and does not depend on how its XORs were grouped.

Gaussian elimination on simulated values suggests that a new AND is a sum of earlier terms. Once
a truth table over the ANDs nearby has proved that, the AND is replaced by the sum.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from functools import cache

from .. import allowance
from .logic import Logic

_SHARE_OF_WORK = 0.6
"""Of the work that is left. The rest is for the solver."""

_MAX_RANK = 12_000
"""Elimination is cubic, and takes about half a minute for this many independent terms."""

_SPARE_SAMPLES = 512
"""Inputs beyond one for each term, so that terms that seldom hold still look independent."""

_MAX_BITS = 1 << 32
"""The sums and simulated values of all the signals together stay within half a gigabyte."""

_MAX_FREE, _MAX_OPENED = 16, 40
"""The most inputs and ANDs in the part of the graph whose truth table proves a relation. Rewriting
for fewer ANDs looks at half as many inputs, but its rounds build on each other."""

_WORK_PER_XOR, _WORK_PER_BIT = 0.12, 2e-5
"""Microseconds for the XOR of two long integers."""


def equal_signals(logic: Logic, gates: Sequence[int]) -> dict[int, int]:
    """Return for some of the gates an earlier literal that is proved equal.

    Args:
        logic: The graph.
        gates: Signals in ascending order, with all the gates that they read.
    """
    num_terms = 1 + logic.num_vars + sum(not logic.is_xor[signal] for signal in gates)
    if logic.num_vars > _MAX_RANK or len(gates) * 2 * num_terms > _MAX_BITS:
        return {}
    reserve = (1 - _SHARE_OF_WORK) * allowance.left()
    terms = _Terms(logic.num_vars, num_terms)
    rows = dict(enumerate([0, *terms.variables]))
    literals = {row & terms.everything: 2 * signal for signal, row in rows.items()}
    equal = {}
    for signal in gates:
        allowance.spend(3)
        a, b = (rows[c >> 1] ^ terms.one if c & 1 else rows[c >> 1] for c in logic.inputs[signal])
        if logic.is_xor[signal]:
            rows[signal] = row = a ^ b
        else:
            rows[signal] = row = terms.product(a, b, may_search=allowance.left() > reserve)
        is_negated = row & 1
        total = row & terms.everything ^ is_negated
        earlier = literals.setdefault(total, 2 * signal ^ is_negated) ^ is_negated
        if earlier != 2 * signal:
            equal[signal] = earlier
    return equal


class _Terms:
    """The terms so far. A *row* is a sum, with its values on random inputs in the bits above."""

    def __init__(self, num_vars: int, capacity: int) -> None:
        self._capacity, self.everything = capacity, (1 << capacity) - 1
        samples = min(capacity, _MAX_RANK) + _SPARE_SAMPLES
        self._work_per_xor = _WORK_PER_XOR + _WORK_PER_BIT * (capacity + samples)
        self._factors: dict[int, tuple[int, int]] = {}
        """The two sums that each AND multiplies."""
        self._num_vars, self._pivots = num_vars, dict[int, int]()
        self.one = (1 << samples) - 1 << capacity | 1
        rng = random.Random(0)
        self.variables = [_mixed(rng, samples) << capacity | 2 << x for x in range(num_vars)]
        for row in [self.one, *self.variables]:
            self._relation(row)

    def product(self, a: int, b: int, may_search: bool) -> int:
        """Return the row of the AND of two rows, which is a new term unless proved to be a sum."""
        term = 1 + self._num_vars + len(self._factors)
        self._factors[term] = a & self.everything, b & self.everything
        row = (a & b) >> self._capacity << self._capacity | 1 << term
        if may_search and (relation := self._relation(row)) and self._vanishes(relation):
            del self._factors[term]
            return row ^ relation
        return row

    def _relation(self, row: int) -> int:
        """Return a sum with a row's new term that is 0 on every sample, or 0 if there is none."""
        xors, pivots = 0, self._pivots
        while pivot := pivots.get(row.bit_length()):
            row ^= pivot
            xors += 1
        allowance.spend(xors * self._work_per_xor)
        if row.bit_length() <= self._capacity:
            return row
        if len(pivots) < _MAX_RANK:
            pivots[row.bit_length()] = row
        return 0

    def _vanishes(self, relation: int) -> bool:
        """Return whether the ANDs near a sum's last term prove that the sum is always 0.

        An *opened* AND is computed from its factors, and all other terms are taken as free. The
        window grows by the AND that leaves the fewest independent sums of free terms.
        """
        sums, opened = [relation], list[int]()
        term, free = relation.bit_length() - 1, self.everything ^ 1
        for _ in range(_MAX_OPENED):
            opened.append(term)
            sums += self._factors[term]
            free ^= 1 << term
            basis = _extended({}, (total & free for total in sums))
            if len(basis) > _MAX_FREE:
                break
            allowance.spend(20 + len(basis) * len(sums) * self._work_per_xor / 2)
            if not self._truth_table(relation, list(basis), opened):
                return True
            sizes = {
                top: len(_extended(basis, [1 << top, *(f & free for f in self._factors[top])]))
                for top in basis
                if top in self._factors
            }
            if not sizes:
                break
            term = min(sizes, key=lambda top: (sizes[top], -top))
        return False

    def _truth_table(self, total: int, leading: list[int], opened: list[int]) -> int:
        """Return a sum's values for all values of the window's inputs.

        The inputs are independent sums, each with another leading term. Varying those terms alone
        gives the inputs every combination of values, so the other free terms may stay 0.
        """
        allowance.spend(len(opened) * (2 + _WORK_PER_BIT * (6 << len(leading))))
        values = dict(zip([0, *leading], _columns(len(leading))))
        known = sum(1 << term for term in [*values, *opened])

        def value(total: int) -> int:
            result, rest = 0, total & known
            while rest:
                result ^= values[term := rest.bit_length() - 1]
                rest ^= 1 << term
            return result

        for term in sorted(opened):
            left, right = self._factors[term]
            values[term] = value(left) & value(right)
        return value(total)


def _extended(basis: dict[int, int], sums: Iterable[int]) -> dict[int, int]:
    """Return a basis, by leading term, of the XORs of another basis and some more sums."""
    basis = basis.copy()
    for total in sums:
        while pivot := basis.get(total.bit_length() - 1):
            total ^= pivot
        if total:
            basis[total.bit_length() - 1] = total
    return basis


@cache
def _columns(count: int) -> list[int]:
    """Return the truth tables of the constant 1 and of ``count`` variables."""
    everywhere = (1 << (1 << count)) - 1
    return [everywhere, *(everywhere // ((1 << (1 << k)) + 1) for k in range(count))]


def _mixed(rng: random.Random, count: int) -> int:
    """Return random bits. An eighth are mostly 1 and an eighth mostly 0, to reach long carries."""
    part = count // 8
    fair, first, second = (rng.getrandbits(n) for n in (count, 2 * part, 2 * part))
    low = (1 << part) - 1
    return (fair | (first | second) & low) & ~((first | second) & ~low)
