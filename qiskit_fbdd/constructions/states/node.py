"""State preparation with a token for each node: at most 13 CX a node.

A node's *token* is an ancilla that is 1 exactly when the path passes through that node.
Each variable starts in a default state. A node whose weights differ from that default corrects it
with one reflection controlled by its token. That is one CZ, in the basis of the two states' mean.
"""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterator

from ...circuits.blocks.tokens import route
from ...circuits.program import FRAME, Op, Program, bloch_angles
from ...diagrams.table import NodeTable, make_table
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Plan
from .. import samples
from ..suitability import has_room_for_tokens

Pair = tuple[complex, complex]

_PLUS: Pair = (math.sqrt(0.5), math.sqrt(0.5))
_SAME = 1e-13
"""States and angles that are closer differ only by rounding, and take no gate."""


def plans(search: Search[NodeTable]) -> Iterator[Plan]:
    """Yield the token circuit of the diagram as it is given."""
    yield state_plan(search.form)


def state_plan(table: NodeTable) -> Plan:
    """Return the token circuit of a table in which each node's two weights form a unit vector."""
    table = _without_zero_edges(table)
    defaults = _default_states(table)
    overlaps, reflects = [1 + 0j] * len(table.var), [False] * len(table.var)
    for u, x, w0, w1 in zip(table.inner, table.var[2:], table.w0[2:], table.w1[2:]):
        d0, d1 = defaults[x]
        overlaps[u] = d0.conjugate() * w0 + d1.conjugate() * w1
        reflects[u] = abs(d0 * w1 - d1 * w0) > _SAME
    needed = [reflect or abs(overlap - 1) > _SAME for reflect, overlap in zip(reflects, overlaps)]
    program = Program()
    ops, unprepared = program.ops, dict(enumerate(defaults))

    def visit(u: int, token: int | None) -> None:
        x, w0, w1 = table.var[u], table.w0[u], table.w1[u]
        if token is None:
            del unprepared[x]
            program.prepare(x, w0, w1)
            return
        if x in unprepared:
            program.prepare(x, *unprepared.pop(x))
        (d0, d1), angle = defaults[x], cmath.phase(overlaps[u])
        if reflects[u] and not (d0 and d1) and not (w0 and w1):
            ops.append(Op("cx", (token, x)))
            angle = cmath.phase((w0 or w1) / (d0 or d1))
        elif reflects[u]:
            inverse_phase = cmath.rect(1, -angle)
            theta, phi = bloch_angles(d0 + w0 * inverse_phase, d1 + w1 * inverse_phase)
            ops.append(Op("u", (x,), (-theta, 0.0, -phi), FRAME))
            ops.append(Op("cz", (token, x)))
            ops.append(Op("u", (x,), (theta, phi, 0.0), FRAME))
        if abs(angle) > _SAME:
            ops.append(Op("p", (token,), (angle,)))

    num_ancillas = route(table, needed, table.num_vars, ops, visit)
    for x, default in unprepared.items():
        program.prepare(x, *default)
    return Plan(program, num_ancillas)


def _without_zero_edges(table: NodeTable) -> NodeTable:
    """Route each zero-weight edge as its sibling: a forced branch needs no test."""
    low = [lo if w else hi for lo, hi, w in zip(table.low, table.high, table.w0)]
    high = [hi if w else lo for lo, hi, w in zip(table.low, table.high, table.w1)]
    return make_table(table.num_vars, table.var, low, high, table.root, table.w0, table.w1)


def _default_states(table: NodeTable) -> list[Pair]:
    """Return ``|+>`` for a variable that some path skips, and else its commonest weight pair.

    Each has a real, non-negative first nonzero entry, so that preparing it adds no phase.
    """
    var = table.var
    always_read = table.fold(0, 0, lambda u, low, high: low & high | 1 << var[u])
    directions: Counter[tuple[int, int, int, int]] = Counter()
    examples: dict[tuple[int, int, int, int], Pair] = {}
    for (x, w0, w1), times in Counter(zip(var[2:], table.w0[2:], table.w1[2:])).items():
        cross = w0.conjugate() * w1 * 1e12
        key = (x, round(cross.real), round(cross.imag), round(abs(w1) * 1e12))
        # On a tie a basis state wins, which keeps the simulated state sparse.
        directions[key] += 2 * times
        if key not in examples and not cross:
            directions[key] += 1
        examples.setdefault(key, (w0, w1))
    defaults, best = [_PLUS] * table.num_vars, [0] * table.num_vars
    is_read = format(always_read, "b")[::-1].ljust(table.num_vars, "0")
    for key, score in directions.items():
        x = key[0]
        if score > best[x] and is_read[x] == "1":
            w0, w1 = examples[key]
            best[x] = score
            defaults[x] = (abs(w0), w1 * abs(w0) / w0) if w0 else (0, 1)
    return defaults


NODE = Construction(
    name="node",
    summary="Any state's diagram as it is given, in linear time.",
    kinds=STATES,
    reads=NodeTable,
    run=plans,
    suits=has_room_for_tokens,
    is_floor=True,
    cx="At most 13 N",
    ancillas="At most N; about the width for a lattice, the depth for a tree",
    reference="Tanaka, Yamasaki and Murao, arXiv:2407.01671, with fewer gates",
    example=Example(lambda: samples.sparse_state(40, 400), {"effort": 0.01}),
)
