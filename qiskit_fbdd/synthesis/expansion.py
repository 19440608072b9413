"""Rewriting gates and swaps as CX, CZ and one-qubit gates."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from .program import FRAME, Op, Program

_T = math.pi / 4


def in_pairs(program: Program) -> Program:
    """Return the same program with CX and CZ as its only gates on several qubits."""
    return replace(program, ops=[part for op in program.ops for part in _expanded(op)])


def _expanded(op: Op) -> list[Op]:
    """The parts that undo each other are frame gates, and the others keep the gate's role."""
    if len(op.qubits) == 1 or op.name in ("cx", "cz"):
        return [op]
    *_, control, target = op.qubits
    h, flip = Op("h", (target,), (), FRAME), Op("cx", (control, target), (), FRAME)

    def turn(name: str, qubit: int, *angles: float) -> Op:
        return Op(name, (qubit,), angles, op.role)

    if op.name == "cp":
        half = op.params[0] / 2
        return [
            turn("p", control, half),
            flip,
            turn("p", target, -half),
            flip,
            turn("p", target, half),
        ]
    if op.name == "ch":
        tilt, back = (Op("ry", (target,), (angle,), FRAME) for angle in (-_T, _T))
        return [tilt, Op("cz", op.qubits, (), op.role), back]
    if op.name == "cu":
        theta, phi, lam, gamma = op.params
        return [
            turn("p", control, gamma + (lam + phi) / 2),
            turn("p", target, (lam - phi) / 2),
            flip,
            turn("u", target, -theta / 2, 0, -(phi + lam) / 2),
            flip,
            turn("u", target, theta / 2, phi, 0),
        ]
    first = op.qubits[0]
    t, back = turn("p", target, _T), turn("p", target, -_T)
    if op.name == "rccx":
        return [h, t, flip, back, Op("cx", (first, target), (), op.role), t, flip, back, h]
    assert op.name == "ccx"
    other, joint = Op("cx", (first, target), (), FRAME), Op("cx", (first, control), (), FRAME)
    on_controls = [
        turn("p", control, _T),
        joint,
        turn("p", first, _T),
        turn("p", control, -_T),
        joint,
    ]
    return [h, flip, back, other, t, flip, back, other, t, h, *on_controls]


def with_swaps_merged(ops: Sequence[Op], zero: Iterable[int]) -> list[Op]:
    """Return the gates with each swap as CX gates, given the qubits that start in ``|0>``.

    A swap takes three, but only one more beside a CX or CZ on the same pair, two where one qubit is
    still ``|0>``, and none where both are.
    """
    fresh = set(zero)
    singles: defaultdict[int, list[Op]] = defaultdict(list)  # One-qubit gates that are still due.
    slots: list[list[Op]] = []
    last: dict[int, list[Op]] = {}  # The slot that last joined each qubit to another.
    for op in ops:
        if len(op.qubits) == 1:
            singles[op.qubits[0]].append(op)
            continue
        a, b = op.qubits
        slot = last.get(a) if last.get(a) is last.get(b) else None
        if op.name == "swap":
            singles[a], singles[b] = _moved(singles[b], a), _moved(singles[a], b)
            if a in fresh or b in fresh:
                empty, full = (a, b) if a in fresh else (b, a)
                if full in fresh:
                    continue
                slots.append([Op("cx", (full, empty)), Op("cx", (empty, full))])
                fresh ^= {a, b}
                last[a], last[b] = [], []
            elif slot is not None and len(slot) == 1 and slot[0].name != "swap":
                slot += [op]
            else:
                slots.append([op])
                last[a] = last[b] = slots[-1]
            continue
        fresh -= {a, b}
        if slot is not None and [step.name for step in slot] == ["swap"]:
            # The gate goes before the swap, on the other qubits, where the two merge.
            place = next(k for k in reversed(range(len(slots))) if slots[k] is slot)
            slots[place:place] = [_moved(singles.pop(a, []), b) + _moved(singles.pop(b, []), a)]
            slot.insert(0, op._replace(qubits=(b, a)))
        else:
            slots += [singles.pop(a, []) + singles.pop(b, []), [op]]
            last[a] = last[b] = slots[-1]
    return [op for slot in [*slots, *singles.values()] for op in _without_swap(slot)]


def _moved(ops: list[Op], qubit: int) -> list[Op]:
    return [op._replace(qubits=(qubit,)) for op in ops]


def _without_swap(slot: list[Op]) -> list[Op]:
    if not slot or slot[-1].name != "swap":
        return slot
    *gates, swap = slot
    a, b = slot[0].qubits
    there, back = (Op("cx", pair, (), FRAME) for pair in [(a, b), (b, a)])
    if not gates:
        return [there, back, there]
    if gates[0].role is not FRAME and swap.role is FRAME:
        return [*gates, there, back, there]
    if gates[0].name == "cx":
        return [back, there]
    return [Op("h", (b,), (), FRAME), back, there, Op("h", (a,), (), FRAME)]
