"""The simulators' checks of a circuit that should only give each basis state a phase."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...diagrams.core.bits import to_bits
from ..flat_circuit import FlatCircuit
from ..outcome import MPS_TOLERANCE, TOLERANCE, Inconclusive, Outcome
from ..simulators import aer, matrix_product, product, sparse
from .base import Check

RANDOM_INPUTS = 256
"""A fault that shows on one input in twenty escapes these twice in a million."""

PROOF_TRIALS = 1024
"""Gates that agree on this many random inputs are worth an attempt to prove them equal."""


class PhaseCheck(Check):
    """Compares a circuit with a diagonal unitary, on its worst input.

    A subclass says what the phases are, which inputs to sample, and how to prove them all.
    """

    def __init__(self, circuit: FlatCircuit, samples: int, seed: int) -> None:
        self._circuit, self._samples, self._seed = circuit, samples, seed
        self._doubt = ""
        """Why the sample cannot pass a circuit, if it is too weak. It can still fail one."""
        self._has_sampled = False
        """Whether a simulator has followed the whole sample, so that another would add nothing."""

    @property
    def methods(self) -> Sequence[str]:
        """A proof comes after the cheap checks of every input, and before any sampled one."""
        if aer.is_quick(self._circuit):
            return ("statevector", "proof", "sparse", "product", "matrix_product_state")
        if self._has_few_inputs:
            return ("sparse", "product", "proof", "statevector", "matrix_product_state")
        return ("proof", "sparse", "product", "statevector", "matrix_product_state")

    def statevector(self) -> Outcome:
        """Simulate one superposition of all inputs, whose random phases expose any mixing."""
        aer.require_width(self._circuit)
        start = aer.random_superposition(self._circuit.num_data, self._seed)
        got, leak = aer.run_statevector(self._circuit, start)
        ratios = got / (start * self._ideal_everywhere())
        return Outcome(np.abs(ratios - 1).max(), abs(ratios.mean()) ** 2, leak, True)

    def sparse(self) -> Outcome:
        """Simulate basis states: all of them where that is affordable."""
        inputs = self._inputs_to_try()
        return self._judge(inputs, *_run_sparse(self._circuit, inputs, inputs))

    def product(self) -> Outcome:
        """Simulate basis states that the circuit does not entangle."""
        circuit = self._circuit
        inputs = self._inputs_to_try()
        state, valid = product.run(circuit, inputs)
        bits = to_bits(inputs, circuit.num_qubits)[:, np.newaxis]
        got = np.take_along_axis(state, bits, axis=1)[:, 0].prod(axis=0) * circuit.phase
        strays = np.abs(np.take_along_axis(state, 1 - bits, axis=1)[:, 0, valid])
        kept = [x for x, is_valid in zip(inputs, valid) if is_valid]
        if kept:
            leak = strays[circuit.num_data :].max(initial=0)
            outcome = self._judge(kept, got[valid], strays.max(), leak)
            if valid.all() or outcome.distance >= TOLERANCE:
                return outcome
            self._has_sampled = False
        raise Inconclusive("the circuit entangles basis states")

    def matrix_product_state(self) -> Outcome:
        """Simulate a product superposition of all inputs, and read sampled amplitudes off it."""
        circuit = self._circuit
        inputs = self._inputs_to_try()
        angles = 2 * np.pi * np.random.default_rng(self._seed).random(circuit.num_data)
        state = matrix_product.run(circuit, np.exp(1j * np.outer(angles, [0, 1])) / math.sqrt(2))
        bits = to_bits(inputs, circuit.num_qubits)
        start = 1j * angles @ bits[: circuit.num_data] - circuit.num_data * math.log(2) / 2
        got, leak = np.exp(state.log_amplitudes(bits) - start), state.leak(circuit.num_data)
        return self._judge(inputs, got, leak, leak, MPS_TOLERANCE)

    def _ideal(self, inputs: Sequence[int]) -> np.ndarray:
        """Return the factor that each of some inputs should gain."""
        raise NotImplementedError

    def _ideal_everywhere(self) -> np.ndarray:
        """Return the factor that every input should gain."""
        raise NotImplementedError

    def _sample(self) -> list[int]:
        """Return inputs that would show a fault, and set ``_doubt`` if they are too weak."""
        raise NotImplementedError

    def _refuted(
        self, circuit: FlatCircuit, inputs: list[int], outputs: list[int], ideal: np.ndarray
    ) -> Outcome:
        """Simulate a proof's counterexample, since only that may fail a circuit."""
        outcome = self._compare(ideal, *_run_sparse(circuit, inputs, outputs), False)
        if outcome.passes:
            raise Inconclusive("the circuit's superpositions or phases are too involved to follow")
        return outcome

    @property
    def _has_few_inputs(self) -> bool:
        """Whether all of them can be simulated in a few seconds."""
        circuit, n = self._circuit, self._circuit.num_data
        # Unpacking and comparing a qubit costs about as much as 50 gates on it.
        return n <= 20 and (len(circuit.gates) + 50 * circuit.num_qubits) << n <= 1 << 28

    def _random_inputs(self, count: int) -> list[int]:
        rng = random.Random(self._seed)
        return [rng.getrandbits(self._circuit.num_data) for _ in range(count)]

    def _inputs_to_try(self) -> list[int]:
        if self._has_sampled and self._doubt:
            raise Inconclusive("it would try the same inputs")
        return self._inputs

    @cached_property
    def _inputs(self) -> list[int]:
        return list(range(1 << self._circuit.num_data)) if self._has_few_inputs else self._sample()

    def _judge(
        self,
        inputs: list[int],
        got: np.ndarray,
        stray: float,
        leak: float,
        tolerance: float = TOLERANCE,
    ) -> Outcome:
        """Compare a simulator's amplitudes. A failure stands, however poor the sample.

        ``got`` has the amplitude with which each input stays as it is, and ``stray`` is the
        largest norm that one of them sends to other basis states.
        """
        self._has_sampled = True
        outcome = self._compare(self._ideal(inputs), got, stray, leak, self._has_few_inputs)
        outcome = outcome._replace(tolerance=tolerance)
        return outcome._replace(doubt=self._doubt) if outcome.passes else outcome

    def _compare(
        self, ideal: np.ndarray, got: np.ndarray, stray: float, leak: float, exhaustive: bool
    ) -> Outcome:
        ratios = got / ideal
        distance = max(np.abs(ratios - 1).max(), stray)
        return Outcome(distance, abs(ratios.mean()) ** 2, leak, exhaustive)


def _run_sparse(
    circuit: FlatCircuit, inputs: list[int], outputs: list[int]
) -> tuple[np.ndarray, float, float]:
    """Return each output's amplitude, and the largest norms beside it and on the ancillas."""
    terms = sparse.run(circuit, inputs, max(sparse.MAX_TERMS, 8 * len(inputs)))
    same = (terms.bits == to_bits(outputs, circuit.num_qubits)[:, terms.inputs]).all(axis=0)
    got = np.zeros(len(inputs), dtype=complex)
    got[terms.inputs[same]] = terms.values[same]
    return got, float(terms.norms(~same).max()), terms.leak()
