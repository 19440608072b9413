"""The gates of :mod:`multi_controlled`, with the fewest T gates in place of the fewest CX.

A sign takes no rotation if there is any other qubit to borrow, and a phase takes one if there is a
clean ancilla. Otherwise each qubit takes two.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

from ..cost import Cost
from ..program import FRAME, SCALED, Op, Program, inverted
from . import multi_controlled

MAX_SIGN_WITHOUT_ANCILLA = 3
"""Up to a CCZ, a sign is made of Clifford and T gates on its own qubits."""

MAX_PHASE_WITHOUT_ANCILLA = 1
"""On one qubit, a phase is a single rotation already."""

_MAX_HALVED = 64
"""Halving the angle takes T gates quadratic in the qubits. Past this, Qiskit's sign is as cheap."""


@lru_cache(maxsize=256)
def sign_on_ones(k: int, clean: int, dirty: int) -> Program:
    """Return a multi-controlled Z."""
    if k <= MAX_SIGN_WITHOUT_ANCILLA:
        return multi_controlled.sign_on_ones(k, 0, 0)
    options = multi_controlled.signs_by_qiskit(k, clean, dirty)
    if not options or (k <= _MAX_HALVED and not clean + dirty):
        options.append(phase_on_ones(k, 0, 0).with_angle(math.pi))
    return min(options, key=lambda program: (Cost.of(program.ops).all_t, program.cx))


@lru_cache(maxsize=256)
def phase_on_ones(k: int, clean: int, dirty: int) -> Program:
    """Return a multi-controlled phase gate, by the oracle's angle."""
    borrowed = range(k + clean, k + clean + dirty)
    if clean and k > MAX_PHASE_WITHOUT_ANCILLA:
        flip = cheapest_flip(range(k), k, borrowed)
        return Program([*flip, Op("p", (k,), (1,), SCALED), *inverted(flip)])

    def rz_under(controls: Sequence[int], target: int, angle: float) -> list[Op]:
        if not controls:
            return [Op("rz", (target,), (angle,))]
        flip = cheapest_flip(controls, target, [*range(target + 1, k), *borrowed])
        half = Op("rz", (target,), (angle / 2,))
        return [half, *flip, *inverted([*flip, half])]

    return multi_controlled.by_halving(k, rz_under)


def cheapest_flip(controls: Sequence[int], target: int, dirty: Sequence[int]) -> list[Op]:
    """A multi-controlled X up to relative phases, with no rotation."""
    if len(controls) <= 3:
        return multi_controlled.relative_phase_flip(controls, target)
    # The first control turns a sign under the others into a flip, and is borrowed in between.
    first, *others = controls
    borrowed = [first, *dirty[: len(others)]]
    sign = Program()
    sign.extend(sign_on_ones(len(controls), 0, len(borrowed)), [*others, target, *borrowed])
    reflection = multi_controlled.z_to_y(first, target)
    return [op.with_role(FRAME) for op in reflection + sign.ops + reflection]
