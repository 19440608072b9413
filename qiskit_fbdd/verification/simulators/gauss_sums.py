"""The phase of one amplitude of a Clifford circuit, which a tableau does not hold.

Each gate like H adds a bit to sum over, and every qubit is then an XOR of those bits. The summand
is i to a quadratic form, so the bits can be summed out one by one (Bravyi and Gosset,
arXiv:1601.07601, appendix A).
"""

from __future__ import annotations

import cmath
import math

import numpy as np

from ...diagrams.core.bits import ones
from .. import allowance
from ..flat_circuit import FlatCircuit, is_permutation
from ..outcome import Inconclusive


class _Sum:
    """A sum over bits of a power of i. A mask is an XOR of bits, and bit 0 is the constant 1.

    The exponent has ``turns[v] * v`` for each bit ``v``, and ``2 * v * w`` for each pair of bits
    of which one is in the mask ``partners`` of the other.
    """

    def __init__(self) -> None:
        self.turns, self.partners = [0], [0]

    def new_bit(self) -> int:
        self.turns.append(0)
        self.partners.append(0)
        return 1 << len(self.turns) - 1

    def turn(self, mask: int, times: int) -> None:
        """Multiply by ``i**times`` where the mask is 1."""
        if times % 4:
            allowance.spend(mask.bit_count())
            for v in ones(mask):
                self.turns[v] += times
                if times % 2:
                    self.partners[v] ^= mask ^ 1 << v

    def negate(self, first: int, second: int) -> None:
        """Multiply by -1 where both masks are 1."""
        allowance.spend(first.bit_count() + second.bit_count())
        for v in ones(first):
            self.partners[v] ^= second
            self.turns[v] += 2 * (second >> v & 1)
        for v in ones(second):
            self.partners[v] ^= first

    def phase(self) -> complex:
        """Return the sum divided by its modulus, or 0."""
        eighths = 0
        for v in range(1, len(self.turns)):
            times, partners = self._take(v)
            if times % 2:
                eighths += 2 - times
                self.turn(partners, -times)
            elif (zero := partners ^ times // 2) == 1:
                return 0j
            elif zero:  # The terms cancel unless this XOR is 0, which fixes one of its bits.
                fixed = next(ones(zero & ~1))
                times, partners = self._take(fixed)
                self.turn(zero ^ 1 << fixed, times)
                self.negate(zero ^ 1 << fixed, partners)
        return cmath.exp(0.25j * math.pi * ((eighths + 2 * self.turns[0]) % 8))

    def _take(self, v: int) -> tuple[int, int]:
        """Remove the terms that hold a bit, and return them."""
        times, partners = self.turns[v] % 4, self.partners[v]
        self.turns[v] = 0
        self.negate(1 << v, partners)
        return times, partners


def amplitude_phase(circuit: FlatCircuit, x: int) -> complex:
    """Return the phase of ``<x|circuit|0>``, or 0, if every fused gate is a Clifford gate."""
    total, phase, wires = _Sum(), circuit.phase, [0] * circuit.num_qubits
    for matrix, qubits in circuit.fused:
        allowance.spend(20)
        inputs = [wires[q] for q in qubits]
        if is_permutation(matrix.round(9)):
            images = np.abs(matrix).argmax(axis=0).tolist()
            entries = matrix[images, range(len(matrix))]
            for place, q in enumerate(qubits):
                wires[q] = images[0] >> place & 1
                for k, mask in enumerate(inputs):
                    wires[q] ^= mask * ((images[1 << k] ^ images[0]) >> place & 1)
        elif len(qubits) == 1:
            wires[qubits[0]] = total.new_bit()
            inputs.append(wires[qubits[0]])
            entries = matrix.ravel()
        else:
            raise Inconclusive("the global phase of one of its two-qubit gates cannot be followed")
        turns = [round(cmath.phase(entry / entries[0]) * 2 / math.pi) for entry in entries]
        phase *= entries[0] / abs(entries[0])
        for k, mask in enumerate(inputs):
            total.turn(mask, turns[1 << k])
        if len(inputs) == 2 and (turns[3] - turns[2] - turns[1]) % 4:
            total.negate(*inputs)
    for q, mask in enumerate(wires):  # Summing over one more bit leaves the terms that end in x.
        total.negate(total.new_bit(), mask ^ x >> q & 1)
    return complex(phase * total.phase())
