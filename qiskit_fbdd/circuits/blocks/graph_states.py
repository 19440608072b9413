"""Disentangling a graph state with Clifford gates. Run backwards, they prepare it.

Complementing the edges among a vertex's neighbours takes only one-qubit gates (Van den Nest,
Dehaene and De Moor, arXiv:quant-ph/0308151). One two-qubit gate toggles an edge, or toggles the
edges from one vertex to all the neighbours of another.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Sequence

import numpy as np

from ...diagrams.core.bits import ones, to_bits
from ..program import Op
from .colouring import in_layers

_UPHILL_CHANCE = 0.25
"""The chance of taking a complementation that adds one edge; each further edge multiplies it."""

_OFF_MAP_COST = 3
"""What an edge off the coupling map costs beyond its own gate: at least one swap."""


def quarter_turn(qubit: int, times: int) -> Op:
    """Return a power of the S gate."""
    return Op("p", (qubit,), (times * math.pi / 2,))


class GraphState:
    """A state, as a graph state that is followed by the gates ``undone``, last first."""

    def __init__(self, num_qubits: int, edges: Iterable[tuple[int, int]] = ()) -> None:
        self.rows = [0] * num_qubits
        """Each vertex's neighbours, as a mask."""
        self.undone: list[Op] = []
        for a, b in edges:
            self._toggle(a, 1 << b)

    def copy(self) -> GraphState:
        """Return a copy that can be changed on its own."""
        other = GraphState(0)
        other.rows, other.undone = self.rows[:], self.undone[:]
        return other

    def ops(self, rng: random.Random | None = None) -> list[Op]:
        """Return gates that prepare the state, with a CZ for each edge that is left."""
        edges = [(a, b) for a, row in enumerate(self.rows) for b in ones(row) if a < b]
        if rng is not None:
            rng.shuffle(edges)
        start = [Op("h", (q,)) for q in range(len(self.rows))]
        return start + [Op("cz", edge) for edge in in_layers(edges)] + self.undone[::-1]

    def sparsify(self, tries: int, rng: random.Random, coupled: Sequence[int] = ()) -> None:
        """Move to the sparsest graph that simulated annealing finds by local complementations.

        Args:
            tries: The number of random moves.
            rng: Draws them.
            coupled: Each qubit's neighbours on a coupling map, as a mask. Other edges cost more.
        """
        rows = self.rows[:]
        walk: list[int] = []
        excess = least = best = 0  # The cost over the first graph's, its least, and where that was.
        for attempt in range(tries):
            v = rng.randrange(len(rows))
            if not rows[v]:
                continue
            # Three complementations pivot on an edge, which often helps where no single one does.
            moves = [v] if rng.random() < 0.6 else [v, rng.choice(list(ones(rows[v]))), v]
            after = rows[:]
            change = sum([_complement(after, u, coupled) for u in moves])
            if change <= 0 or rng.random() < (_UPHILL_CHANCE * (1 - attempt / tries)) ** change:
                rows, excess = after, excess + change
                walk += moves
                if excess <= least:
                    least, best = excess, len(walk)
        for v in walk[:best]:
            phases = [quarter_turn(u, 1) for u in ones(self.rows[v])]
            self.undone += [Op("h", (v,)), quarter_turn(v, -1), Op("h", (v,)), *phases]
            _complement(self.rows, v)

    def disentangle(self, rng: random.Random, depth_weight: float) -> None:
        """Remove every edge, each time by the gate that removes most.

        Args:
            rng: Breaks ties.
            depth_weight: How many removed edges it is worth for a gate to come one layer sooner.
        """
        rows, layer = self.rows, [0] * len(self.rows)
        while any(rows):
            best = (-math.inf, 0, 0, 0)  # The score, the control, the target and the edges toggled.
            for c, row in enumerate(rows):
                near, degree = row, row.bit_count()
                for u in ones(row):
                    near |= rows[u]
                for t in ones(near & ~(1 << c)):
                    joined, mask = row >> t & 1, rows[t] & ~(1 << c)
                    mask |= joined << t
                    gain = degree - (row ^ mask).bit_count()
                    if gain < joined:
                        gain, mask = joined, 1 << t
                    if gain > 0:
                        score = gain + rng.random() - depth_weight * max(layer[c], layer[t])
                        if score > best[0]:
                            best = score, c, t, mask
            _, c, t, mask = best
            self._undo(c, t, mask)
            layer[c] = layer[t] = max(layer[c], layer[t]) + 1
            self.sparsify(min(len(rows), 8), rng)  # Only a few tries, since they follow each gate.

    def disentangle_dense(self, depth_weight: float) -> None:
        """As :meth:`disentangle` with no complementation, by matrices, which suit a dense graph."""
        rows, n = self.rows, len(self.rows)
        joined = to_bits(rows, n).astype(np.float32)
        common, layer = joined @ joined, np.zeros(n, np.float32)
        # Allocating these afresh for each gate would take most of the time.
        scores, spare = np.empty_like(joined), np.empty_like(joined)
        while any(rows):
            # The edges that go if c gets the neighbours of t, or else loses just its edge to t.
            np.add(common, joined, out=scores)
            scores -= common.diagonal() / 2
            scores *= 2
            np.maximum(scores, joined, out=scores)
            np.fill_diagonal(scores, 0)
            if depth_weight:
                slack = layer.max() - layer
                np.minimum.outer(slack, slack, out=spare)
                spare *= scores > 0
                scores += spare
            c, t = divmod(int(scores.argmax()), n)
            mask = rows[t] & ~(1 << c) | (rows[t] >> c & 1) << t
            is_gain = (rows[c] ^ mask).bit_count() < rows[c].bit_count()
            self._undo(c, t, mask if is_gain else 1 << t)
            layer[c] = layer[t] = max(layer[c], layer[t]) + depth_weight
            new = to_bits([rows[c]], n)[:, 0].astype(np.float32)
            common += np.matmul(np.stack([new, joined[c]]).T, [new, -joined[c]], out=spare)
            joined[c] = joined[:, c] = new
            common[c] = common[:, c] = joined @ new

    def _undo(self, c: int, t: int, mask: int) -> None:
        """Toggle the edges from ``c`` to ``mask``: ``t``, its other neighbours, or both."""
        if mask == 1 << t:
            self.undone.append(Op("cz", (c, t)))
        elif mask >> t & 1:  # A CZ and a CX on the same qubits make one controlled Y.
            phases = [quarter_turn(c, 1), quarter_turn(t, 1)]
            self.undone += [*phases, Op("cx", (c, t)), quarter_turn(t, -1)]
        else:
            self.undone.append(Op("cx", (c, t)))
        self._toggle(c, mask)

    def _toggle(self, v: int, mask: int) -> None:
        self.rows[v] ^= mask
        for u in ones(mask):
            self.rows[u] ^= 1 << v


def _complement(rows: list[int], v: int, coupled: Sequence[int] = ()) -> int:
    """Complement the edges among the neighbours of ``v``, and return the change in their cost."""
    change, around = 0, rows[v]
    for u in ones(around):
        old = rows[u]
        rows[u] = new = old ^ around ^ 1 << u
        change += new.bit_count() - old.bit_count()
        if coupled:
            change += _OFF_MAP_COST * (
                (new & ~coupled[u]).bit_count() - (old & ~coupled[u]).bit_count()
            )
    return change // 2
