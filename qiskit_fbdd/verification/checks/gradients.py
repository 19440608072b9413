"""Simulating a large phase gradient by one of its basis states.

Adding ``a`` to a gradient of ``b`` bits multiplies it by ``exp(2 pi i a / 2^b)``. So if the gates
on the register do nothing but add, it can hold any one number instead: whatever it has gained is
read off as that phase, and taken away again, before amplitudes can interfere. That the gates only
add is tested by requiring the same amplitudes from many numbers.
"""

from __future__ import annotations

import math
import random
from dataclasses import replace

import numpy as np

from ...diagrams.core.bits import to_integers
from ...diagrams.table import NodeTable
from ..expected.states import State
from ..flat_circuit import ZERO_ENTRY, FlatCircuit, MatrixGate, Readout, is_permutation
from ..outcome import TOLERANCE, Outcome
from ..sampling.probes import Probe, covering_probes
from ..simulators import sparse
from .base import Check
from .states import nonzero_output, ratios_to

_MOST_SIMULATED = 8
"""A gradient of up to this many bits is simulated in full: it multiplies the terms by 256."""

_MAX_PAIRS, _PAIR_GATES = 8192, 2 * 10**8
"""Limits on probes times numbers, and on those times gates, which take a few seconds."""


class GradientCheck(Check):
    """Checks a state with one number for its gradient, and then that the number does not matter.

    Args:
        circuit: The circuit, from :func:`without_wide_gradients`.
        check: The check of that circuit's state.
        wanted: The state.
        seed: Seeds the choice of inputs.
    """

    def __init__(self, circuit: FlatCircuit, check: Check, wanted: State, seed: int) -> None:
        self._circuit, self._check, self._wanted, self._seed = circuit, check, wanted, seed

    @property
    def methods(self) -> tuple[str, ...]:
        """The simulators that can follow a ``Readout``."""
        return ("sparse", "product")

    def run(self, method: str) -> Outcome:
        """Check the state for one number, and if it is right, try the other numbers."""
        return self._with_other_numbers(self._check.run(method))

    def _with_other_numbers(self, outcome: Outcome) -> Outcome:
        outcome = outcome._replace(exhaustive=False, method="phase_gradient")
        if not outcome.passes:
            return outcome
        readouts = [matrix for matrix, _ in self._circuit.gates if isinstance(matrix, Readout)]
        # A carry into bit k grows with the bits below. So a run of ones or zeros that ends at or
        # after k gives that bit's full adder every combination of inputs that it can have.
        runs = [(1 << k) - 1 for k in range(max(len(r.register) for r in readouts))]
        numbers = np.array([readouts[0].numbers[0], *runs, *(~run for run in runs)])
        circuit = _renumbered(self._circuit, numbers)
        count = min(_MAX_PAIRS, _PAIR_GATES // len(circuit.gates)) // len(numbers)
        probes = self._probes(max(count, 4))
        leak = _entanglement(circuit, probes, len(numbers), 0)
        # The ancillas must come back clean from other inputs too, which get fewer probes.
        others = (
            (1 << circuit.num_data) - 1,
            random.Random(self._seed).getrandbits(circuit.num_data),
        )
        for start in others:
            fewer = probes[: max(count // 4, 4)]
            leak = max(leak, _entanglement(circuit, fewer, len(numbers), start))
        # The check's own tolerance may be looser, but these amplitudes are exact.
        if leak < TOLERANCE:
            return outcome
        return outcome._replace(leak=max(leak, outcome.tolerance))

    def _probes(self, count: int) -> list[Probe]:
        rng = random.Random(self._seed)
        if isinstance(self._wanted, NodeTable):
            probes = [p for p in covering_probes(self._wanted, count, rng)[0] if p.in_support]
        else:
            values, bits, _ = nonzero_output(self._circuit)
            pairs = zip(to_integers(bits), values)
            probes = [Probe(x, np.log(value), True, abs(value)) for x, value in pairs]
        return rng.sample(probes, min(count, len(probes)))


def _entanglement(circuit: FlatCircuit, probes: list[Probe], num_numbers: int, start: int) -> float:
    """Return how far the ancillas are from clean, by the probes' amplitudes for ``|start>``.

    An amplitude that depends on the gradient's number means that the register is left entangled.
    """
    repeated = [probe for probe in probes for _ in range(num_numbers)]
    logs, leaks = sparse.run_to(circuit.inverse, [probe.x for probe in repeated], start)
    ratios = ratios_to(repeated, logs.conj()).reshape(-1, num_numbers)
    changes = np.abs(ratios - ratios[:, :1]).max(axis=1) / np.maximum(1, np.abs(ratios[:, 0]))
    return float(max(leaks.max(), (changes * [probe.weight for probe in probes]).max()))


def without_wide_gradients(circuit: FlatCircuit, seed: int) -> FlatCircuit:
    """Return the circuit with a random number in place of each large gradient, if it has any."""
    number = np.random.default_rng(seed).integers(2**62, size=1)
    gates: list[MatrixGate] = []
    index, readout = 0, None
    while index < len(circuit.gates):
        matrix, qubits = circuit.gates[index]
        if register := _register(circuit, index, undone=readout):
            opened = Readout(register, number)
            pair = [(opened._replace(toggles=True), register), (opened, register)]
            gates += pair[::-1] if readout else pair
            index, readout = index + len(register), None if readout else opened
            continue
        # A gate that makes amplitudes interfere needs their phases, so read the register first.
        mixes = readout is not None and qubits[-1] < circuit.num_data and not is_permutation(matrix)
        around: list[MatrixGate] = [(readout, readout.register)] if readout and mixes else []
        gates += [*around, (matrix, qubits), *around]
        index += 1
    has_readouts = any(isinstance(matrix, Readout) for matrix, _ in gates)
    return replace(circuit, gates=gates, has_readouts=True) if has_readouts else circuit


def _renumbered(circuit: FlatCircuit, numbers: np.ndarray) -> FlatCircuit:
    gates = [
        (matrix._replace(numbers=numbers) if isinstance(matrix, Readout) else matrix, qubits)
        for matrix, qubits in circuit.gates
    ]
    return replace(circuit, gates=gates)


def _register(circuit: FlatCircuit, start: int, undone: Readout | None) -> tuple[int, ...]:
    """Return the ancillas, lowest bit first, on which a gradient is made or undone from here."""
    gates = circuit.gates
    if undone is not None:
        register = undone.register
        run = gates[start : start + len(register)] if gates[start][1] == register[:1] else []
        wanted = (
            (_gradient_gate(len(register) - 1 - k).conj().T, (q,)) for k, q in enumerate(register)
        )
        return register if len(run) == len(register) and all(map(_is_same, run, wanted)) else ()
    found: list[int] = []
    while start + len(found) < len(gates):
        qubits = (gate := gates[start + len(found)])[1]
        is_new = len(qubits) == 1 and qubits[0] >= circuit.num_data and qubits[0] not in found
        if not (is_new and _is_same(gate, (_gradient_gate(len(found)), qubits))):
            break
        found += qubits
    return tuple(found[::-1]) if len(found) > _MOST_SIMULATED else ()


def _gradient_gate(k: int) -> np.ndarray:
    """Return the gate that makes bit ``k`` of a gradient, counted from the highest."""
    turn = np.exp(-1j * math.pi / 2**k)
    return np.array([[1, -1], [turn, turn]]) / math.sqrt(2)


def _is_same(gate: MatrixGate, other: MatrixGate) -> bool:
    return gate[1] == other[1] and bool(np.abs(gate[0] - other[0]).max() < ZERO_ENTRY)
