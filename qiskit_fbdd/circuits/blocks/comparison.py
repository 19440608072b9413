"""Phases that count only where a weighted sum of bits reaches a bound, on few ancillas.

Each binary digit of the sum is read off a phase, as in Draper's adder (arXiv:quant-ph/0008033),
and the top digit is the flag. Meanwhile the bits and the digits form a *chain*, in which each wire
holds the XOR of two neighbours. So a qubit steps from its XOR with one bit to its XOR with the next
by one CX, where a controlled phase would take two.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise

from ...diagrams.core.bits import members
from ..program import FRAME, Op, Program, count_cx, inverted


class Comparison:
    """Whether ``sum(weight * qubit) >= bound``, which must hold on some inputs but not on all."""

    def __init__(self, weights: Mapping[int, int], bound: int, first_ancilla: int) -> None:
        """Take the weight of each qubit, which may be negative. None is zero, and one is odd."""
        self._weights = weights
        least = sum(min(w, 0) for w in self._weights.values())
        most = sum(max(w, 0) for w in self._weights.values())
        top = max(bound - least - 1, most - bound).bit_length()
        self._offset = (1 << top) - bound  # With this added, digit `top` says whether it holds.
        # The low digits do not depend on multiples of high powers of two, so they skip these.
        self._bits = sorted(weights, key=lambda q: -(self._weights[q] & -self._weights[q]))
        self._chain = [*self._bits, *range(first_ancilla, first_ancilla + top)]
        self.flag, self.num_ancillas = first_ancilla + top, top + 1

    def around(self, angles: Mapping[int, float], plain: Program) -> Program:
        """Return gates that add ``angles[mask]`` to the phase where ``flag ^ parity`` is odd.

        Args:
            angles: By masks of qubits, without the flag.
            plain: Gates that do so where no chain is in the way. They are used if that is cheaper.
        """
        links = [Op("cx", (b, a), (), FRAME) for a, b in pairwise(self._chain)]
        place = {q: k for k, q in enumerate(self._chain[::-1])}
        # Sorted along the chain, one mask differs from the next on few wires.
        masks = sorted(angles, key=lambda m: sorted(place.get(q, -1 - q) for q in members(m))[::-1])
        # The flag is undone as it ends, so only the qubits outside the chain must be taken off it.
        end = sum(1 << q for q in members(masks[-1]) if q in place)
        moves = [self._wires(a ^ b) for a, b in pairwise([0, *masks, end])]
        if sum(map(int.bit_count, moves)) > 2 * len(links) + count_cx(plain.ops):
            compute = self._compute(0) + links[::-1]
            return Program([*compute, *plain.ops, *inverted(compute)])
        program = Program(self._compute(0))
        for move, mask in zip(moves, [*masks, None]):
            program.ops += [Op("cx", (q, self.flag), (), FRAME) for q in members(move)]
            if mask is not None:
                program.add("p", self.flag, params=(angles[mask],))
        program.ops += inverted(self._compute(end))
        return program

    def _wires(self, mask: int) -> int:
        """Return the wires whose XOR is a parity of the qubits, once the chain is made."""
        is_odd = 0
        for q in self._chain:
            is_odd, was_odd = is_odd ^ mask >> q & 1, is_odd
            mask ^= was_odd << q
        return mask

    def _compute(self, added: int) -> list[Op]:
        """Return gates that make the chain, and put ``flag ^ parity(added)`` on the flag's qubit.

        They leave a phase that depends on the input, but not on ``added``.
        """
        program, chain = Program(), self._bits[:]
        program.ops += [Op("s", (q,)) for q in members(added)]
        program.ops += [Op("cx", (b, a)) for a, b in pairwise(chain)]
        weights = dict(self._weights)
        for k, digit in enumerate([*self._chain[len(chain) :], self.flag]):
            # The phase, in half turns, that each qubit gives this digit. Lower digits subtract
            # themselves, so that the total is a whole number of half turns.
            turns = {q: weights[q] % (2 << k) / (1 << k) for q in chain}
            if digit == self.flag:
                turns.update({q: turns[q] + 1 for q in members(added)})
            first = next(index for index, q in enumerate(chain) if turns[q])
            program.add("h", digit)  # No CX changes |+>, so the walk may start anywhere.
            for q in chain[first:]:
                if turns[q]:
                    program.add("p", digit, params=(-math.pi * turns[q] / 2,))
                program.add("cx", q, digit)
            own = self._offset % (2 << k) / (1 << k) + sum(turns.values()) / 2
            program.add("p", digit, params=(math.pi * (own % 2),))
            program.add("h", digit)
            if digit != self.flag:
                program.add("cx", digit, chain[-1])
                chain.append(digit)
                weights[digit] = -(1 << k)
        return [op.with_role(FRAME) for op in program.ops]
