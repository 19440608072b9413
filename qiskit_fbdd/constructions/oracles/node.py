"""Oracles with a token for each node: at most 13 CX a node.

A node's *token* is an ancilla that is 1 exactly when the input's path passes through that node.
The phase goes straight on the edges into one terminal, whichever is cheaper, so no terminal
needs a qubit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...circuits.blocks.tokens import route
from ...circuits.program import FRAME, SCALED, Program
from ...diagrams.table import NodeTable, make_table
from ...library import constraints
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import ORACLES, Kind, Plan


def plans(search: Search[NodeTable]) -> Iterator[Plan]:
    """Yield the token circuit of the diagram in its given order."""
    yield from token_plans(search, search.diagram.reduced)


def token_plans(search: Search[NodeTable], table: NodeTable) -> Iterator[Plan]:
    """Yield the token circuit of a reduced diagram, and one with fewer T gates if those count."""
    sign = search.task.kind is Kind.SIGN
    yield oracle_plan(table, sign=sign)
    if search.goal.counts_t:
        yield oracle_plan(table, sign=True, only_ands=True) if sign else one_rotation_plan(table)


def one_rotation_plan(table: NodeTable) -> Plan:
    """Return the token circuit that gathers the solutions in one token, and rotates it."""
    program = Program(scaled_phase=1 if table.root == 1 else 0)
    if table.root < 2:
        return Plan(program)
    # The 1-terminal gets a node, so that the solutions' token is made like any other.
    moved = [0, table.size, *table.inner]
    low, high = ([0, 1, *(moved[c] for c in side[2:]), 1] for side in (table.low, table.high))
    joined = make_table(table.num_vars, [*table.var, 0], low, high, table.root)
    accepts = [u > 1 and joined.low[u] == 1 for u in range(joined.size)]

    def visit(u: int, token: int | None) -> None:
        if accepts[u]:
            assert token is not None
            program.add("p", token, params=(1,), role=SCALED)

    return Plan(program, route(joined, accepts, table.num_vars, program.ops, visit, True))


def oracle_plan(table: NodeTable, *, sign: bool, only_ands: bool = False) -> Plan:
    """Return the token circuit that puts a phase on a reduced diagram's solutions.

    Args:
        table: The diagram.
        sign: Whether the phase is -1. Otherwise it is the oracle's angle.
        only_ands: Whether every Toffoli gate must be an AND onto a clean qubit, which saves T.
    """
    program = Program()
    edges = table.low[2:] + table.high[2:]
    terminal = 1 if edges.count(1) <= edges.count(0) and table.root != 1 else 0
    # To mark the 0-terminal, every input takes the phase and the rejected ones give it back.
    if terminal == 0 and sign:
        program.phase += math.pi
    elif terminal == 0:
        program.scaled_phase += 1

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

    num_ancillas = route(
        table, [True] * len(table.var), table.num_vars, program.ops, visit, only_ands
    )
    return Plan(program, num_ancillas)


def signs_plan(signs: NodeTable, only_ands: bool) -> Plan:
    """Return the token circuit of a diagram with complement edges, which are negative weights.

    Args:
        signs: The weighted diagram of ``(-1)**f(x)``.
        only_ands: As for :func:`oracle_plan`.
    """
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
    return Plan(program, route(signs, needed, signs.num_vars, program.ops, visit, only_ands))


NODE = Construction(
    name="node",
    summary="Any function's diagram as it is given, in linear time.",
    kinds=ORACLES,
    reads=NodeTable,
    run=plans,
    is_floor=True,
    cx="At most 13 N",
    ancillas="At most N",
    reference="Tanaka, Yamasaki and Murao, arXiv:2407.01671, with fewer gates",
    example=Example(lambda: constraints.integer_range(2, 0, 1), {}, Kind.SIGN),
)
