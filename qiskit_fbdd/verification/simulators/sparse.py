"""An exact simulator that stores only the nonzero amplitudes, for many inputs at once."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...diagrams.core.bits import to_bits
from .. import allowance
from ..flat_circuit import (
    PAULI_X,
    ZERO_ENTRY,
    FlatCircuit,
    MatrixGate,
    Readout,
    embedded,
    is_controlled,
    is_permutation,
)
from ..outcome import Inconclusive

_ROUNDING = 1e-12
"""Smaller amplitudes are dropped, or a solver's rounding would fill the state with terms."""

_CX = np.eye(4)[[0, 3, 2, 1]]

MAX_TERMS = 1 << 17
"""The usual limit of a run. A gate that splits this many terms takes about 20 milliseconds."""

_MANY_TERMS = 500
"""With more terms, multiplying a few gates together takes less time than applying one."""

_MAX_JOINED_QUBITS, _MAX_JOINED_GATES = 5, 48
"""Enough for an AND of four controls."""

_GATES_BETWEEN_TRIES = 4
"""Where gates do not join, trying at each would double the time."""

_MAX_BITS = 1 << 29
"""Terms times qubits, which take half a gigabyte."""


class Terms:
    """Term ``k`` is ``values[k]`` times the basis state ``bits[:, k]``, for input ``inputs[k]``."""

    def __init__(self, circuit: FlatCircuit, inputs: Sequence[int], max_terms: int) -> None:
        self._max_terms = min(max_terms, _MAX_BITS // circuit.num_qubits)
        if len(inputs) * circuit.num_qubits > _MAX_BITS:
            raise Inconclusive("the inputs take too much memory, so pass fewer `samples`")
        self._num_inputs, self._num_data = len(inputs), circuit.num_data
        self.bits = to_bits(inputs, circuit.num_qubits)
        self.inputs = np.arange(len(inputs))
        self.values = np.full(len(inputs), circuit.phase)
        # Terms are matched by a random 64-bit linear hash of how they differ from their input.
        rng = np.random.default_rng(0)
        self._keys = rng.integers(2**64, size=circuit.num_qubits, dtype=np.uint64)
        self._hashes = rng.integers(2**64, size=len(inputs), dtype=np.uint64)

    def apply(self, matrix: np.ndarray | Readout, qubits: tuple[int, ...]) -> None:
        """Apply one gate.

        Raises:
            Inconclusive: That makes too many terms.
        """
        allowance.spend(8 + len(self.values) / 500)
        if isinstance(matrix, Readout):
            self._read(matrix)
        elif len(qubits) == 2 and np.array_equal(matrix, _CX):  # Most gates of a large circuit.
            self._flip(qubits[1], self.bits[qubits[0]])
        elif len(qubits) == 1 and np.array_equal(matrix, PAULI_X):
            self._flip(qubits[0], np.ones(1, dtype=np.uint8))
        elif len(qubits) == 1 or self.bits[qubits[0]].any() or not is_controlled(matrix):
            self._multiply(matrix, qubits)

    @property
    def dirty(self) -> np.ndarray:
        """For each term, whether some ancilla is 1 in it."""
        return np.asarray(self.bits[self._num_data :].any(axis=0))

    def norms(self, chosen: np.ndarray) -> np.ndarray:
        """Return for each input the norm of its terms for which ``chosen`` is true."""
        squares = np.abs(np.where(chosen, self.values, 0)) ** 2
        return np.sqrt(np.bincount(self.inputs, squares, self._num_inputs))

    def leak(self) -> float:
        """Return the largest norm, over the inputs, of the terms in which some ancilla is 1."""
        return float(self.norms(self.dirty).max())

    def keep(self, terms: np.ndarray) -> None:
        """Drop all the other terms."""
        allowance.spend(50 + len(self.values) / 10 + self.bits.size / 700)
        self.bits, self.inputs = self.bits[:, terms], self.inputs[terms]
        self.values, self._hashes = self.values[terms], self._hashes[terms]

    def _flip(self, qubit: int, where: np.ndarray) -> None:
        self._hashes ^= where * self._keys[qubit]
        self.bits[qubit] ^= where

    def _read(self, readout: Readout) -> None:
        register, number = readout.register, readout.numbers[self.inputs % len(readout.numbers)]
        number = number % (1 << len(register))
        allowance.spend(len(register) * (10 + len(number) / 100))
        digits = [(number >> k & 1).astype(np.uint8) for k in range(len(register))]
        if readout.toggles:
            for qubit, digit in zip(register, digits):
                self._flip(qubit, digit)
            return
        held = (1 << np.arange(len(register), dtype=np.int64)) @ self.bits[list(register)]
        self.values = self.values * np.exp(2j * np.pi * ((held - number) / 2 ** len(register)))
        for qubit, digit in zip(register, digits):
            self._flip(qubit, self.bits[qubit] ^ digit)
        if len(np.unique(self._hashes)) < len(self.values):
            raise Inconclusive("the gates on a phase gradient do more than add to it")

    def _multiply(self, matrix: np.ndarray, qubits: tuple[int, ...]) -> None:
        """Apply any matrix. ``local`` is each term's column of it, and later its row."""
        allowance.spend(30 + len(self.values) / 60)
        local: np.ndarray = np.zeros(len(self.values), dtype=np.uint8)
        key_of = np.zeros(1, dtype=np.uint64)
        for k, q in enumerate(qubits):
            local |= self.bits[q] << k
            key_of = np.concatenate([key_of, key_of ^ self._keys[q]])
        # With the gate's qubits taken out, terms that it can mix have equal hashes.
        hashes = self._hashes ^ key_of.take(local)
        image, splits = np.abs(matrix).argmax(axis=0), _splits(matrix)
        factors = np.where(splits, 1, matrix[image, np.arange(len(matrix))])
        self.values = self.values * factors.take(local)
        # A unitary sends the terms that it splits to other rows than those that it only moves.
        split = np.flatnonzero(splits.take(local))
        before, local = local[split], image.astype(np.uint8).take(local)
        if len(split):
            allowance.spend(40 + len(split) / 7 + self.bits.size / 2000)
            _, first, group = np.unique(hashes[split], return_index=True, return_inverse=True)
            block = np.zeros((len(matrix), len(first)), dtype=complex)
            block[before, group] = self.values[split]
            block = matrix @ block
            rows, group = np.nonzero(np.abs(block) > _ROUNDING)
            if len(local) - len(split) + len(group) > self._max_terms:
                raise Inconclusive(f"the state has more than {self._max_terms:,} terms")
            sources = split[first[group]]
            self.values = _replaced(self.values, split, block[rows, group])
            self.bits = _replaced(self.bits, split, self.bits.take(sources, axis=1))
            self.inputs = _replaced(self.inputs, split, self.inputs[sources])
            hashes = _replaced(hashes, split, hashes[sources])
            local = _replaced(local, split, rows.astype(np.uint8))
        self._hashes = hashes ^ key_of.take(local)
        for k, q in enumerate(qubits):
            self.bits[q] = local >> k & 1


def _splits(matrix: np.ndarray) -> np.ndarray:
    """Return for each basis state whether a gate takes it to a superposition."""
    return (np.abs(matrix) > ZERO_ENTRY).sum(axis=0) > 1


def _replaced(array: np.ndarray, places: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Return an array with any number of new terms in place of some, along its last axis."""
    if len(places) == array.shape[-1]:
        return new
    shared = min(len(places), new.shape[-1])
    array[..., places[:shared]] = new[..., :shared]
    if shared < len(places):
        return np.ascontiguousarray(np.delete(array, places[shared:], axis=-1))
    return np.concatenate([array, new[..., shared:]], axis=-1)


def _joined(gates: Sequence[MatrixGate]) -> tuple[MatrixGate, int] | None:
    """Return the product of the fewest first gates that split few basis states, and their number.

    A controlled rotation touches few terms, although each of the gates in it doubles them all.
    """
    product = np.eye(1)
    wires: tuple[int, ...] = ()
    for count, (matrix, qubits) in enumerate(gates, 1):
        wider: tuple[int, ...] = (*wires, *(q for q in qubits if q not in wires))
        if len(wider) > _MAX_JOINED_QUBITS:
            break
        allowance.spend(20)
        if wider != wires:
            product = embedded(product, wires, wider) if wires else np.eye(len(matrix))
            wires = wider
        product = embedded(matrix, qubits, wires) @ product
        if 2 * np.count_nonzero(_splits(product)) <= len(product):
            return (product, wires), count
    return None


def run(circuit: FlatCircuit, inputs: Sequence[int], max_terms: int = MAX_TERMS) -> Terms:
    """Apply a circuit to each of some basis states.

    Raises:
        Inconclusive: The outputs need more than ``max_terms`` terms at some point.
    """
    terms = Terms(circuit, inputs, max_terms)
    gates, done, next_try = circuit.fused, 0, math.inf if circuit.has_readouts else 0
    while done < len(gates):
        gate, count = gates[done], 1
        if done >= next_try and len(terms.values) > _MANY_TERMS and not is_permutation(gate[0]):
            if joined := _joined(gates[done : done + _MAX_JOINED_GATES]):
                gate, count = joined
            else:
                next_try = done + _GATES_BETWEEN_TRIES
        terms.apply(*gate)
        done += count
    return terms


def run_to(
    circuit: FlatCircuit, inputs: Sequence[int], output: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return for each input the log of its amplitude on ``|output>``, and its ancillas' leak.

    Each data qubit is projected once its last gate is past, so that the terms stay few at any
    width. If the projection leaves nothing, the other value of the qubit is followed instead,
    since the ancillas must end clean there too.
    """
    count = len(inputs)
    terms, logs = Terms(circuit, inputs, MAX_TERMS), np.zeros(count, dtype=complex)
    last = dict.fromkeys(range(circuit.num_data), 0)
    last |= {q: k for k, (_, qubits) in enumerate(circuit.fused) for q in qubits if q in last}
    finished = defaultdict(list)
    for qubit, index in last.items():
        finished[index].append(qubit)

    for index, gate in enumerate(circuit.fused):
        terms.apply(*gate)
        for qubit in finished.get(index, ()):
            matches = terms.bits[qubit] == (output >> qubit & 1)
            norm = terms.norms(matches)
            logs += np.log(norm + 1e-300)
            terms.keep(np.flatnonzero(matches | (norm == 0)[terms.inputs]))
            terms.values = terms.values / np.where(norm, norm, 1)[terms.inputs]
    dirty, amplitudes = terms.dirty, np.zeros(count, dtype=complex)
    amplitudes[terms.inputs[~dirty]] = terms.values[~dirty]
    return logs + np.log(amplitudes + 1e-300), terms.norms(dirty)
