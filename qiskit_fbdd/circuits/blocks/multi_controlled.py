"""A phase on one pattern of k qubits, using whatever other qubits there are.

Each program acts on the k qubits, then the clean ancillas, then the borrowed (dirty) ones.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from qiskit import synthesis

from ..program import FRAME, SCALED, Op, Program, inverted
from . import parity_walks
from .rotations import walk_gates

_SYNTHESES = (
    *("1_clean_kg24", "n_clean_m15"),
    *("1_dirty_kg24", "n_dirty_m15", "n_dirty_i15"),
    *("noaux_sp22", "noaux_hp24"),
)
"""Qiskit's functions ``synth_mcx_...``, for clean ancillas, for dirty ones and for none."""

MAX_WITHOUT_ANCILLA = 4
"""On up to this many qubits, the ``2**k - 2`` CX of a Gray code walk leave no use for ancillas."""

_MAX_UNBORROWED = 11
"""With more controls than this, borrowing qubits takes fewer CX than relative phases alone."""

_MAX_HALVED = 40
"""Past this, halving the angle takes far more CX than Qiskit's signs, and is not worth building."""

_MAX_RECURSIVE_RZ = 24
"""Past this, the linear construction of an Rz takes over a tenth fewer CX than the recursion."""


def estimate(k: int, clean: int, dirty: int, sign: bool) -> int:
    """Return about how many CX :func:`sign_on_ones` or :func:`phase_on_ones` takes.

    Args:
        k: The number of qubits that are tested.
        clean: The number of clean ancillas.
        dirty: The number of qubits that may be borrowed.
        sign: Whether the phase is -1. Otherwise it is the oracle's angle.
    """
    if sign and k == 2:
        return 1
    if k <= MAX_WITHOUT_ANCILLA:
        return max(0, 2**k - 2)
    if not sign and clean:  # A flip of the ancilla, a controlled phase, and the flip again.
        return 2 * estimate(k, clean - 1, dirty + 1, True) + 2
    # The rest approximate the counts of the constructions below, and of Qiskit's syntheses.
    halving_cx = min(k**3 // 4, 8 * k * k)
    if not sign:
        return halving_cx
    if not clean + dirty:
        return min(halving_cx, 130 * k)
    if clean:
        return 6 * k - 12
    return 8 * k - 20 if dirty >= k // 2 - 1 else 12 * k - 30


def sign_on_ones(k: int, clean: int, dirty: int) -> Program:
    """Return the cheapest multi-controlled Z among Qiskit's syntheses and the phase gate's."""
    return _sign_on_ones(k, clean, min(dirty, k))


def phase_on_ones(k: int, clean: int, dirty: int) -> Program:
    """Return a multi-controlled phase gate, by the oracle's angle."""
    return _phase_on_ones(k, clean, min(dirty, k))


@lru_cache(maxsize=256)
def _sign_on_ones(k: int, clean: int, dirty: int) -> Program:
    if not k:
        return Program(phase=math.pi)
    if k <= 2:
        return Program([Op("c" * (k - 1) + "z", tuple(range(k)))])
    options = signs_by_qiskit(k, clean, dirty) if k > MAX_WITHOUT_ANCILLA else []
    if not options or k <= _MAX_HALVED:
        options.insert(0, _phase_on_ones(k, 0, 0).with_angle(math.pi))  # First, to win a tie.
    return min(options, key=lambda program: program.cx)


def signs_by_qiskit(k: int, clean: int, dirty: int) -> list[Program]:
    """Return a multi-controlled Z from each of Qiskit's syntheses that suits these ancillas."""
    options = []
    for name in _SYNTHESES:
        ancillas = clean if "clean" in name else clean + dirty
        # Those for no ancilla are slow to build, and older versions of Qiskit lack some names.
        if bool(ancillas) != ("noaux" in name) and hasattr(synthesis, f"synth_mcx_{name}"):
            circuit = getattr(synthesis, f"synth_mcx_{name}")(k - 1)
            if circuit.num_qubits <= k + ancillas:
                program = Program()
                program.add("h", k - 1)
                program.add_circuit(circuit, range(circuit.num_qubits))
                program.add("h", k - 1)
                options.append(program)
    return options


@lru_cache(maxsize=256)
def _phase_on_ones(k: int, clean: int, dirty: int) -> Program:
    if not k:
        return Program(scaled_phase=1)
    last, borrowed = k - 1, range(k + clean, k + clean + dirty)
    if clean and k > MAX_WITHOUT_ANCILLA:
        flip = _flip(range(last), k, range(k + 1, k + clean), [last, *borrowed])
        return Program([*flip, Op("cp", (k, last), (1,), SCALED), *inverted(flip)])
    return by_halving(k, _rz_under)


def by_halving(k: int, rz_under: Callable[[Sequence[int], int, float], list[Op]]) -> Program:
    """Return a multi-controlled phase gate, given a way to write a multi-controlled Rz."""
    # An Rz on each qubit under those before it leaves half its angle on them.
    ops = [op for t in range(k) for op in rz_under(range(t), t, 0.5 ** (k - 1 - t))]
    # With phase gates in place of the Rz gates, no global phase is left to write.
    ops = [op._replace(name="p") if op.name == "rz" and op.role is not FRAME else op for op in ops]
    return Program(ops).scaled()


def _rz_under(controls: Sequence[int], target: int, angle: float) -> list[Op]:
    """An Rz where all the controls are 1, with no other qubit."""
    k = len(controls)
    if k <= 3:
        return walk_gates("rz", target, controls, parity_walks.gray(angle * np.eye(1 << k)[-1]))
    first, second = controls[: k // 2], controls[k // 2 :]
    if k > _MAX_RECURSIVE_RZ:
        # Linear in k (Vale et al., arXiv:2302.06377): each half borrows the other.
        flips = [_flip(first, target, (), second), _flip(second, target, (), first)]
        ops: list[Op] = []
        for j, flip in enumerate([*flips, *map(inverted, flips)]):
            ops += [Op("rz", (target,), ((-1) ** j * angle / 4,)), *flip]
        return ops
    half, flip = _rz_under(first, target, angle / 2), relative_phase_flip(second, target)
    return half + flip + inverted(half) + inverted(flip)


def relative_phase_flip(controls: Sequence[int], target: int) -> list[Op]:
    """A multi-controlled X up to relative phases, as Maslov's (arXiv:1508.03273)."""
    if len(controls) <= 2:
        return [Op(("x", "cx", "rccx")[len(controls)], (*controls, target), (), FRAME)]
    reflection = z_to_y(controls[0], target)
    return [
        op.with_role(FRAME)
        for op in reflection + _rz_under(controls[1:], target, math.pi) + reflection
    ]


def z_to_y(control: int, target: int) -> list[Op]:
    """A reflection that exchanges the target's Z and Y axes where the control is 1."""
    into = [Op("h", (target,), (), FRAME), Op("p", (target,), (math.pi / 4,), FRAME)]
    return [*into, Op("cx", (control, target), (), FRAME), *inverted(into)]


def cheapest_flip(controls: Sequence[int], target: int, dirty: Sequence[int]) -> list[Op]:
    """A multi-controlled X up to relative phases, which borrows qubits where that pays."""
    if len(controls) <= _MAX_UNBORROWED or not dirty:
        program = Program()
        program.extend(_relative_phase_program(len(controls)), [*controls, target])
        return program.ops
    return _flip(controls, target, (), dirty)


@lru_cache(maxsize=256)
def _relative_phase_program(k: int) -> Program:
    return Program(relative_phase_flip(range(k), k))


@lru_cache(maxsize=256)
def flip_cx(k: int) -> int:
    """Return how many CX :func:`cheapest_flip` takes for k controls, with enough to borrow."""
    return _relative_phase_program(k).cx if k <= _MAX_UNBORROWED else estimate(k + 1, 0, k, True)


def _flip(
    controls: Sequence[int], target: int, clean: Sequence[int], dirty: Sequence[int]
) -> list[Op]:
    """A multi-controlled X up to a global phase, to be undone by its inverse."""
    program = Program()
    program.add("h", target)
    program.extend(
        sign_on_ones(len(controls) + 1, len(clean), len(dirty)), [*controls, target, *clean, *dirty]
    )
    program.add("h", target)
    return [op.with_role(FRAME) for op in program.ops]
