"""A circuit's phase as a sum of angles on products of literals, and the conditions for it to be 0.

Relative phases cancel term by term, as their gates are undone. What is left is multiplied out, so
that the seven T gates of a CCZ become one angle of pi, and is then added up by Boolean gates.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import and_

import numpy as np

from ...diagrams.core.bits import members, to_bits
from ...forms.networks.network import FALSE, TRUE, variable
from .. import allowance
from ..outcome import TOLERANCE, Inconclusive
from .logic import Logic

ROUNDING = 1e-12
"""Smaller amplitudes and angles are taken for rounding errors. Gates leave about 1e-15 each."""

_TURN_BITS = 12
"""The adder counts angles in units of a turn over 2**12. Constructions use eighths of a turn."""

_MULTIPLES = sorted(range(-32, 33), key=abs)
"""The multiples of the oracle's angle that one term may hold. Most hold 1 or -1."""

_MAX_ADDED = 20_000
"""No solver sees through an adder of more terms than this. Signs need no adder."""

_MAX_PARTS = 12
"""An arbitrary angle on the XOR of this many literals is multiplied out to 4,095 products."""

Term = tuple[int, float]
"""An angle that applies where a literal holds, with the literal first."""

_Polynomial = dict[frozenset[int], float]


def monomials(angles: np.ndarray) -> list[tuple[list[int], float]]:
    """Return a table of angles as a polynomial in the bits of its index, modulo 2 pi."""
    coefficients = angles.astype(float)
    for k in range(len(angles).bit_length() - 1):
        halves = coefficients.reshape(-1, 2, 1 << k)
        halves[:, 1] -= halves[:, 0]
    coefficients -= math.tau * np.round(coefficients / math.tau)
    kept = np.flatnonzero(np.abs(coefficients) > ROUNDING).tolist()
    return [(members(index), float(coefficients[index])) for index in kept]


class Phase:
    """A sum of angles, each of which counts where all of its literals hold."""

    def __init__(self) -> None:
        self._terms: _Polynomial = {}
        self.error = 0.0
        """The sum of the small amplitudes and angles that were dropped."""

    def add(self, literals: Iterable[int], angle: float) -> None:
        """Add an angle on the product of some literals."""
        product = frozenset(literals) - {TRUE}
        if FALSE not in product:
            total = math.remainder(self._terms.get(product, 0.0) + angle, math.tau)
            if abs(total) > ROUNDING:
                self._terms[product] = total
            else:
                self._terms.pop(product, None)
                self.error += abs(total)

    def require_accuracy(self) -> None:
        """Raise ``Inconclusive`` if what was dropped is too much for a proof."""
        if self.error >= TOLERANCE:
            raise Inconclusive("the circuit's rounding errors may add up to the tolerance")

    @property
    def literals(self) -> set[int]:
        """The factors of all the products."""
        return {a for product in self._terms for a in product}

    def renamed(self, new: Callable[[int], int]) -> Phase:
        """Return the sum with another literal in the place of each."""
        result = Phase()
        result.error = self.error
        for product, angle in self._terms.items():
            result.add(map(new, product), angle)
        return result

    def terms(self, logic: Logic, theta: float) -> list[Term]:
        """Return the sum with one literal for each product.

        Angles that are no sum of half turns and of multiples of ``theta`` are multiplied out first.
        """
        fractions = {p: a for p, a in self._terms.items() if _split(a, theta, 2) is None}
        return self._multiplied_out(fractions, _Basis(logic, [a for p in fractions for a in p]))

    def short_terms(self, logic: Logic) -> list[Term]:
        """Like :meth:`terms`, for angles of any size, over the variables wherever that is short."""
        variables = map(variable, range(logic.num_vars))
        basis = _Basis(logic, [*variables, *sorted(self.literals)])
        short = {p: a for p, a in self._terms.items() if basis.num_parts(p) <= _MAX_PARTS}
        return self._multiplied_out(short, basis)

    def on(self, logic: Logic, inputs: Sequence[int]) -> np.ndarray:
        """Return the sum on some inputs."""
        allowance.spend(len(self._terms) * (10 + len(inputs) / 200))
        literals, angles = list(self.literals), np.zeros(len(inputs))
        values = dict(zip(literals, logic.evaluate(literals, inputs)))
        for product, angle in self._terms.items():
            where = reduce(and_, map(values.__getitem__, product), (1 << len(inputs)) - 1)
            angles += angle * to_bits([where], len(inputs))[:, 0]
        return angles

    def _multiplied_out(self, fractions: _Polynomial, basis: _Basis) -> list[Term]:
        """Rewrite some terms over literals of which none is an XOR of others, and return all.

        A polynomial in independent bits is unique, so fractions that add up to whole angles vanish.
        """
        for product in fractions:
            del self._terms[product]
        for product, angle in fractions.items():
            polynomial: _Polynomial = {frozenset(): angle}
            for literal in product:
                polynomial = basis.times(polynomial, literal)
            for factors, part in polynomial.items():
                self.add(factors, part)
        return [(basis.logic.all(product), angle) for product, angle in self._terms.items()]


def collected(terms: Iterable[Term]) -> list[Term]:
    """Return a sum with the angles on each literal added up, modulo 2 pi."""
    angles = defaultdict[int, float](float)
    for literal, angle in terms:
        angles[literal] = math.remainder(angles[literal] + angle, math.tau)
    return [(a, angle) for a, angle in angles.items() if a != FALSE and abs(angle) > ROUNDING]


def nonzero_where(logic: Logic, terms: Iterable[Term], theta: float) -> list[int]:
    """Return literals of which one holds wherever a sum is not a multiple of 2 pi.

    Multiples of ``theta`` and fractions of a turn must each add up to nothing, and any other angle
    must never apply. So a literal may also hold where the sum does vanish.

    Raises:
        Inconclusive: Too many terms remain.
    """
    terms = collected(terms)
    if sum(abs(angle) < math.pi - ROUNDING for _, angle in terms) > _MAX_ADDED:
        raise Inconclusive("the circuit's phases do not cancel")
    turns, multiples, unexplained = [], [], []
    for literal, angle in terms:
        if (split := _split(angle, theta, 1 << _TURN_BITS)) is None:
            unexplained.append(literal)
        else:
            multiples.append((literal, split[0]))
            turns.append((literal, split[1]))
    width = sum(abs(times) for _, times in multiples).bit_length()
    return [*unexplained, *_sum(logic, turns, _TURN_BITS), *_sum(logic, multiples, width)]


def _sum(logic: Logic, terms: list[tuple[int, int]], width: int) -> list[int]:
    """Return literals that all fail just where a weighted sum is a multiple of ``2**width``."""
    added = logic.digits([(a, weight) for a, weight in terms if weight > 0], width)
    taken = logic.digits([(a, -weight) for a, weight in terms if weight < 0], width)
    return list(map(logic.xor, added, taken))


def _split(angle: float, theta: float, parts: int) -> tuple[int, int] | None:
    """Return an angle as whole numbers of theta and of ``parts`` of a turn, if it is such a sum."""
    for times in _MULTIPLES:
        allowance.spend(1)
        rest = angle - times * theta
        count = round(rest * parts / math.tau)
        if abs(rest - count * math.tau / parts) <= ROUNDING:
            return times, parts // 2 - (parts // 2 - count) % parts
    return None


class _Basis:
    """Some of the given literals, short parities first, of which each other one is an XOR."""

    def __init__(self, logic: Logic, literals: list[int]) -> None:
        self.logic = logic
        self._parts: dict[int, frozenset[int]] = {}
        first_seen = {a >> 1: a for a in reversed(literals)}
        atoms = {signal: self._atoms(signal) for signal in first_seen}
        pivots: dict[int, tuple[frozenset[int], frozenset[int]]] = {}
        for signal in sorted(atoms, key=lambda signal: (len(atoms[signal]), signal)):
            rest, parts = atoms[signal], frozenset[int]()
            while rest and (pivot := pivots.get(max(rest))):
                allowance.spend(1 + (len(rest) + len(parts)) / 20)
                rest, parts = rest ^ pivot[0], parts ^ pivot[1]
            if rest:
                pivots[max(rest)] = rest, parts | {first_seen[signal]}
                parts = frozenset([first_seen[signal]])
            self._parts[signal] = parts

    def num_parts(self, product: Iterable[int]) -> int:
        """Return how many literals of the basis a product depends on."""
        return len({part for literal in product for part in self._parts[literal >> 1]})

    def times(self, polynomial: _Polynomial, literal: int) -> _Polynomial:
        """Return a polynomial in the basis, multiplied by a literal."""
        parts = self._parts[literal >> 1]
        is_negated = sum(map(self.logic.key, [literal, *parts])) & 1
        result = defaultdict[frozenset[int], float](float, polynomial if is_negated else {})
        for part in parts:  # p (a XOR b) = p a + b (p - 2 p a)
            allowance.spend(2 * (len(result) + len(polynomial)))
            doubled = [(product, -2 * angle) for product, angle in result.items()]
            for product, angle in [*doubled, *polynomial.items()]:
                if abs(math.remainder(angle, math.tau)) > ROUNDING:
                    result[product | {part}] += angle
        return result

    def _atoms(self, signal: int) -> frozenset[int]:
        """Return the keys of the variables and products whose XOR a signal is, up to negation."""
        atoms, odd, waiting = set[int](), {signal}, [-signal]
        while waiting:
            allowance.spend(2)
            if (top := -heapq.heappop(waiting)) in odd:
                atom, earlier = self.logic.summands(top)
                atoms ^= {atom}
                odd ^= {top, *earlier}
                for other in earlier:
                    heapq.heappush(waiting, -other)
        return frozenset(atoms - {0})
