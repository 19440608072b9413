"""Adding one register into another, modulo its size. Registers list their lowest bit first."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..program import AND, FRAME, Op, inverted


def add(addend: Sequence[int], total: Sequence[int], carries: Sequence[int]) -> list[Op]:
    """Return gates that add with one AND a bit (Gidney, arXiv:1709.06648).

    ``carries`` are clean ancillas, of which it takes one fewer than there are bits.
    """
    stages, ops = [], []
    for k, (a, b) in enumerate(zip(addend[:-1], total)):
        stage = [Op(AND, (a, b, carries[k]), (), FRAME)]
        if k:  # The majority of a, b and the carry.
            a_in, b_in, out = (Op("cx", (carries[k - 1], q), (), FRAME) for q in (a, b, carries[k]))
            stage = [a_in, b_in, *stage, out]
        stages.append(stage)
        ops += stage
    for k, stage in reversed(list(enumerate([*stages, []]))):
        ops += inverted(stage)
        ops += _xor([addend[k], carries[k - 1] if k else None], total[k])
    return ops


def add_by_carries(
    addend: Sequence[int | None], total: Sequence[int], first_ancilla: int, *, in_place: bool
) -> tuple[list[Op], int]:
    """Return a ripple-carry adder of 7 to 13 CX a bit, and the number of its clean ancillas.

    Args:
        addend: The qubit of each bit, or ``None`` for a zero. One qubit may stand for several
            bits, as the sign of a short number does.
        total: The register that is added to, which has as many bits.
        first_ancilla: The ancillas are numbered from this.
        in_place: Whether a carry overwrites an addend's qubit that no higher bit reads (Cuccaro
            et al., arXiv:quant-ph/0410184). That saves ancillas, but no measurement can undo it.
    """
    up: list[Op] = []
    down: list[Op] = []
    used = 0
    # The carry into a bit is the XOR of these two qubits, so a repeated addend bit cancels.
    carry: int | None = None
    offset: int | None = None
    for k, (a, b) in enumerate(zip(addend, total)):
        if k == len(total) - 1:
            up += _xor([carry] if a == offset else [carry, offset, a], b)
        elif carry is None and a is not None:
            carry, used = first_ancilla, 1
            up.append(Op(AND, (a, b, carry), (), FRAME))
            down = [*inverted(up), *_xor([a], b)]
        elif carry is not None:
            # The majority of a, b and a carry c is a ^ ((a ^ b) & (a ^ c)).
            stage = [op.with_role(FRAME) for op in _xor([] if a == offset else [offset, a], carry)]
            finish = _xor([carry, offset], b)
            if in_place and a is not None and a not in addend[k + 1 :]:
                stage.append(Op("rccx", (carry, b, a), (), FRAME))
                carry, offset = a, None
            else:
                stage.append(Op(AND, (carry, b, first_ancilla + used), (), FRAME))
                carry, offset, used = first_ancilla + used, a, used + 1
            up += [*_xor([a], b), *stage]
            down = [*inverted(stage), *finish, *down]
    return up + down, used


def add_by_phases(addend: Sequence[int | None], total: Sequence[int]) -> list[Op]:
    """Return an adder in the Fourier basis, with no ancilla (Draper, arXiv:quant-ph/0008033).

    The registers are as in :func:`add_by_carries`.
    """
    lowest = next((k for k, a in enumerate(addend) if a is not None), len(total))
    transform, phases = [], []
    for k in reversed(range(lowest, len(total))):
        transform.append(Op("h", (total[k],), (), FRAME))
        for j in range(lowest, k):
            transform.append(Op("cp", (total[j], total[k]), (math.pi / 2 ** (k - j),), FRAME))
        for qubit in dict.fromkeys(a for a in addend[: k + 1] if a is not None):
            half_turns = sum(2.0 ** (j - k) for j in range(k + 1) if addend[j] == qubit)
            if half_turns == 1:
                phases.append(Op("cz", (qubit, total[k])))
            else:
                phases.append(Op("cp", (qubit, total[k]), (math.pi * half_turns,)))
    return [*transform, *phases, *inverted(transform)]


def _xor(sources: Sequence[int | None], target: int) -> list[Op]:
    return [Op("cx", (source, target)) for source in sources if source is not None]
