"""Oracles with a token for each node: at most 13 CX a node.

The phase goes straight on the edges into one terminal, whichever is cheaper, so no terminal
needs a qubit. A bit flip is a sign on ``target and f(x)`` between two H gates.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..diagrams.boolean import reduce, with_control
from ..diagrams.table import NodeTable
from .plan import Kind, Plan, Task
from .program import FRAME, SCALED, Program
from .routing import route


def plans(task: Task) -> Iterator[Plan]:
    """Yield the token circuit of the diagram in its given order."""
    if task.kind is Kind.STATE:
        return
    table = reduce(task.table)
    program = Program()
    if task.kind is Kind.FLIP:
        program.add("h", table.num_vars, role=FRAME)
        num_ancillas = mark(program, with_control(table), sign=True)
        program.add("h", table.num_vars, role=FRAME)
    else:
        num_ancillas = mark(program, table, sign=task.kind is Kind.SIGN)
    yield Plan.of("node", num_ancillas, program)


def mark(program: Program, table: NodeTable, *, sign: bool) -> int:
    """Append the phase on a reduced diagram's solutions, and return the ancillas used."""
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

    return route(table, [True] * len(table.var), table.num_vars, program.ops, visit)
