"""Oracles as one multi-controlled phase for each cube of a cover.

A *cube* is an AND of variables and their negations, and a *cover* is a list of cubes that make up
the function. A sign takes an XOR of cubes, so a parity is Z gates alone; any other angle takes
disjoint cubes. Qubits outside a cube are borrowed, and one clean ancilla makes each linear.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial

from ...circuits.blocks import controlled_gates, multi_controlled
from ...circuits.cost import Cost
from ...circuits.program import FRAME, Program
from ...diagrams.analysis import covers
from ...diagrams.core.bits import members
from ...diagrams.core.boolean import negate
from ...diagrams.table import NodeTable
from ...planning.offers import Offer
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import ORACLES, Kind
from ...work import steps
from .. import samples

_MAX_EXPANDED = 2000
"""Variables past which only paths are tried: expansion takes time quadratic in them."""

_CX_PER_CUBE = 2
"""The least that cubes average, once there are more of them than variables."""

_BEST_CASE_RATIO = 0.8
"""Qiskit's multi-controlled gates can take as little as this share of their estimated CX."""

_TIE_BREAK = 0.1
"""Added to the CX of each cube, so that of two covers with equal CX the shorter is taken."""

_Cover = tuple[list[covers.Cube], bool]
"""Some cubes, and whether they cover the negation of the function."""


def plans(search: Search[NodeTable]) -> Iterator[Offer]:
    """Offer the cheapest covers found, with no ancilla and with one."""
    n, sign = search.task.num_qubits, search.task.kind is Kind.SIGN

    @cache
    def cube_cx(size: int, clean: int = 0) -> int:
        return multi_controlled.estimate(size, clean, max(0, n - size), sign)

    found = list(_covers(search, cube_cx))
    if not found:
        return
    for clean in (0, 1):
        totals = [sum(cube_cx(mask.bit_count(), clean) for mask, _ in cubes) for cubes, _ in found]
        cx = min(totals)
        cubes, negated = found[totals.index(cx)]
        # Cubes that average one CX are Z and CZ gates, which take no T.
        t = cx // 2 if cx > len(cubes) else 0
        estimate = Cost(cx, depth=cx // n, t=t, ancillas=clean)
        write = partial(_program, search, cubes, negated, clean)
        price = steps(gates=2.5 * cx + 5 * n)
        yield Offer.to_write(write, estimate, estimate.times(_BEST_CASE_RATIO), price)


def _covers(search: Search[NodeTable], cube_cx: Callable[[int], int]) -> Iterator[_Cover]:
    """Yield covers of the function and of its negation, in the given and the sifted order."""
    n, sign = search.task.num_qubits, search.task.kind is Kind.SIGN
    affordable = search.analysis_steps // steps(gates=50)  # The gates of a typical cube.
    while affordable > 1 and not search.could_win(
        Cost(affordable * _CX_PER_CUBE // 2, affordable // n)
    ):  # Stop when half as many cubes could beat the best plan.
        affordable //= 2
    max_cubes = affordable + n
    max_nodes = search.analysis_steps // steps(visits=8 * min(n + 1, 64)) + 4 * n
    reduced = search.diagram.reduced
    for table in dict.fromkeys([reduced, search.diagram.sifted or reduced]):
        for negated, function in ((False, table), (True, negate(table))):
            listed = [covers.paths(function, max_cubes)]
            is_one_cube = listed[0] is not None and len(listed[0]) == 1
            if sign and function.var_order is not None and not is_one_cube and n <= _MAX_EXPANDED:
                search.spend(steps(visits=8 * n * table.size))
                listed.append(
                    covers.kronecker(
                        function, lambda size: cube_cx(size) + _TIE_BREAK, max_cubes, max_nodes
                    )
                )
            for cubes in listed:
                search.spend(steps(visits=table.size + 3 * len(cubes or ())))
                if cubes is None:
                    continue
                if steps(visits=20 * len(cubes) * n) < search.analysis_steps:
                    cubes = covers.merged(cubes, exclusive=sign)
                yield cubes, negated


def _program(
    search: Search[NodeTable], cubes: list[covers.Cube], negated: bool, clean: int
) -> Program:
    """Write a phase on each cube. A qubit stays negated until a cube needs it otherwise."""
    n, sign = search.task.num_qubits, search.task.kind is Kind.SIGN
    program, flipped = Program(), 0
    for mask, ones in sorted(cubes):
        zeros = mask ^ ones
        for x in members((flipped ^ zeros) & mask):
            program.add("x", x, role=FRAME)
        flipped = flipped & ~mask | zeros
        tested = members(mask)
        borrowed = [x for x in range(min(n, 2 * len(tested))) if not mask >> x & 1]
        phase = controlled_gates.on_all_ones(
            len(tested), clean, len(borrowed), sign=sign, fewest_t=search.goal.counts_t
        )
        program.extend(phase, [*tested, *range(n, n + clean), *borrowed])
    for x in members(flipped):
        program.add("x", x, role=FRAME)
    return program.negated(sign) if negated else program


CUBES = Construction(
    name="cubes",
    summary="Functions with a short cover, and parities.",
    kinds=ORACLES,
    reads=NodeTable,
    run=plans,
    is_floor=True,
    cx="One multi-controlled phase a cube",
    ancillas="0 or 1",
    reference="Covers: Drechsler, IEEE Transactions on Computers 48, 1999",
    example=Example(lambda: samples.marked_strings(12, 1), {"max_ancillas": 0}, Kind.SIGN),
)
