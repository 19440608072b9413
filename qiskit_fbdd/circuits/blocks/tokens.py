"""Tokens: qubits that are 1 exactly when the input's path passes through a node.

At most one token is set at a time, and every routing gate is undone in reverse. So the
relative-phase Toffoli (3 CX) is exact here, and the ancillas come back clean on every input.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from heapq import heappop, heappush

from ...diagrams.table import NodeTable
from ..program import AND, FRAME, Op, inverted

Visit = Callable[[int, int | None], None]
"""Emits a node's own gates, given the node and its token: ``None`` if all paths cross the node."""


def route(
    table: NodeTable,
    needed: Sequence[bool],
    first_ancilla: int,
    ops: list[Op],
    visit: Visit,
    only_ands: bool = False,
) -> int:
    """Visit each node that is ``needed`` or lies above one, and return the ancillas used.

    Branching costs 3 CX with one such child and 4 to 6 with two, and as much again to undo.

    Args:
        table: The diagram. Variable ``x`` is qubit ``x``.
        needed: For each node, whether it has gates of its own.
        first_ancilla: The lowest qubit that may hold a token.
        ops: The list to which the gates are appended.
        visit: Appends a node's own gates to the same list.
        only_ands: Whether to branch always by one AND onto a clean ancilla, which takes the
            fewest T gates.
    """
    active = [False, False]
    for u in table.inner:
        active.append(needed[u] or active[table.low[u]] or active[table.high[u]])
    low = [child if active[child] else 0 for child in table.low]
    high = [child if active[child] else 0 for child in table.high]
    order = _schedule(table, [u for u in table.inner if active[u]], low, high)
    position = [len(order)] * len(low)
    for place, u in enumerate(order):
        position[u] = place

    # A node lies on every path exactly when no edge jumps over it in a topological order. This
    # takes linear time, where general dominator algorithms are quadratic on long chains.
    has_token, farthest = [False] * len(low), 0
    for place, u in enumerate(order):
        has_token[u] = farthest > place
        farthest = max(farthest, position[low[u]], position[high[u]])

    router = _Router(first_ancilla, only_ands)
    undo: list[tuple[int, list[Op], int | None]] = []
    for place, u in enumerate(order):
        token = router.tokens.pop(u, None)
        visit(u, token)
        lo, hi = low[u] if has_token[low[u]] else 0, high[u] if has_token[high[u]] else 0
        if lo or hi:
            gates, ancilla = router.branch(token, table.var[u], lo, hi)
            ops += gates
            undo.append((max(position[lo or hi], position[hi or lo]), gates, ancilla))
        # Undo as soon as the children are done, so that later nodes reuse the ancillas.
        while undo and undo[-1][0] <= place:
            _, gates, ancilla = undo.pop()
            ops += inverted(gates)
            if ancilla is not None:
                heappush(router.free, ancilla)
    return router.next_ancilla - first_ancilla


def _schedule(table: NodeTable, nodes: list[int], low: list[int], high: list[int]) -> list[int]:
    """Order the nodes level by level, but take a subtree with no shared node depth first."""
    parents, depth = [0] * len(low), [0] * len(low)
    for u in nodes:
        parents[low[u]] += 1
        if high[u] != low[u]:
            parents[high[u]] += 1
    if table.var_order is not None:
        level = dict(zip(table.var_order, range(table.num_vars)))
        for u in nodes:
            depth[u] = level[table.var[u]]
    else:
        for u in reversed(nodes):
            for child in (low[u], high[u]):
                depth[child] = max(depth[child], depth[u] + 1)
    # A node is private if it has one parent, and a tree if all the nodes below it are private.
    is_tree, is_private = [False] * len(low), [True] + [False] * (len(low) - 1)
    for u in nodes:
        is_tree[u] = is_private[low[u]] and is_private[high[u]]
        is_private[u] = is_tree[u] and parents[u] == 1
    order: list[int] = []
    placed = bytearray(len(low))
    placed[0] = True
    for top in sorted(nodes, key=depth.__getitem__):
        stack = [top]
        while stack:
            u = stack.pop()
            if not placed[u]:
                placed[u] = True
                order.append(u)
                if is_tree[u]:
                    stack += (high[u], low[u])
    return order


class _Router:
    """Passes tokens from parents to children."""

    def __init__(self, first_ancilla: int, only_ands: bool) -> None:
        self._only_ands = only_ands
        self.tokens: dict[int, int] = {}
        self.free: list[int] = []
        self.next_ancilla = first_ancilla
        self._implies: dict[int, tuple[int, int] | None] = {}
        """The ``(variable, bit)`` of all the edges that have reached a node so far, if just one."""

    def branch(self, token: int | None, x: int, low: int, high: int) -> tuple[list[Op], int | None]:
        """Return the gates that feed the children (0 for none), and the ancilla that they take."""
        gates: list[Op] = []
        tokens, implies, children, ancilla = self.tokens, self._implies, (low, high), None
        if token is None:
            # The data qubit is its own token: no node below reads it.
            if low and high:
                ancilla = tokens[high] = self._allocate()
                gates.append(Op("cx", (x, ancilla), (), FRAME))
            if low:
                gates.append(_flip(x))
            tokens[low or high] = x
        elif low == high:
            self._pass_on(gates, token, low)
        elif self._only_ands:
            ancilla = self._allocate()
            _toffoli(gates, token, x, 1 if high else 0, ancilla, is_clean=True)
            if low and high:
                gates.append(Op("cx", (ancilla, token), (), FRAME))
                self._pass_on(gates, token, low)
            self._pass_on(gates, ancilla, high or low)
        elif not (low and high):
            if (low or high) not in tokens:
                ancilla = tokens[low or high] = self._allocate()
            _toffoli(gates, token, x, 1 if high else 0, tokens[low or high], ancilla is not None)
        elif low in tokens and high in tokens:
            _toffoli(gates, token, x, 0, tokens[low])
            _toffoli(gates, token, x, 1, tokens[high])
        else:
            bit = 0 if low in tokens else 1
            child, other = children[bit], children[1 - bit]
            if child in tokens and implies[child] == (x, 1 - bit):
                # The child's token is clear whenever this edge is taken: swap into it.
                gates.append(Op("cx", (tokens[child], token), (), FRAME))
                _toffoli(gates, token, x, bit, tokens[child])
                gates.append(gates[0])
                tokens[other] = token
            else:
                if child in tokens:
                    bit, child, other = 1 - bit, other, child
                ancilla = tokens[child] = self._allocate()
                _toffoli(gates, token, x, bit, ancilla, is_clean=True)
                gates.append(Op("cx", (ancilla, token), (), FRAME))
                self._pass_on(gates, token, other)
        for bit, child in enumerate(children):
            edge = (x, bit)
            if implies.setdefault(child, edge) != edge:
                implies[child] = None
        return gates, ancilla

    def _pass_on(self, gates: list[Op], token: int, child: int) -> None:
        if child in self.tokens:
            gates.append(Op("cx", (token, self.tokens[child]), (), FRAME))
        else:
            self.tokens[child] = token

    def _allocate(self) -> int:
        if self.free:
            return heappop(self.free)
        self.next_ancilla += 1
        return self.next_ancilla - 1


@lru_cache(maxsize=4096)
def _flip(x: int) -> Op:
    return Op("x", (x,), (), FRAME)


def _toffoli(
    gates: list[Op], token: int, x: int, bit: int, target: int, is_clean: bool = False
) -> None:
    """Append gates that flip ``target`` where the token is set and variable ``x`` is ``bit``."""
    toffoli = Op(AND if is_clean else "rccx", (token, x, target), (), FRAME)
    if bit:
        gates.append(toffoli)
    else:
        gates += (_flip(x), toffoli, _flip(x))
