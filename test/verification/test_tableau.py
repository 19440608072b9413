"""The tableau passes exactly the circuits that give the state, global phase included."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Statevector

from benchmarks import wide_states
from qiskit_fbdd import WFBDDStatePreparation, verify
from qiskit_fbdd.verification.flat_circuit import FlatCircuit
from qiskit_fbdd.verification.simulators.gauss_sums import amplitude_phase


def random_gates(n, count, rng):
    circuit = QuantumCircuit(n)
    for name in rng.choices(["h", "h", "s", "sx", "y", "x", "cx", "cy", "cz", "swap"], k=count):
        getattr(circuit, name)(*rng.sample(range(n), 2 if name[0] == "c" or name == "swap" else 1))
    return circuit


@pytest.mark.parametrize("seed", range(30))
def test_the_phase_of_every_amplitude(seed):
    circuit = random_gates(4, 40, random.Random(seed))
    vector, steps = Statevector(circuit).data, FlatCircuit.of(circuit, 4)
    got = [amplitude_phase(steps, x) for x in range(16)]
    np.testing.assert_allclose(got, vector / np.abs(vector).max(), atol=1e-9)


def test_a_mutant_passes_only_if_its_state_is_unchanged():
    rng, verdicts = random.Random(0), set()
    for _ in range(10):
        gate = WFBDDStatePreparation(Clifford(random_gates(4, 12, rng)), effort=0.01)
        right = gate.definition
        for _ in range(12):
            gate.definition = mutant = right.copy()
            place = rng.randrange(len(right.data))
            mutant.data.insert(place, random_gates(4, 1, rng).data[0])
            if rng.randrange(2):
                del mutant.data[place + 1]
            is_right = np.allclose(Statevector(mutant).data, Statevector(right).data)
            verdicts.add(verdict := verify(gate, method="tableau").verdict)
            assert verdict == ("passed" if is_right else "failed")
    assert len(verdicts) == 2


@pytest.mark.parametrize(
    "break_it",
    [
        lambda circuit: circuit.z(50),
        lambda circuit: circuit.t(50),
        lambda circuit: circuit.rx(0.01, 3),
        lambda circuit: circuit.ccx(1, 2, 3),
        lambda circuit: circuit.data.pop(100),
        lambda circuit: setattr(circuit, "global_phase", np.pi),
        lambda circuit: setattr(circuit, "global_phase", 1e-6),
    ],
)
def test_wide_mutants_fail(break_it):
    gate = WFBDDStatePreparation.from_parity_checks(wide_states.surface_code(9)[1], effort=0.05)
    assert verify(gate)
    break_it(gate.definition)
    report = verify(gate)
    assert (report.verdict, report.method) == ("failed", "tableau")


def test_what_a_tableau_cannot_see_is_left_to_the_simulators():
    gate = WFBDDStatePreparation.from_stabilizers(["XX", "ZZ"])
    gate.definition.rz(1e-6, 0)
    report = verify(gate)
    assert (report.verdict, report.method) == ("failed", "statevector")


def test_an_ancilla_must_be_clean_on_every_input():
    star = [(0, 2), (1, 2)]
    gate = WFBDDStatePreparation.from_stabilizers(["XX", "ZZ"], coupling_map=star)
    assert verify(gate, method="tableau")
    leaky = QuantumCircuit(3)
    leaky.cx(0, 2)
    gate.definition = leaky.compose(gate.definition)
    assert not verify(gate, method="tableau").ancillas_clean
