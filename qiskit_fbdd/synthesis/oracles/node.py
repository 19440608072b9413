"""Oracles with a token for each node: at most 13 CX a node.

The phase goes straight on the edges into one terminal, whichever is cheaper, so no terminal
needs a qubit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...diagrams.table import NodeTable
from ..blocks.tokens import route
from ..plan import Kind, Plan
from ..program import FRAME, SCALED, Program
from ..search import Search


def plans(search: Search) -> Iterator[Plan]:
    """Yield the token circuit of the diagram in its given order."""
    yield oracle_plan(search.reduced, sign=search.task.kind is Kind.SIGN)


def oracle_plan(table: NodeTable, *, sign: bool) -> Plan:
    """Return the token circuit that puts a phase on a reduced diagram's solutions."""
    program = Program()
    edges = table.low[2:] + table.high[2:]
    terminal = int(edges.count(1) <= edges.count(0) and table.root != 1)
    if terminal == 0:
        program.phase += math.pi * sign
        program.scaled_phase += not sign

    def visit(u: int, token: int | None) -> None:
        x = table.var[u]
        if terminal not in (table.low[u], table.high[u]):
            return
        qubits, prefix = ((x,), "") if token is None else ((token, x), "c")
        if table.low[u] == terminal:
            program.add("x", x, role=FRAME)
        if sign:
            program.add(prefix + "z", *qubits)
        else:
            program.add(prefix + "p", *qubits, params=(2 * terminal - 1,), role=SCALED)
        if table.low[u] == terminal:
            program.add("x", x, role=FRAME)

    num_ancillas = route(table, [True] * len(table.var), table.num_vars, program.ops, visit)
    return Plan(program, num_ancillas)


def signs_plan(signs: NodeTable) -> Plan:
    """Return the token circuit of a diagram with complement edges, which are negative weights."""
    program = Program()
    negated = [w0.real < 0 for w0 in signs.w0]
    differs = [w0.real * w1.real < 0 for w0, w1 in zip(signs.w0, signs.w1)]

    def visit(u: int, token: int | None) -> None:
        controls = () if token is None else (token,)
        if negated[u] and controls:
            program.add("z", *controls)
        elif negated[u]:
            program.phase += math.pi
        if differs[u]:
            program.add("cz" if controls else "z", *controls, signs.var[u])

    needed = [a or b for a, b in zip(negated, differs)]
    return Plan(program, route(signs, needed, signs.num_vars, program.ops, visit))
