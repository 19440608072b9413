"""CX circuits in which each of some parities appears on a wire, where a P gate gives it a phase.

The idea is from Amy, Azimzadeh and Mosca, arXiv:1712.01859. A parity is a mask of qubits.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise, permutations
from typing import TypeAlias

import numpy as np

from ...diagrams.core.bits import to_bits
from ..program import Op

ParityNetwork: TypeAlias = list[tuple[int, int]]
"""The control and the target of each CX."""

_NOISE = 0.15
"""Enough to break near ties: one parity that falls from three wires to two gains 0.4."""


def with_phases(network: ParityNetwork, angles: Mapping[int, float], num_qubits: int) -> list[Op]:
    """Return the network with a P gate where each parity first appears, and nothing after."""
    left, wires = dict(angles), [1 << q for q in range(num_qubits)]
    ops = [Op("p", (q,), (left.pop(wire),)) for q, wire in enumerate(wires) if wire in left]
    for control, target in network:
        if not left:
            break
        wires[target] ^= wires[control]
        ops.append(Op("cx", (control, target)))
        if wires[target] in left:
            ops.append(Op("p", (target,), (left.pop(wires[target]),)))
    assert not left
    return ops


def greedy(
    parities: Collection[int],
    num_qubits: int,
    rng: random.Random,
    depth_weight: float,
    spares_wires: bool = False,
) -> ParityNetwork:
    """Return a network that always shortens a shortest parity, and the others as it can.

    Args:
        parities: The masks that must each appear on some wire.
        num_qubits: The number of wires.
        rng: Breaks near ties.
        depth_weight: The penalty on a gate for each layer that comes before it.
        spares_wires: Whether to change a wire that still holds its own variable only where no
            other will do. The network is then often longer, but quicker to undo.
    """
    noise = np.random.default_rng(rng.getrandbits(32))
    rows = to_bits(list(parities), num_qubits).T.astype(float)
    network: ParityNetwork = []
    layer, is_changed = np.zeros(num_qubits), np.zeros(num_qubits, dtype=bool)
    while len(rows := rows[rows.sum(axis=1) > 1]):
        # A row is a parity, as the wires that XOR to it now. The score of a CX is the change in
        # the sum of the logarithms of their numbers, so short parities count most.
        sizes = rows.sum(axis=1)
        longer, shorter = np.log1p(1 / sizes), np.log1p(-1 / sizes)
        score = (rows.T * (shorter - longer)) @ rows + longer @ rows
        score += depth_weight * np.maximum.outer(layer, layer) + _NOISE * noise.random(score.shape)
        shortest = rows[sizes == sizes.min()]
        score[shortest.T @ shortest == 0] = np.inf
        np.fill_diagonal(score, np.inf)
        if spares_wires and np.isfinite(score[:, is_changed]).any():
            score[:, ~is_changed] = np.inf
        control, target = divmod(int(score.argmin()), num_qubits)
        rows[:, control] = rows[:, control] != rows[:, target]
        layer[[control, target]] = max(layer[control], layer[target]) + 1
        is_changed[target] = True
        network.append((control, target))
    return network


def all_pairs(qubits: Sequence[int]) -> ParityNetwork:
    """Return a network with one CX for each pair, in 2n - 3 layers."""
    return [(a, b) for k, a in enumerate(qubits) for b in qubits[k + 1 :]]


def all_pairs_on_line(line: Sequence[int]) -> ParityNetwork:
    """Return a network for every pair, with about two CX each and only between neighbours.

    Each wire holds the sum of two neighbouring variables, so adding it to the wires beside it
    exchanges the two. Exchanges in a brick pattern make all pairs meet.
    """
    network = [(b, a) for a, b in pairwise(line)]
    for step in range(len(line)):
        places = range(step % 2, len(line) - 1, 2)
        network += [(line[k], line[k - 1]) for k in places if k]
        network += [(line[k], line[k + 1]) for k in places]
    return network


def undoing(network: ParityNetwork, num_qubits: int) -> ParityNetwork:
    """Return CX gates that give every wire its own variable back."""
    wires = [1 << q for q in range(num_qubits)]
    for control, target in network:
        wires[target] ^= wires[control]
    qubits = sorted({q for gate in network for q in gate})
    gates: ParityNetwork = []

    def add(control: int, target: int) -> None:
        wires[target] ^= wires[control]
        gates.append((control, target))

    def gain(gate: tuple[int, int]) -> int:
        wrong = wires[gate[1]] ^ 1 << gate[1]
        return wrong.bit_count() - (wrong ^ wires[gate[0]]).bit_count()

    while qubits and gain(best := max(permutations(qubits, 2), key=gain)) > 0:
        add(*best)
    for k, q in enumerate(qubits):  # Gaussian elimination finishes what the greedy steps left.
        if not wires[q] >> q & 1:
            add(next(other for other in qubits[k:] if wires[other] >> q & 1), q)
        for other in qubits:
            if other != q and wires[other] >> q & 1:
                add(q, other)
    return min(gates, network[::-1], key=len)
