"""A diagonal by a token for each node of a diagram whose weights are phases.

An input's angle is the sum of those on its path. A phase on a token takes no CX, and one that
also depends on the node's variable takes two, so the angles are first moved onto the tokens.
"""

from __future__ import annotations

import cmath
import heapq
import math
from collections.abc import Iterator, Sequence

from ...circuits.blocks.tokens import route
from ...circuits.program import Program
from ...diagrams.table import NodeTable
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import DIAGONALS, Kind, Plan
from .. import samples

_ROUNDING = 1e-12
"""A smaller angle is left out."""


def plans(search: Search[NodeTable]) -> Iterator[Plan]:
    """Yield the token circuit of the diagram in its given order."""
    yield from phase_plans(search, search.diagram.reduced)


def phase_plans(search: Search[NodeTable], table: NodeTable) -> Iterator[Plan]:
    """Yield the token circuit of a reduced diagram, and others with fewer T if those count."""
    at_zero, changes = [0.0, 0.0], [0.0, 0.0]  # Each node's angle on 0...0, and its bit's effect.
    for u in table.inner:
        low = cmath.phase(table.w0[u]) + at_zero[table.low[u]]
        high = cmath.phase(table.w1[u]) + at_zero[table.high[u]]
        at_zero.append(math.remainder(low, math.tau))
        changes.append(math.remainder(high - low, math.tau))
    phase, offsets = at_zero[table.root], _offsets(table, changes)
    yield _plan(table, phase, changes, offsets, only_ands=False)
    if search.goal.counts_t:
        yield _plan(table, phase, changes, offsets, only_ands=True)
        yield _plan(table, phase, changes, [0.0] * table.size, only_ands=True)


def _offsets(table: NodeTable, changes: Sequence[float]) -> list[float]:
    """Return an angle to add to each node's function, so that few nodes need a controlled phase.

    A node needs none if its children's offsets differ by its change. Take each node as a link
    between its children: that can be arranged along a spanning forest of the links.
    """
    links: list[list[tuple[float, int, float]]] = [[] for _ in range(table.size)]
    for u in table.inner:
        links[table.low[u]].append((abs(changes[u]), table.high[u], changes[u]))
        links[table.high[u]].append((abs(changes[u]), table.low[u], -changes[u]))
    offsets = {0: 0.0}
    for start in range(1, table.size):
        # Links with no change go first, so that they stay as they are.
        queue = [(0.0, start, offsets.get(table.low[start], 0.0))]
        while queue:
            _, u, offset = heapq.heappop(queue)
            if u not in offsets:
                offsets[u] = math.remainder(offset, math.tau)
                for size, other, change in links[u]:
                    heapq.heappush(queue, (size, other, offsets[u] + change))
    return [offsets[u] for u in range(table.size)]


def _plan(
    table: NodeTable,
    phase: float,
    changes: Sequence[float],
    offsets: Sequence[float],
    only_ands: bool,
) -> Plan:
    program = Program(phase=phase - offsets[table.root])

    def add_phase(qubits: tuple[int, ...], angle: float) -> None:
        angle = math.remainder(angle, math.tau)
        if not qubits:
            program.phase += angle
        elif len(qubits) == 2 and math.pi - abs(angle) < _ROUNDING:
            program.add("cz", *qubits)
        elif abs(angle) > _ROUNDING:
            program.add("cp" if len(qubits) == 2 else "p", *qubits, params=(angle,))

    def visit(u: int, token: int | None) -> None:
        controls = () if token is None else (token,)
        low, high = offsets[table.low[u]], offsets[table.high[u]]
        add_phase(controls, offsets[u] - low)
        add_phase((*controls, table.var[u]), changes[u] - high + low)

    needed = [True] * table.size
    return Plan(program, route(table, needed, table.num_vars, program.ops, visit, only_ands))


NODE = Construction(
    name="node",
    summary="Tables whose parts repeat up to a constant, as images and functions of a count do.",
    kinds=DIAGONALS,
    reads=NodeTable,
    run=plans,
    cx="At most 14 N",
    ancillas="At most N",
    reference="Tanaka, Yamasaki and Murao, arXiv:2407.01671, with phases for weights",
    example=Example(lambda: samples.phases_by_weight(9), {"max_ancillas": 16}, Kind.DIAGONAL),
)
