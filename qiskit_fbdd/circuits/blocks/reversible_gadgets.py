"""Reversible gadgets that rewrite a function in fewer variables.

A *stage* is the gates so far, and the function that is left to mark after them. Each gadget takes a
stage and the variables to combine, checks exactly that the function allows it, and returns the next
stage or ``None``. The gadgets are undone after the phase, so relative phases do no harm.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass

from ...diagrams.building.engine import Engine, Function, build
from ...diagrams.core import boolean
from ...diagrams.core.limits import DEFAULT_MAX_NODES
from ...diagrams.table import NodeTable, make_table
from ..program import AND, FRAME, Op
from .multi_controlled import relative_phase_flip

Variables = tuple[int, ...]


@dataclass(frozen=True)
class Stage:
    """After ``ops``, the function is ``table`` of the qubits, which may include new ancillas."""

    table: NodeTable
    ops: tuple[Op, ...] = ()

    def after(self, table: NodeTable, *flips: Sequence[int]) -> Stage:
        """Return the next stage. Each flip lists its controls and then its target."""
        gates: list[Op] = []
        clean = set(range(self.table.num_vars, table.num_vars))
        for *controls, target in flips:
            if len(controls) == 2 and target in clean:
                gates.append(Op(AND, (*controls, target), (), FRAME))
            else:
                gates += relative_phase_flip(controls, target)
            clean.discard(target)
        return Stage(table, (*self.ops, *gates))

    def given(self, variables: Variables, *bits: int) -> NodeTable:
        """Return the cofactor in which each of the variables has its bit."""
        return boolean.restrict(self.table, dict(zip(variables, bits)))

    def negating(self, variables: Sequence[int]) -> Stage:
        """Return the stage after an X gate on each of the variables."""
        t = self.table
        low = [hi if x in variables else lo for x, lo, hi in zip(t.var, t.low, t.high)]
        high = [lo if x in variables else hi for x, lo, hi in zip(t.var, t.low, t.high)]
        return self.after(make_table(t.num_vars, t.var, low, high, t.root), *zip(variables))

    def choice(self, variables: Variables, tables: Sequence[NodeTable]) -> NodeTable:
        """Return the function that is ``tables[k]`` where the variables spell ``k``."""

        def select(engine: Engine) -> Function:
            functions = [engine.function(table) for table in tables]
            for x in variables:
                functions = [engine.node(x, *pair) for pair in zip(functions[::2], functions[1::2])]
            return functions[0]

        return build(self.table.num_vars, self.table.var_order or (), DEFAULT_MAX_NODES, select)

    def parity(self, *tables: NodeTable) -> NodeTable:
        """Return the XOR of some functions."""

        def add(engine: Engine) -> Function:
            return engine.combine(operator.xor, map(engine.function, tables))

        return build(self.table.num_vars, self.table.var_order or (), DEFAULT_MAX_NODES, add)

    def is_symmetric(self, variables: Variables) -> bool:
        """Whether the function depends on these variables through their sum alone."""
        pairs = ((variables[0], x) for x in variables[1:])
        return all(self.given(pair, 0, 1) == self.given(pair, 1, 0) for pair in pairs)


def xor(stage: Stage, pair: Variables) -> Stage | None:
    """Two variables that matter only through their XOR: 1 CX, in place."""
    a, b = pair
    if any(stage.given(pair, 0, bit) != stage.given(pair, 1, 1 - bit) for bit in (0, 1)):
        return None
    return stage.after(stage.given((b,), 0), (b, a))


def conjunction(stage: Stage, pair: Variables) -> Stage | None:
    """Two variables that matter only through their AND: 3 CX and an ancilla."""
    a, b = pair
    if not stage.given(pair, 0, 0) == stage.given(pair, 0, 1) == stage.given(pair, 1, 0):
        return None
    return stage.after(_onto_ancillas(stage.given((b,), 1), [a]), (a, b, stage.table.num_vars))


def majority(stage: Stage, triple: Variables) -> Stage | None:
    """Three variables that matter only through their majority: 5 CX, in place."""
    a, b, c = triple
    agree = all(stage.given(triple, k, k, k) == stage.given(triple, k, k, 1 - k) for k in (0, 1))
    if not (agree and stage.is_symmetric(triple)):
        return None
    return stage.after(stage.given((b, c), 0, 1), (a, b), (a, c), (b, c, a))


def majority_by_and(stage: Stage, triple: Variables) -> Stage | None:
    """The same by way of an ancilla: one more CX, but an AND that a measurement can undo."""
    if (in_place := majority(stage, triple)) is None:
        return None
    (a, b, c), spare = triple, stage.table.num_vars
    table = _onto_ancillas(in_place.table, [a])
    return stage.after(table, (a, b), (a, c), (b, c, spare), (a, spare))


def half_adder(stage: Stage, pair: Variables) -> Stage | None:
    """Two variables that matter only through their sum: 4 CX and an ancilla for the carry.

    The sum is never 3, and there the function is given the value that keeps the two digits apart.
    """
    if not stage.is_symmetric(pair):
        return None
    a, b = pair
    cofactors = [stage.given(pair, *bits) for bits in ((0, 0), (0, 1), (1, 1))]
    table = stage.choice(pair, [*cofactors, stage.parity(*cofactors)])
    return stage.after(_onto_ancillas(table, [b]), (a, b, stage.table.num_vars), (b, a))


def adder(stage: Stage, triple: Variables) -> Stage | None:
    """Three variables that matter only through their sum: 7 CX and an ancilla for the carry."""
    if not stage.is_symmetric(triple):
        return None
    (a, b, c), carry = triple, stage.table.num_vars
    table = stage.choice((b,), [stage.given((b, c), bit, bit) for bit in (0, 1)])
    flips = (b, c), (a, b), (c,), (b, c, carry), (c,), (a, carry), (c, a)
    return stage.after(_onto_ancillas(table, [b]), *flips)


def counter(stage: Stage, variables: Variables) -> Stage | None:
    """Any number that matter only through their sum, added one by one into log ancillas."""
    if not stage.is_symmetric(variables):
        return None
    m, n = len(variables), stage.table.num_vars
    digits = variables[: m.bit_length()]
    wires = [variables[0], *range(n, n + len(digits) - 1)]
    counts = [min(k, m) for k in range(1 << len(digits))]
    cofactors = [stage.given(variables, *[1] * k, *[0] * (m - k)) for k in counts]
    flips = [
        (x, *wires[: place + 1])
        for count, x in enumerate(variables[1:], 2)
        for place in reversed(range(count.bit_length()))
    ]
    return stage.after(_onto_ancillas(stage.choice(digits, cofactors), digits[1:]), *flips)


def difference(stage: Stage, pair: Variables) -> Stage:
    """Replace the second of any two variables by their XOR: 1 CX, in place."""
    a, b = pair
    crossed = Stage(stage.given((a,), 1)).negating([b]).table
    return stage.after(stage.choice((a,), [stage.given((a,), 0), crossed]), (a, b))


def _onto_ancillas(table: NodeTable, variables: Sequence[int]) -> NodeTable:
    n = table.num_vars
    moved = {x: x for x in table.var} | {x: n + k for k, x in enumerate(variables)}
    return boolean.renumber(table, moved, n + len(variables))
