"""Oracles as one multi-controlled phase for each cube of a cover.

A sign takes an exclusive or of cubes, so a parity is Z gates alone; any other angle takes
disjoint cubes. Qubits outside a cube are borrowed, and one clean ancilla makes each linear.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache, partial

from ...diagrams.analysis import covers
from ...diagrams.core.bits import members
from ...diagrams.core.boolean import negate
from ..blocks import multi_controlled
from ..plan import Kind, Plan
from ..program import FRAME, Program
from ..search import Search

_MAX_EXPANDED = 2000
"""Variables past which only paths are tried: expansion takes time quadratic in them."""


def plans(search: Search) -> Iterator[Plan]:
    """Yield the cheapest covers found, with no ancilla and with one."""
    if search.task.kind is Kind.STATE:
        return
    n, sign = search.task.num_qubits, search.task.kind is Kind.SIGN
    limit = min(int(search.ceiling) // 4, search.work // 100) + n
    max_nodes = search.work // (8 * min(n + 1, 64)) + 4 * n

    @cache
    def cost(size: int, clean: int = 0) -> int:
        return multi_controlled.estimate(size, clean, max(0, n - size), sign)

    found = []
    for table in dict.fromkeys([search.reduced, search.sifted or search.reduced]):
        for negated, function in enumerate([table, negate(table)]):
            listed = [covers.paths(function, limit)]
            is_one_cube = listed[0] is not None and len(listed[0]) == 1
            if sign and function.var_order is not None and not is_one_cube and n <= _MAX_EXPANDED:
                listed.append(
                    covers.kronecker(function, lambda size: cost(size) + 0.1, limit, max_nodes)
                )
            for cubes in listed:
                if cubes is not None:
                    small = len(cubes) * n < search.work // 20
                    found.append(
                        (covers.merged(cubes, exclusive=sign) if small else cubes, negated)
                    )
    for clean in (0, 1) if found else ():
        prices = [sum(cost(mask.bit_count(), clean) for mask, _ in cubes) for cubes, _ in found]
        cubes, negated = found[prices.index(min(prices))]
        yield Plan(
            "cubes", clean, min(prices), partial(_emit, cubes, n, clean, sign, bool(negated))
        )


def _emit(cubes: list[covers.Cube], n: int, clean: int, sign: bool, negated: bool) -> Program:
    program, flipped = Program(), 0
    make = multi_controlled.sign_on_ones if sign else multi_controlled.phase_on_ones
    for mask, ones in [*sorted(cubes), ((1 << n) - 1, None)]:
        wanted = 0 if ones is None else mask ^ ones
        for x in members((flipped ^ wanted) & mask):
            program.add("x", x, role=FRAME)
        flipped = flipped & ~mask | wanted
        if ones is not None:
            tested = members(mask)
            borrowed = [x for x in range(min(n, 2 * len(tested))) if not mask >> x & 1]
            program.extend(
                make(len(tested), clean, len(borrowed)), [*tested, *[n] * clean, *borrowed]
            )
    if negated and sign:
        program.phase += math.pi
    elif negated:
        program = program.inverse()
        program.scaled_phase += 1
    return program
