"""Checks by the overlap: of a state prepared to a fidelity, or given without a diagram."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...diagrams.core.bits import to_bits
from ...forms.matrix_products import mps
from ...forms.matrix_products.mps import MatrixProduct
from ...forms.vectors.dense import DenseVector
from ..expected.states import State, amplitudes_of, vector_of
from ..flat_circuit import FlatCircuit
from ..outcome import MPS_TOLERANCE, TOLERANCE, Inconclusive, Outcome, shortfall
from ..sampling.probes import Probe, random_probes
from ..simulators import aer, contraction, matrix_product
from .base import Check
from .states import (
    amplitudes_backwards,
    leak_on_inputs,
    leak_on_superposition,
    nonzero_output,
    ratios_to,
    state_methods,
)

_SAMPLED_BITS = 1_000_000
"""Samples times qubits, which take about a second to draw."""

_CLIP = 2.0
"""A sample's ratio of amplitudes counts as at most this far from 1, as far as a wrong sign is.
Bernstein's inequality needs such a bound."""

_CONFIDENCE = math.log(30_000)
"""Each of the three one-sided tests fails a right circuit once in 30,000 seeds at most."""

_MAX_MARGIN = 0.05
"""A wider margin would pass a rotation that is off by over half a radian."""


class OverlapCheck(Check):
    """Measures ``<wanted|output>``, which must be real and at least ``sqrt(fidelity)``."""

    def __init__(
        self, circuit: FlatCircuit, wanted: State, fidelity: float, samples: int, seed: int
    ) -> None:
        self._circuit, self._wanted, self._fidelity = circuit, wanted, fidelity
        self._samples, self._seed = samples, seed

    @property
    def methods(self) -> tuple[str, ...]:
        """The methods, in the order in which to try them."""
        circuit = self._circuit
        if circuit.num_qubits == circuit.num_data and not aer.is_quick(circuit):
            # `product` only samples, so it goes last. With ancillas it is far the quickest.
            return ("sparse", "matrix_product_state", "statevector", "product")
        return state_methods(circuit)

    def statevector(self) -> Outcome:
        """Simulate ``|0...0>``, and one random superposition of all inputs."""
        got, leak = aer.run_statevector(self._circuit)
        wanted = vector_of(self._wanted)
        distance = math.hypot(np.linalg.norm(got - wanted), leak)
        leak = max(leak, leak_on_superposition(self._circuit, self._seed))
        return self._judged(complex(np.vdot(wanted, got)), leak, TOLERANCE, distance)

    def sparse(self) -> Outcome:
        """Simulate every nonzero amplitude."""
        got, bits, leak = nonzero_output(self._circuit)
        wanted = amplitudes_of(self._wanted, bits)
        # A distance that comes from an overlap has only half of its digits.
        tolerance = TOLERANCE if self._fidelity < 1 else MPS_TOLERANCE
        return self._judged(complex(np.vdot(wanted, got)), self._with_other_inputs(leak), tolerance)

    def product(self) -> Outcome:
        """Get sampled amplitudes by running the circuit backwards from each sample."""
        logs, valid, leak = amplitudes_backwards(self._circuit, self._probes)
        if valid.all():
            return self._estimated(logs, leak, TOLERANCE)
        if (leak := self._with_other_inputs(leak)) < TOLERANCE:
            raise Inconclusive("the circuit entangles basis states")
        return Outcome(math.nan, math.nan, leak, False)

    def matrix_product_state(self) -> Outcome:
        """Contract the output with the wanted one if they can share an order, or else sample."""
        circuit, wanted = self._circuit, self._wanted
        if isinstance(wanted, MatrixProduct):
            order: Sequence[int] | None = [site.qubit for site in wanted.sites]
        elif isinstance(wanted, DenseVector):
            order = range(wanted.num_vars)
        else:
            order = wanted.var_order
        state = matrix_product.run(circuit, preferred=order)
        leak = state.leak(circuit.num_data)
        sites = order and contraction.in_order(state.clean_sites(circuit.num_data), order)
        if not sites:
            bits = to_bits([probe.x for probe in self._probes], circuit.num_qubits)
            return self._estimated(state.log_amplitudes(bits), leak, MPS_TOLERANCE)
        if isinstance(wanted, MatrixProduct):
            overlap = mps.overlap(wanted.sites, sites)
            distance = contraction.distance(wanted.sites, sites)
        elif isinstance(wanted, DenseVector):
            got = contraction.dense(sites)
            overlap = complex(np.vdot(wanted.values, got))
            distance = float(np.linalg.norm(got - wanted.values))
        else:
            overlap, distance = contraction.with_diagram(wanted, sites), None
        return self._judged(overlap, self._with_other_inputs(leak), MPS_TOLERANCE, distance)

    @cached_property
    def _probes(self) -> list[Probe]:
        if isinstance(self._wanted, MatrixProduct | DenseVector):
            raise Inconclusive("a state without a diagram is never sampled")
        # As many as are quick to draw, or else as many as a pass needs.
        count = max(_SAMPLED_BITS // self._wanted.num_vars, _samples_needed(self._fidelity) or 0, 1)
        count = min(self._samples, count)
        return random_probes(self._wanted, count, random.Random(self._seed))

    def _with_other_inputs(self, leak: float) -> float:
        """Return the worst leak with other inputs tried too, unless this one fails already."""
        if leak > MPS_TOLERANCE:
            return leak
        return max(leak, leak_on_inputs(self._circuit, [], self._seed))

    def _estimated(self, logs: np.ndarray, leak: float, tolerance: float) -> Outcome:
        """Over measurements of the wanted state, the mean ratio of amplitudes is the overlap."""
        errors = ratios_to(self._probes, logs) - 1
        errors *= _CLIP / np.maximum(np.abs(errors), _CLIP)
        overlap, margin = complex(1 + errors.mean()), _margin(self._fidelity, len(errors))
        outcome = self._judged(overlap, self._with_other_inputs(leak), tolerance, margin=margin)
        if margin <= _MAX_MARGIN or not outcome.passes:
            return outcome
        needed = _samples_needed(self._fidelity)
        remedy = f"pass `samples={needed}`" if needed else "ask the gate for a higher `fidelity`"
        return outcome._replace(
            doubt=f"{len(errors):,} samples give the overlap only to within {margin:.2g}, "
            f"so {remedy}"
        )

    def _judged(
        self,
        overlap: complex,
        leak: float,
        tolerance: float,
        distance: float | None = None,
        margin: float = 0.0,
    ) -> Outcome:
        if distance is None:
            distance = math.sqrt(max(0.0, 2 - 2 * overlap.real))
        if isinstance(self._wanted, DenseVector):
            # Each level of a diagram may merge sub-states that differ by four roundings.
            tolerance += 4 * self._wanted.epsilon * self._wanted.num_vars
        error = shortfall(overlap, self._fidelity)
        if self._fidelity == 1:
            error = max(distance, error)
        return Outcome(distance, abs(overlap) ** 2, leak, not margin, tolerance, error, margin)


def _margin(fidelity: float, samples: int) -> float:
    """Return how far a right circuit's estimated overlap may be from its true one."""
    # The mean squared error of a right circuit is at most its squared distance. That bounds
    # both the bias of clipping and, by Bernstein's inequality, the scatter of the mean.
    variance, share = 2 - 2 * math.sqrt(fidelity), _CONFIDENCE / samples
    return variance / (4 * _CLIP) + math.sqrt(2 * variance * share) + 2 * _CLIP * share


def _samples_needed(fidelity: float) -> int | None:
    """Return the least power of two that makes the margin small enough, if there is one."""
    counts = (1 << k for k in range(21))
    return next((count for count in counts if _margin(fidelity, count) <= _MAX_MARGIN), None)
