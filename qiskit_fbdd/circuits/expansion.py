"""Rewriting gates and swaps as CX, CZ and one-qubit gates."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from .program import AND, FRAME, PREPARE, UNAND, UNPREPARE, Op, Program

_T = math.pi / 4
"""The angle of a T gate."""


def expanded_to_cx_and_cz(program: Program) -> Program:
    """Return the same program with CX and CZ as its only gates on several qubits.

    ANDs and resets become ordinary gates, because after swaps no measurement can undo them.
    """
    return replace(program, ops=[part for op in program.ops for part in _expanded(op)])


def _expanded(op: Op) -> list[Op]:
    """Expand a gate. Parts that undo each other are frame gates, and the others keep its role."""
    if op.name in (PREPARE, UNPREPARE):
        return [op._replace(name=op.standard_name)]
    if len(op.qubits) == 1 or op.name in ("cx", "cz"):
        return [op]
    *_, control, target = op.qubits
    h, flip = Op("h", (target,), (), FRAME), Op("cx", (control, target), (), FRAME)

    def one_qubit(name: str, qubit: int, *angles: float) -> Op:
        return Op(name, (qubit,), angles, op.role)

    if op.name == "cp":
        half = op.params[0] / 2
        return [
            one_qubit("p", control, half),
            flip,
            one_qubit("p", target, -half),
            flip,
            one_qubit("p", target, half),
        ]
    if op.name == "ch":
        into_z, back = (Op("ry", (target,), (angle,), FRAME) for angle in (-_T, _T))
        return [into_z, Op("cz", op.qubits, (), op.role), back]
    if op.name == "cu":
        theta, phi, lam, gamma = op.params
        return [
            one_qubit("p", control, gamma + (lam + phi) / 2),
            one_qubit("p", target, (lam - phi) / 2),
            flip,
            one_qubit("u", target, -theta / 2, 0, -(phi + lam) / 2),
            flip,
            one_qubit("u", target, theta / 2, phi, 0),
        ]
    first = op.qubits[0]
    t, back = one_qubit("p", target, _T), one_qubit("p", target, -_T)
    if op.name in ("rccx", AND, UNAND):
        return [h, t, flip, back, Op("cx", (first, target), (), op.role), t, flip, back, h]
    assert op.name == "ccx"
    other = Op("cx", (first, target), (), FRAME)
    between_controls = Op("cx", (first, control), (), FRAME)
    on_controls = [
        one_qubit("p", control, _T),
        between_controls,
        one_qubit("p", first, _T),
        one_qubit("p", control, -_T),
        between_controls,
    ]
    return [h, flip, back, other, t, flip, back, other, t, h, *on_controls]


def with_swaps_merged(ops: Sequence[Op], zero: Iterable[int]) -> list[Op]:
    """Return the gates with each swap as CX gates, given the qubits that start in ``|0>``.

    A swap takes three, but only one more beside a CX or CZ on the same pair, two where one qubit is
    still ``|0>``, and none where both are.
    """
    in_zero = set(zero)
    singles: defaultdict[int, list[Op]] = defaultdict(list)  # One-qubit gates that are still due.
    # A slot is some one-qubit gates; or a CX or CZ, a swap, or those two in that order on one pair.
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
            if a in in_zero or b in in_zero:
                empty, full = (a, b) if a in in_zero else (b, a)
                if full in in_zero:
                    continue
                slots.append([Op("cx", (full, empty)), Op("cx", (empty, full))])
                in_zero ^= {a, b}
                last[a], last[b] = [], []
            elif slot is not None and len(slot) == 1 and slot[0].name != "swap":
                slot += [op]
            else:
                slots.append([op])
                last[a] = last[b] = slots[-1]
            continue
        in_zero -= {a, b}
        if slot is not None and [step.name for step in slot] == ["swap"]:
            # The gate goes before the swap, on the other qubits, where the two merge.
            place = next(k for k in reversed(range(len(slots))) if slots[k] is slot)
            slots[place:place] = [_moved(singles.pop(a, []), b) + _moved(singles.pop(b, []), a)]
            slot.insert(0, op._replace(qubits=(b, a)))
        else:
            slots += [singles.pop(a, []) + singles.pop(b, []), [op]]
            last[a] = last[b] = slots[-1]
    _orient_swaps(slots)
    return _cancelled([op for slot in [*slots, *singles.values()] for op in _without_swap(slot)])


def _orient_swaps(slots: list[list[Op]]) -> None:
    """Orient two swaps of one pair so that their nearest CX commute with what is between them."""
    history: defaultdict[int, list[int]] = defaultdict(list)
    for index, slot in enumerate(slots):
        if not slot or len(slot[0].qubits) == 1:
            continue
        # Since the two qubits last met, `busy` must have had one gate, and `idle` none.
        for busy, idle in (slot[0].qubits, slot[0].qubits[::-1]) if slot[0].name == "swap" else ():
            if len(history[busy]) > 1 and history[idle][-1:] == history[busy][-2:-1]:
                earlier, between = (slots[k] for k in history[busy][-2:])
                if earlier[0].name == "swap":
                    pair = (idle, busy) if _axis(between[0], busy) == "x" else (busy, idle)
                    earlier[0], slot[0] = (op._replace(qubits=pair) for op in (earlier[0], slot[0]))
        for qubit in slot[0].qubits:
            history[qubit].append(index)


def _cancelled(ops: list[Op]) -> list[Op]:
    """Drop each two equal CX or CZ that have only commuting gates between them."""
    dropped: set[int] = set()
    # For each qubit: an axis, and the latest gates that all act along it.
    runs: dict[int, tuple[str | None, dict[Op, int]]] = {}
    for index, op in enumerate(ops):
        for qubit in op.qubits:
            axis = _axis(op, qubit)
            if axis is None or runs.get(qubit, (None,))[0] != axis:
                runs[qubit] = axis, {}
        seen = [runs[qubit][1] for qubit in op.qubits]
        if len(seen) == 2 and seen[0].get(op, -1) == seen[1].get(op, -2):
            dropped |= {index, seen[0].pop(op), seen[1].pop(op)}
        elif len(seen) == 2:
            seen[0][op] = seen[1][op] = index
    return [op for index, op in enumerate(ops) if index not in dropped]


def _axis(op: Op, qubit: int) -> str | None:
    """Return the Pauli on one qubit with which a gate commutes, if it plainly does."""
    if op.name == "x" or (op.name == "cx" and qubit == op.qubits[1]):
        return "x"
    return "z" if op.name in ("cx", "cz", "z", "s", "sdg", "t", "tdg", "p", "rz") else None


def _moved(ops: list[Op], qubit: int) -> list[Op]:
    return [op._replace(qubits=(qubit,)) for op in ops]


def _without_swap(slot: list[Op]) -> list[Op]:
    """Return a slot's gates, with its swap as CX gates that absorb the gate before it."""
    if not slot or slot[-1].name != "swap":
        return slot
    *gates, swap = slot
    a, b = slot[0].qubits
    there, back = (Op("cx", pair, (), FRAME) for pair in [(a, b), (b, a)])
    if not gates:
        return [there, back, there]
    if gates[0].role is not FRAME and swap.role is FRAME:  # Only the gate may get a control.
        return [*gates, there, back, there]
    if gates[0].name == "cx":
        return [back, there]
    return [Op("h", (b,), (), FRAME), back, there, Op("h", (a,), (), FRAME)]
