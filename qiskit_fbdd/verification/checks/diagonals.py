"""Checks of an angle for each input: a table of angles, or a cost."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...diagrams.core.bits import to_bits, to_integers
from ...forms.angles.sums import ConditionalSum
from ...forms.networks.network import Network, NetworkBuilder
from .. import allowance
from ..flat_circuit import HADAMARD, FlatCircuit
from ..outcome import TOLERANCE, Inconclusive, Outcome
from ..proof.sums import suspect_input
from ..sampling.fault_inputs import inputs_for_both_values, revealing_inputs
from ..simulators import aer
from .phases import PROOF_TRIALS, RANDOM_INPUTS, PhaseCheck

_EIGENVECTORS = {"x": HADAMARD, "y": np.diag([1, 1j]) @ HADAMARD}
"""Of each Pauli matrix, as columns, with that of the eigenvalue 1 first."""

_MAX_TOTAL_ANGLE = TOLERANCE / 2**-50
"""About ten million radians. Past this, a few roundings of a float add up to the tolerance."""

_BATCH = 1 << 14
"""The inputs on which a cost is evaluated at once, which takes 2 kB for each of its signals."""


def in_z_basis(circuit: FlatCircuit, axis: str) -> FlatCircuit:
    """Return the circuit in which a rotation of qubit 0 about X or Y is one about Z."""
    turn = _EIGENVECTORS[axis]
    return replace(circuit, gates=[(turn, (0,)), *circuit.gates, (turn.conj().T, (0,))])


class TableCheck(PhaseCheck):
    """Compares a circuit with ``|x> -> exp(i angles[x]) |x>``.

    One entry says nothing about another, so every input is tried, or the check is inconclusive.
    """

    def __init__(self, circuit: FlatCircuit, angles: np.ndarray, seed: int) -> None:
        super().__init__(circuit, len(angles), seed)
        self._phases = np.exp(1j * angles)

    @property
    def methods(self) -> Sequence[str]:
        """The simulators that can take every input."""
        return (
            ("statevector", "sparse") if aer.is_quick(self._circuit) else ("sparse", "statevector")
        )

    @property
    def _has_few_inputs(self) -> bool:
        return True

    def _ideal(self, inputs: Sequence[int]) -> np.ndarray:
        return self._phases[list(inputs)]

    def _ideal_everywhere(self) -> np.ndarray:
        return np.asarray(self._phases)


class SumCheck(PhaseCheck):
    """Compares a circuit with ``|x> -> exp(i theta cost(x)) |x>``.

    Args:
        circuit: The circuit.
        cost: The sum, as it was read from the user's expression.
        theta: The factor of the sum.
        samples: As in ``verify``.
        seed: As in ``verify``.
    """

    def __init__(
        self, circuit: FlatCircuit, cost: ConditionalSum, theta: float, samples: int, seed: int
    ) -> None:
        super().__init__(circuit, samples, seed)
        self._cost, self._theta = cost, theta

    def proof(self) -> Outcome:
        """Follow the circuit on all inputs at once. Only a simulated counterexample fails it."""
        self._require_precision()
        trials = self._random_inputs(PROOF_TRIALS)
        if (suspect := suspect_input(self._circuit, self._cost, self._theta, trials)) is None:
            return Outcome(0.0, 1.0, 0.0, True)
        inputs = [suspect, *trials[:15]]  # A few others, for an estimate of the fidelity.
        return self._refuted(self._circuit, inputs, inputs, self._ideal(inputs))

    def _require_precision(self) -> None:
        total = sum(abs(weight) for _, terms in self._cost.pieces for _, weight in terms)
        if abs(self._theta) * total > _MAX_TOTAL_ANGLE:
            raise Inconclusive(
                "the angles are so large that rounding them may exceed the tolerance, so check "
                "the gate with a smaller `theta`"
            )

    def _ideal(self, inputs: Sequence[int]) -> np.ndarray:
        self._require_precision()
        allowance.spend(self._cost.size * (1 + len(inputs) / 500))
        batches = (inputs[start : start + _BATCH] for start in range(0, len(inputs), _BATCH))
        return np.exp(1j * self._theta * np.concatenate(list(map(self._values, batches))))

    def _ideal_everywhere(self) -> np.ndarray:
        return self._ideal(range(1 << self._cost.num_vars))

    def _values(self, inputs: Sequence[int]) -> np.ndarray:
        network, everywhere = self._cost.network, (1 << len(inputs)) - 1
        signals = network.signals(to_integers(to_bits(inputs, network.num_vars).T), everywhere)

        def where(literal: int) -> int:
            return signals[literal >> 1] ^ everywhere * (literal & 1)

        values = np.zeros(len(inputs))
        for condition, terms in self._cost.pieces:
            for term, weight in terms:
                values += weight * to_bits([where(condition) & where(term)], len(inputs))[:, 0]
        return values

    @cached_property
    def _term_conditions(self) -> Network:
        """The network with an output for each term, which holds where the term counts."""
        network, builder = self._cost.network, NetworkBuilder(self._cost.num_vars)
        new = dict(zip(network.outputs, builder.insert(network)))
        pairs = ((new[c], new[a]) for c, terms in self._cost.pieces for a, _ in terms)
        return builder.network(list(dict.fromkeys(map(builder.all, pairs))))

    def _sample(self) -> list[int]:
        """Each term counts on some input of the sample and not on another, if it can."""
        builder = NetworkBuilder(self._cost.num_vars)
        # A change of any one term changes their XOR, so its faults are those of all the terms.
        whole = builder.network([builder.parity(builder.insert(self._term_conditions))])
        inputs, self.num_untested = revealing_inputs(
            whole, self._samples, random.Random(self._seed)
        )
        inputs += self._random_inputs(RANDOM_INPUTS)
        showing, unsettled = inputs_for_both_values(self._term_conditions, inputs)
        if unsettled:
            self._doubt = (
                f"no input was found on which one of the cost's terms is {unsettled[0][1]:d}, and "
                "none was ruled out, so a circuit with a constant for that term would pass too; a "
                "higher `effort` lets the SAT solver search for longer"
            )
        return list(dict.fromkeys([*inputs, *(x for some in showing for x in some)]))
