"""Writing a program so that Qiskit's Clifford+T pipeline sees every exact gate as one.

That pipeline approximates each angle that is no multiple of pi/4, even where two of them add up to
one that is.
"""

from __future__ import annotations

import math
from dataclasses import replace

from .cost import eighth_turns
from .program import FRAME, SCALED, Op, Program

_NAMED = ("", "t", "s", "s t", "z", "z t", "sdg", "tdg")
"""The gates for each multiple of pi/4."""


def with_named_gates(program: Program) -> Program:
    """Return the same unitary, with each rotation by a multiple of pi/4 as Clifford and T gates."""
    result = replace(program, ops=[], is_clifford_t=True)
    for op in _merged(program, result):
        if op.role is SCALED or op.name not in ("p", "cp", "ry"):
            result.ops.append(op)
        elif op.name == "cp":
            k = eighth_turns(op.params[0] / 4)  # The angle is k times pi, so it is CZ to the k.
            result.ops += [op] if k is None else [Op("cz", op.qubits, (), op.role)] * (k % 2)
        elif (k := eighth_turns(op.params[0])) is None:
            result.ops.append(op)
        elif op.name == "p":
            result.ops += [Op(name, op.qubits, (), op.role) for name in _NAMED[k % 8].split()]
        else:
            names = f"sdg h {_NAMED[k % 8]} h s".split() if k % 8 else []
            result.ops += [Op(name, op.qubits, (), op.role) for name in names]
            _add_phase(result, op, -k * math.pi / 8)
    return result


def _merged(program: Program, result: Program) -> list[Op]:
    """Return the gates with ``p`` and ``ry`` as the only rotations, and neighbours added up."""
    ops: list[Op] = []
    last: dict[int, int] = {}
    for whole in program.ops:
        for op in _parts(whole, result):
            before = ops[last[op.qubits[0]]] if op.qubits[0] in last else None
            if (
                op.name in ("p", "ry")
                and before
                and (before.name, before.role) == (op.name, op.role)
            ):
                ops[last[op.qubits[0]]] = op._replace(params=(before.params[0] + op.params[0],))
            else:
                last.update(dict.fromkeys(op.qubits, len(ops)))
                ops.append(op)
    return ops


def _parts(op: Op, result: Program) -> list[Op]:
    """Split a rotation, and add the global phase that this leaves to ``result``."""
    if op.role is SCALED or op.name not in ("rz", "u"):
        return [op]
    if op.name == "rz":
        _add_phase(result, op, -op.params[0] / 2)
        return [op._replace(name="p")]
    theta, phi, lam = op.params
    k = eighth_turns(theta)
    # Where theta is a multiple of pi, lambda moves past the Ry and joins phi.
    if k is not None and k % 8 == 0:
        phi, lam = phi + lam, 0.0
    elif k is not None and k % 8 == 4:
        _add_phase(result, op, lam)
        phi, lam = phi - lam, 0.0
    angles = (("p", lam), ("ry", theta), ("p", phi))
    return [Op(name, op.qubits, (angle,), op.role) for name, angle in angles if angle]


def _add_phase(result: Program, op: Op, angle: float) -> None:
    """Add the global phase that rewriting a gate has left."""
    result.phase += angle
    if op.role is FRAME:
        result.frame_phase += angle
