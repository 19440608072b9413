"""Reading values and samples off a weighted diagram (Equation 1 and Definition 6)."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..table import NodeTable
from .bits import subsets, to_integers
from .limits import MAX_DENSE_VARS, LimitError

_INPUTS_PER_JOIN = 400
"""NumPy moves this many inputs one level down in the time that it takes to join one node."""


def path_value(table: NodeTable, x: int) -> complex:
    """Equation 1: the product of the weights along the path of ``x``, or 0 if it rejects."""
    if not table.terminal(x):
        return 0j
    weights = (table.w0, table.w1)
    return math.prod((weights[bit][u] for u, bit, _ in table.path(x)), start=1 + 0j)


def amplitude(table: NodeTable, x: int) -> complex:
    """Definition 6, for a locally normalised table."""
    skipped = table.num_vars - sum(1 for _ in table.path(x))
    return path_value(table, x) * 2 ** (-skipped / 2)


def dense_amplitudes(table: NodeTable) -> np.ndarray:
    """Return all the amplitudes of a locally normalised table."""
    root2 = math.sqrt(2)
    if table.num_vars << table.num_vars < _INPUTS_PER_JOIN * table.size:
        return _all_paths_at_once(table)
    return dense_values(
        table,
        np.array(2 ** (-table.num_vars / 2), dtype=complex),
        lambda u, low, high: (low * (table.w0[u] * root2), high * (table.w1[u] * root2)),
    )


def _all_paths_at_once(table: NodeTable) -> np.ndarray:
    """Walk every input down together, which on a large diagram is quicker than node by node."""
    inputs = np.arange(1 << table.num_vars)
    var, children = np.maximum(table.var, 0), np.array([table.low, table.high])
    weights = math.sqrt(2) * np.array([table.w0, table.w1], dtype=complex)
    children[:, :2], weights[:, :2] = (0, 1), (0, 1)
    nodes = np.full(len(inputs), table.root)
    vector = np.full(len(inputs), len(inputs) ** -0.5, dtype=complex)
    for _ in range(table.num_vars):
        edges = inputs >> var[nodes] & 1, nodes
        nodes, vector = children[edges], vector * weights[edges]
    return np.where(nodes == 1, vector, 0)


def dense_values(
    table: NodeTable,
    one: np.ndarray,
    weigh: Callable[[int, np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]],
) -> np.ndarray:
    """Return each input's value: ``one`` at the 1-terminal, passed through ``weigh`` at a node."""
    n = table.num_vars
    if n > MAX_DENSE_VARS:
        raise LimitError(
            f"a dense vector of {n} qubits is over the limit of {MAX_DENSE_VARS}: "
            "use amplitude() or sample()"
        )

    # One axis for each variable, of length 1 until some node below tests it.
    def join(u: int, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        return np.concatenate(np.broadcast_arrays(*weigh(u, low, high)), axis=n - 1 - table.var[u])

    one = one.reshape((1,) * n)
    return np.broadcast_to(table.fold(np.zeros_like(one), one, join), (2,) * n).flatten()


def nonzero_amplitudes(table: NodeTable, limit: int) -> dict[int, complex] | None:
    """Return the support of a locally normalised table, unless it has over ``limit`` states."""
    n = table.num_vars

    def count(u: int, low: int, high: int) -> int:
        return ((low if table.w0[u] else 0) + (high if table.w1[u] else 0)) >> 1

    if table.fold(0, 1 << n, count) > limit:
        return None
    found: dict[int, complex] = {}
    stack = [(table.root, 0, (1 << n) - 1, 1 + 0j)]
    rows = list(zip(table.var, table.low, table.high, table.w0, table.w1))
    while stack:
        u, ones, free, value = stack.pop()
        while u > 1:
            x, low, high, w0, w1 = rows[u]
            bit = 1 << x
            free ^= bit
            if not w0:
                u, ones, value = high if w1 else 0, ones | bit, value * w1
                continue
            if w1:
                stack.append((high, ones | bit, free, value * w1))
            u, value = low, value * w0
        if u and free:
            value *= 2 ** (-free.bit_count() / 2)
            found.update((ones | chosen, value) for chosen in subsets(free))
        elif u:
            found[ones] = value
    return found


def sample(table: NodeTable, shots: int, rng: np.random.Generator) -> list[int]:
    """Measure the state of a locally normalised table, walking all the shots down together."""
    var, children = np.array(table.var), np.array([table.low, table.high])
    chance_of_one = np.abs(np.array(table.w1)) ** 2
    chance_of_one[np.array(table.w0) == 0] = 1
    bits = rng.integers(0, 2, (shots, table.num_vars), dtype=np.uint8)
    nodes = np.full(shots, table.root)
    while len(walking := np.flatnonzero(nodes > 1)):
        at = nodes[walking]
        taken = (rng.random(len(at)) < chance_of_one[at]).astype(np.uint8)
        bits[walking, var[at]] = taken
        nodes[walking] = children[taken, at]
    return to_integers(bits.T)
