"""Checks of a phase or bit-flip oracle: a proof, and one for each simulator."""

from __future__ import annotations

import cmath
import random
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...diagrams.table import NodeTable
from ...forms.networks.network import Network
from ...planning.task import Kind, Task
from ..expected.functions import as_network, truth_table, values_on
from ..flat_circuit import HADAMARD, FlatCircuit
from ..outcome import Outcome
from ..proof.miter import Miter
from ..sampling.fault_inputs import inputs_for_both_values, revealing_inputs
from .phases import PROOF_TRIALS, RANDOM_INPUTS, PhaseCheck


class OracleCheck(PhaseCheck):
    """Compares a circuit with ``|x> -> exp(i theta f(x)) |x>``, on its worst input.

    The simulators see a bit-flip oracle with H gates around its targets ``y``, which makes it the
    sign oracle of ``y and f(x)``.

    Args:
        circuit: The circuit. Its data qubits after the function's variables are bit-flip targets.
        source: The function ``f``, as the user gave it.
        theta: The angle of a phase oracle, and pi for a bit-flip oracle.
        samples: As in ``verify``.
        seed: As in ``verify``.
    """

    def __init__(
        self,
        circuit: FlatCircuit,
        source: Network | NodeTable,
        theta: float,
        samples: int,
        seed: int,
    ) -> None:
        self._original, self._source, self._theta = circuit, source, theta
        self._network = as_network(source)
        self._targets = range(source.num_vars, circuit.num_data)
        self._phases = np.array([1, cmath.exp(1j * theta)])
        super().__init__(circuit.between(HADAMARD, self._targets), samples, seed)

    def proof(self) -> Outcome:
        """Follow the circuit on all inputs at once. Only a simulated counterexample fails it."""
        miter = Miter(self._original, self._source, self._theta)
        trials = self._random_inputs(PROOF_TRIALS)
        if isinstance(self._source, NodeTable):  # Random inputs seldom reach its deep nodes.
            trials += revealing_inputs(self._function, PROOF_TRIALS, random.Random(self._seed))[0]
        if (suspect := miter.suspect_input(trials)) is None:
            return Outcome(0.0, 1.0, 0.0, True)
        inputs = [suspect, *trials[:15]]  # A few others, for an estimate of the fidelity.
        outputs, marked = miter.ideal(inputs)
        return self._refuted(miter.circuit, inputs, outputs, self._phases[marked])

    def _ideal(self, inputs: Sequence[int]) -> np.ndarray:
        return np.asarray(self._phases[values_on(self._function, inputs)])

    def _ideal_everywhere(self) -> np.ndarray:
        return np.asarray(self._phases[truth_table(self._function)])

    @cached_property
    def _function(self) -> Network | NodeTable:
        """The function whose solutions the simulators should find marked."""
        task = Task(Kind.SIGN, self._source)
        if self._targets:
            task = task.with_control()
        assert isinstance(task.form, Network | NodeTable)
        return task.form

    def _sample(self) -> list[int]:
        """The sample reaches both values of each output if it can."""
        inputs, self.num_untested = revealing_inputs(
            self._function, self._samples, random.Random(self._seed)
        )
        inputs += self._random_inputs(RANDOM_INPUTS)
        n = self._network.num_vars
        showing, unsettled = inputs_for_both_values(self._network, [x % (1 << n) for x in inputs])
        if unsettled:
            output, value = unsettled[0]
            which = f"output {output}" if len(self._targets) > 1 else "the function"
            self._doubt = (
                f"no input was found on which {which} is {value:d}, and none was ruled out, so a "
                f"circuit for the constant {1 - value} would pass too; a higher `effort` lets the "
                "SAT solver search for longer"
            )
        # An output gives a sign only where its target is 1. Set that target alone, or the signs of
        # two wrong outputs could cancel.
        for k, some in enumerate(showing):
            inputs += [x | bool(self._targets) << n + k for x in some]
        return inputs
