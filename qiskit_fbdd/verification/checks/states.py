"""The check of an exact state against its diagram, and the runs that checks of states share."""

from __future__ import annotations

import math
import random
from functools import cached_property

import numpy as np

from ...diagrams.core import semantics
from ...diagrams.core.bits import to_bits, to_integers
from ...diagrams.table import NodeTable
from ..expected.states import amplitudes_of
from ..flat_circuit import FlatCircuit
from ..outcome import MPS_TOLERANCE, TOLERANCE, Inconclusive, Outcome
from ..sampling.probes import Probe, covering_probes, random_probes
from ..simulators import aer, matrix_product, product, sparse
from ..simulators.uncomputation import restores_ancillas
from .base import Check

_LEAST_RANDOM = 64
"""This many random inputs nearly always show a fault that affects one input in ten."""

_SCATTER = 6
"""With angles rounded for a phase gradient, no path's error is this many times the RMS error."""

_RANDOM_BITS = 40_000
"""Random probes times qubits, which take a tenth of a second to draw."""

_ENTANGLED_INPUTS = 4
"""How many inputs that ``product`` cannot follow get a sparse simulation each, which is slow."""


class StateCheck(Check):
    """Compares the output for ``|0...0>`` with a diagram, and the ancillas on other inputs."""

    def __init__(self, circuit: FlatCircuit, table: NodeTable, samples: int, seed: int) -> None:
        self._circuit, self._table, self._samples, self._seed = circuit, table, samples, seed
        self._num_random = max(_LEAST_RANDOM, min(samples, _RANDOM_BITS // table.num_vars))

    @property
    def methods(self) -> tuple[str, ...]:
        """The methods, in the order in which to try them."""
        return state_methods(self._circuit)

    def statevector(self) -> Outcome:
        """Simulate ``|0...0>``, and one random superposition of all inputs."""
        got, leak = aer.run_statevector(self._circuit)
        wanted = semantics.dense_amplitudes(self._table)
        distance = math.hypot(np.linalg.norm(got - wanted), leak)
        leak = max(leak, leak_on_superposition(self._circuit, self._seed))
        return Outcome(distance, abs(np.vdot(wanted, got)) ** 2, leak, True)

    def sparse(self) -> Outcome:
        """Simulate every nonzero amplitude."""
        got, bits, leak = nonzero_output(self._circuit)
        table = self._table
        wanted = amplitudes_of(table, bits)
        # Amplitudes that the output lacks show as missing norm. Where that is so small that it may
        # be rounding, the probes, which cross every edge, are looked for one by one.
        missing = max(0.0, 1 - math.fsum(np.abs(wanted) ** 2))
        if missing < 1e-9:
            absent = {p.x for p in self._probes if p.in_support} - set(to_integers(bits))
            missing = math.fsum(abs(semantics.amplitude(table, x)) ** 2 for x in absent)
        distance = math.hypot(np.linalg.norm(got - wanted), math.sqrt(missing), leak)
        if distance < TOLERANCE:
            leak = max(leak, self._leak_on_other_inputs())
        return Outcome(distance, abs(np.vdot(wanted, got)) ** 2, leak, True)

    def product(self) -> Outcome:
        """Get sampled amplitudes by running the circuit backwards from each sample."""
        try:
            logs, valid, leak = amplitudes_backwards(self._circuit, self._probes)
        except Inconclusive as reason:
            if self.num_untested:  # More work alone would not settle it.
                raise Inconclusive(f"{reason}; also, {self._too_few_samples()}") from None
            raise
        distance, fidelity = self._compare(logs, valid)
        if max(distance, leak) < TOLERANCE:
            if not valid.all():
                raise Inconclusive("the circuit entangles basis states")
            leak = max(leak, leak_on_inputs(self._circuit, [], self._seed))
        return self._sampled(Outcome(distance, fidelity, leak, False))

    def matrix_product_state(self) -> Outcome:
        """Read sampled amplitudes off a matrix product state."""
        circuit = self._circuit
        state = matrix_product.run(circuit)
        logs = state.log_amplitudes(to_bits([p.x for p in self._probes], circuit.num_qubits))
        distance, fidelity = self._compare(logs, np.ones(len(logs), dtype=bool))
        leak = state.leak(circuit.num_data)
        if distance < MPS_TOLERANCE:
            leak = max(leak, self._leak_on_other_inputs())
        return self._sampled(Outcome(distance, fidelity, leak, False, MPS_TOLERANCE))

    def _sampled(self, outcome: Outcome) -> Outcome:
        """Doubt a pass if some edge was not probed: its gates could be missing."""
        if outcome.passes and self.num_untested:
            return outcome._replace(doubt=self._too_few_samples())
        return outcome

    def _too_few_samples(self) -> str:
        return (
            f"no sample crosses {self.num_untested:,} of the diagram's edges, so pass "
            f"`samples={self._samples + self.num_untested}`"
        )

    @cached_property
    def _probes(self) -> list[Probe]:
        rng = random.Random(self._seed)
        typical = random_probes(self._table, self._num_random, rng)
        covering, self.num_untested = covering_probes(self._table, self._samples, rng)
        return typical + covering

    def _compare(self, logs: np.ndarray, valid: np.ndarray) -> tuple[float, float]:
        """Estimate the distance and the fidelity from the logarithms of the probes' amplitudes."""
        probes = self._probes
        ratios = ratios_to(probes, logs)
        errors = np.abs(ratios - [p.in_support for p in probes]) * [p.weight for p in probes]
        if self._circuit.has_readouts:
            # Rounded angles leave an error on every path, and the distance is their RMS.
            errors = np.append(errors / _SCATTER, np.sqrt(np.mean(errors[: self._num_random] ** 2)))
            return min(2.0, errors.max()), min(1.0, abs(ratios[: self._num_random].mean()) ** 2)
        typical = ratios[: self._num_random][valid[: self._num_random]]
        overlap = abs(typical.mean()) if len(typical) else 0.0
        return min(2.0, errors[valid].max(initial=0)), min(1.0, overlap**2)

    def _leak_on_other_inputs(self) -> float:
        if self._circuit.num_qubits == self._circuit.num_data:
            return 0.0
        return leak_on_inputs(self._circuit, [probe.x for probe in self._probes], self._seed)


def state_methods(circuit: FlatCircuit) -> tuple[str, ...]:
    """Return the simulators of a state, with those that are quick and exhaustive first."""
    if aer.is_quick(circuit):
        return ("statevector", "sparse", "product", "matrix_product_state")
    return ("sparse", "product", "statevector", "matrix_product_state")


def nonzero_output(circuit: FlatCircuit) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the amplitudes with clean ancillas, their bits in columns, and the rest's norm."""
    # Giving up early on many terms times gates leaves the time to a method that samples.
    max_terms = max(256, min(sparse.MAX_TERMS, 10**9 // (len(circuit.gates) + 1)))
    terms = sparse.run(circuit, [0], max_terms)
    clean = ~terms.dirty
    return terms.values[clean], terms.bits[:, clean], terms.leak()


def amplitudes_backwards(
    circuit: FlatCircuit, probes: list[Probe]
) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the logarithm of each probe's amplitude, whether it is valid, and the worst leak."""
    if circuit.has_readouts:
        logs, leaks = sparse.run_to(circuit.inverse, [probe.x for probe in probes], 0)
        return logs.conj(), np.ones(len(probes), dtype=bool), float(leaks.max())
    logs, valid, leak = product.run_to_zero(circuit.inverse, [probe.x for probe in probes])
    return logs.conj(), valid, leak


def ratios_to(probes: list[Probe], logs: np.ndarray) -> np.ndarray:
    """Return amplitudes, given by their logarithms, divided by the probes' own."""
    differences = logs - [probe.log_scale for probe in probes]
    # The cap only keeps the ratio of a wrong circuit from overflowing.
    return np.exp(np.minimum(differences.real, 50) + 1j * differences.imag)


def leak_on_superposition(circuit: FlatCircuit, seed: int) -> float:
    """Return the norm that a random superposition of all inputs leaves in the ancillas."""
    if circuit.num_qubits == circuit.num_data:
        return 0.0
    return aer.run_statevector(circuit, aer.random_superposition(circuit.num_data, seed))[1]


def leak_on_inputs(circuit: FlatCircuit, chosen: list[int], seed: int) -> float:
    """Return the largest norm left in the ancillas, on the chosen inputs and some random ones."""
    if circuit.num_qubits == circuit.num_data:
        return 0.0
    # A unitary keeps the ancillas clean on all inputs exactly when its inverse does.
    circuit, rng = circuit.inverse, random.Random(seed)
    inputs = [rng.getrandbits(circuit.num_data) for _ in range(_LEAST_RANDOM)] + chosen
    if circuit.has_readouts:
        return float(sparse.run_to(circuit, inputs, 0)[1].max())
    _, valid, leak = product.run_to_zero(circuit, inputs)
    if not valid.all() and restores_ancillas(circuit):
        return leak
    for k in np.flatnonzero(~valid)[:_ENTANGLED_INPUTS]:
        if leak < TOLERANCE:
            leak = max(leak, sparse.run(circuit, [inputs[k]]).leak())
    return leak
