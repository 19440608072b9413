"""Simulating a large phase gradient by one of its basis states.

Adding ``a`` to a gradient of ``b`` bits multiplies it by ``exp(2 pi i a / 2^b)``. So if the gates
on the register do nothing but add, it can hold any one number instead: whatever it has gained is
read off as that phase, and taken away again, before amplitudes can interfere. That the gates only
add is tested by starting from several numbers.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .steps import Reading, Step, Steps, is_permutation

_MOST_SIMULATED = 8
"""A gradient of up to this many bits is simulated amplitude by amplitude."""

_X = np.array([[0, 1], [1, 0]], dtype=complex)


def with_numbers(steps: Steps, seed: int) -> Iterator[Steps]:
    """Yield the circuit with each of a few numbers in place of its gradients, if it has any."""
    # The first two make every carry as short and as long as it can be.
    for number in (0, -1, int(np.random.default_rng(seed).integers(2**62))):
        gates: list[Step] = []
        index, reading = 0, None
        while index < len(steps.gates):
            matrix, qubits = steps.gates[index]
            register = _register(steps, index, undone=reading)
            if register:
                opened = Reading(register, number % (1 << len(register)))
                flips: list[Step] = [
                    (_X, (q,)) for k, q in enumerate(register) if opened.number >> k & 1
                ]
                gates += [(opened, register), *flips] if reading else [*flips, (opened, register)]
                index, reading = index + len(register), None if reading else opened
                continue
            mixes = (
                reading is not None and qubits[-1] < steps.num_data and not is_permutation(matrix)
            )
            around: list[Step] = [(reading, reading.register)] if reading and mixes else []
            gates += [*around, (matrix, qubits), *around]
            index += 1
        if not any(isinstance(matrix, Reading) for matrix, _ in gates):
            return
        yield replace(steps, gates=gates, has_readings=True)


def _register(steps: Steps, start: int, undone: Reading | None) -> tuple[int, ...]:
    """Return the ancillas, lowest bit first, on which a gradient is made or undone from here."""
    gates = steps.gates
    if undone is not None:
        register = undone.register
        run = gates[start : start + len(register)] if gates[start][1] == register[:1] else []
        wanted = ((_spin(len(register) - 1 - k).conj().T, (q,)) for k, q in enumerate(register))
        return register if len(run) == len(register) and all(map(_is_same, run, wanted)) else ()
    found: list[int] = []
    while start + len(found) < len(gates):
        qubits = (step := gates[start + len(found)])[1]
        is_new = len(qubits) == 1 and qubits[0] >= steps.num_data and qubits[0] not in found
        if not (is_new and _is_same(step, (_spin(len(found)), qubits))):
            break
        found += qubits
    return tuple(found[::-1]) if len(found) > _MOST_SIMULATED else ()


def _spin(k: int) -> np.ndarray:
    """Return the gate that makes bit ``k`` of a gradient, counted from the highest."""
    turn = np.exp(-1j * math.pi / 2**k)
    return np.array([[1, -1], [turn, turn]]) / math.sqrt(2)


def _is_same(step: Step, other: Step) -> bool:
    return step[1] == other[1] and bool(np.abs(step[0] - other[0]).max() < 1e-14)
