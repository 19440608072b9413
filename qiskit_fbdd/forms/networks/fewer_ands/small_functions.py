"""Circuits with the fewest ANDs for functions of four inputs, given as 16-bit truth tables.

None takes more than three (Turan and Peralta, LightSec 2014). Functions that differ by an XOR of
inputs share their ANDs, so there are 2048 cases, which one short search finds.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations

from ....diagrams.core.bits import members, variable_tables
from ..network import FALSE, TRUE
from .graph import Graph

NUM_INPUTS, EVERYWHERE = 4, 0xFFFF

_Products = tuple[tuple[int, int], ...]
"""The two factors of each AND, as masks over the constant true, the inputs and the ANDs before."""

_AFFINE = 0x0117
"""The monomials of degree 0 and 1."""

_CUBIC, _QUARTIC = 0x6880, 0x8000
"""Those of degree 3 and 4. Bit ``m`` stands for the monomial of the inputs in the mask ``m``."""


@cache
def fewest_ands(truth: int) -> int:
    """Return a function's multiplicative complexity."""
    terms = _nonlinear(truth)
    if terms & (_CUBIC | _QUARTIC):
        return 3 if terms & _QUARTIC else 2
    # A quadratic form is one product unless its Pfaffian is odd.
    pfaffian = sum(terms >> pair & terms >> (15 - pair) & 1 for pair in (3, 5, 6))
    return 2 if pfaffian % 2 else int(terms > 0)


def build(graph: Graph, truth: int, inputs: Sequence[int]) -> int:
    """Add a function of up to four literals to a graph, and return its literal."""
    literals = [TRUE, *inputs, *[FALSE] * (NUM_INPUTS - len(inputs))]
    products, total = _circuit(truth)
    for factors in products:
        a, b = (graph.parity(literals[k] for k in members(mask)) for mask in factors)
        literals.append(graph.both(a, b))
    return graph.parity(literals[k] for k in members(total))


@cache
def _circuit(truth: int) -> tuple[_Products, int]:
    """Return a function's ANDs, and the mask of what to XOR in the end."""
    products = _cases(fewest_ands(truth))[_nonlinear(truth)]
    total = _parities(products).index(truth)
    if not products:
        return products, total
    # Negating one factor of the last AND adds the other to it, which can save XORs.
    *others, (a, b) = products
    choices = [(a ^ i, b ^ j, total ^ i * b ^ j * a ^ i & j) for i in (0, 1) for j in (0, 1)]
    a, b, total = min(choices, key=lambda choice: (choice[2] >> 1).bit_count())
    return (*others, (a, b)), total


@cache
def _cases(num_ands: int) -> dict[int, _Products]:
    """Return a circuit for the nonlinear terms of each function that takes this many ANDs."""
    if not num_ands:
        return {0: ()}
    found: dict[int, _Products] = {}
    num_cases = (35, 988, 1024)[num_ands - 1]  # With the linear case, they add up to 2048.
    # A stride spreads the first tries over unlike circuits, which soon covers every case.
    shorter = list(_cases(num_ands - 1).values())
    for products in (products for start in range(31) for products in shorter[start::31]):
        for terms, factors in _extensions(products):
            if terms not in found and fewest_ands(_transform(terms)) == num_ands:
                found[terms] = (*products, factors)
        if len(found) == num_cases:
            break
    return found


def _extensions(products: _Products) -> Iterator[tuple[int, tuple[int, int]]]:
    """Yield the nonlinear terms that one more AND can give, each with that AND's factors."""
    parities = _parities(products)
    earlier = list(map(_nonlinear, parities[:: 2 << NUM_INPUTS]))
    for a, b in _factor_pairs(len(parities)):
        terms = _nonlinear(parities[a] & parities[b])
        for added in earlier:
            yield terms ^ added, (a, b)


@cache
def _factor_pairs(num_masks: int) -> list[tuple[int, int]]:
    """Return the shortest pair among each ``a``, ``b`` and ``a ^ b``: any two make the same AND."""
    masks = sorted(range(2, num_masks, 2), key=int.bit_count)
    rank = {mask: k for k, mask in enumerate(masks)}
    return [(a, b) for a, b in combinations(masks, 2) if rank[a ^ b] > rank[b]]


def _parities(products: _Products) -> list[int]:
    """Return the truth table of each mask."""
    parities = [0]
    for truth in (EVERYWHERE, *variable_tables(NUM_INPUTS)):
        parities += [other ^ truth for other in parities]
    for a, b in products:
        truth = parities[a] & parities[b]
        parities += [other ^ truth for other in parities]
    return parities


def _nonlinear(truth: int) -> int:
    return _transform(truth) & ~_AFFINE


def _transform(bits: int) -> int:
    """Turn a truth table into the monomials of its polynomial, or back."""
    for k, column in enumerate(variable_tables(NUM_INPUTS)):
        bits ^= bits << (1 << k) & column
    return bits
