"""Shortening runs of one-qubit Clifford gates, with the global phase kept exact."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

from ..program import Op, Program
from ..two_qubits import HADAMARD

_Gate = tuple[str, tuple[float, ...]]
_Word = tuple[_Gate, ...]

_MATRICES: dict[_Gate, np.ndarray] = {
    ("h", ()): HADAMARD,
    ("x", ()): np.array([[0, 1], [1, 0]]),
    ("z", ()): np.diag([1, -1]),
    ("p", (math.pi / 2,)): np.diag([1, 1j]),
    ("p", (-math.pi / 2,)): np.diag([1, -1j]),
}


def shortened(ops: Iterable[Op], phase: float) -> Program:
    """Return the same unitary with at most three one-qubit gates in a row.

    Those given must be H, X, Z, or P by a multiple of pi/2.
    """
    program, eighths = Program(), 0
    waiting: dict[int, _Word] = {}

    def flush(qubits: Iterable[int]) -> None:
        for q in qubits:
            program.ops += [Op(name, (q,), params) for name, params in waiting.pop(q, ())]

    for op in ops:
        if len(op.qubits) > 1:
            flush(op.qubits)
            program.ops.append(op)
        else:
            (q,) = op.qubits
            waiting[q], more_eighths = _product(waiting.get(q, ()), (op.name, op.params))
            eighths += more_eighths
    flush(list(waiting))
    program.phase = phase + eighths % 8 * math.pi / 4
    return program


@cache
def _product(word: _Word, gate: _Gate) -> tuple[_Word, int]:
    """Return the shortest word for a word and then a gate, and the phase left, in eighth turns."""
    last = np.diag([1, np.exp(1j * gate[1][0])]) if gate[1] else _MATRICES[gate]
    words = _group()
    overlaps = np.einsum("kij,ij->k", np.conj(list(words.values())), last @ words[word])
    k = np.abs(overlaps).argmax()
    return list(words)[k], round(np.angle(overlaps[k]) * 4 / math.pi)


@cache
def _group() -> dict[_Word, np.ndarray]:
    """Return a shortest word for each of the 24 gates, with its matrix."""
    words: dict[_Word, np.ndarray] = {(): np.eye(2)}
    queue = list(words)
    for word in queue:
        for gate, matrix in _MATRICES.items():
            product = matrix @ words[word]
            # The overlap is 2 up to a phase for equal gates, and at most sqrt(2) otherwise.
            if all(abs(np.vdot(known, product)) < 1.9 for known in words.values()):
                words[(*word, gate)] = product
                queue.append((*word, gate))
    return words
