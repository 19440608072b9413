"""A check passes only if it could have failed, and always answers."""

import os
import random
import re
import subprocess
import sys
import threading

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import CCXGate
from qiskit.transpiler import PassManager, TranspilerError
from qiskit_aer import AerSimulator

from benchmarks import mutations, referee
from qiskit_fbdd import (
    FBDD,
    WFBDD,
    FBDDPhaseOracle,
    FBDDVerification,
    WFBDDStatePreparation,
    library,
    verify,
)
from qiskit_fbdd.qiskit_internals import run_on_aer
from qiskit_fbdd.verification import allowance
from qiskit_fbdd.verification.flat_circuit import FlatCircuit
from qiskit_fbdd.verification.simulators import matrix_product, product
from test.circuits import random_input


def suggested_samples(report):
    return int(re.search(r"`samples=(\d+)`", report.reason)[1])


@pytest.mark.parametrize("qubit", [0, 3])
@pytest.mark.parametrize("kind", [FBDDPhaseOracle, WFBDDStatePreparation])
def test_a_final_reset_of_a_data_qubit_fails(kind, qubit):
    gate = kind(FBDD.from_expression("(a ^ b) & (c ^ d)"), objective="t", effort=0.1)
    assert verify(gate, measured=True)
    wrong = gate.to_circuit(measured=True)
    wrong.reset(qubit)
    gate.to_circuit = lambda measured: wrong
    assert verify(gate, measured=True).verdict == "failed"


@pytest.mark.parametrize(
    ("pairs", "angle", "verdict"),
    [(1, 0, "passed"), (1, 1, "failed"), (3, 0, "inconclusive"), (3, 1, "inconclusive")],
)
def test_a_bond_that_is_too_wide_only_in_mid_circuit(pairs, angle, verdict, monkeypatch):
    monkeypatch.setattr(matrix_product, "MAX_BOND", 4)
    gate = WFBDDStatePreparation(WFBDD.uniform(FBDD.from_cnf([], 30)), max_ancillas=0)
    detour = QuantumCircuit(30)
    for q in range(29):  # This fixes the simulator's order of the qubits.
        detour.cx(q, q + 1)
    for k in range(pairs):
        detour.cz(14 - k, 15 + k)
        detour.rx(1, 14 - k)
    gate.definition.compose(detour, inplace=True)
    gate.definition.rzz(angle, 14, 15)
    gate.definition.compose(detour.inverse(), inplace=True)
    try:
        assert verify(gate, method="matrix_product_state").verdict == verdict
    except ValueError as error:
        assert verdict == "inconclusive" and "bond dimension" in str(error)


@pytest.mark.parametrize("seed", range(5))
def test_the_matrix_product_simulator_agrees_with_the_referee(seed):
    rng, circuit = random.Random(seed), QuantumCircuit(6, global_phase=0.4)
    for _ in range(12):
        circuit.u(*(rng.uniform(0, 6) for _ in range(3)), rng.randrange(6))
        operation = rng.choice(mutations.ADDED)
        circuit.append(operation, rng.sample(range(6), operation.num_qubits))
    state = matrix_product.run(FlatCircuit.of(circuit, 6), np.zeros((0, 2)))
    got = np.exp(state.log_amplitudes(np.arange(64) >> np.arange(6)[:, np.newaxis] & 1))
    assert referee.distance(dict(enumerate(got)), referee.run(circuit)) < 1e-9


def test_small_schmidt_values_are_no_failure():
    curve = np.exp(-(np.linspace(-3.25, 3.25, 4096) ** 2))
    gate = WFBDDStatePreparation(curve, normalize=True, max_ancillas=0, effort=0.1)
    assert verify(gate, method="matrix_product_state").distance < 1e-7


def test_too_few_samples_for_a_fidelity():
    gate = WFBDDStatePreparation(library.dicke(30, 15), fidelity=0.999, method="node")
    gate.definition.global_phase += np.pi
    report = verify(gate, samples=20, effort=0.05)
    assert report.verdict == report.method == "inconclusive" and not report
    assert verify(gate, samples=suggested_samples(report), method="product").verdict == "failed"


def test_edges_that_no_sample_crosses():
    gate = WFBDDStatePreparation(library.dicke(12, 6), method="node")
    report = verify(gate, samples=2, method="product")
    assert report.verdict == "inconclusive" and report.num_untested
    assert verify(gate, samples=suggested_samples(report), method="product")


@pytest.fixture(scope="module")
def gradient():
    return WFBDDStatePreparation(random_input(2), method="gradient", effort=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_an_adder_with_a_stray_phase_fails(gradient, seed):
    gate = gradient.copy()
    gate.definition = gradient.definition.copy()
    data = gate.definition.data
    place = random.Random(seed).choice([k for k, step in enumerate(data) if step.name == "rccx"])
    data[place] = data[place].replace(operation=CCXGate())
    assert verify(gate, seed=seed).verdict == "failed"


def test_a_gradient_that_is_spoiled_only_on_other_inputs(gradient):
    gate = gradient.copy()
    gate.definition = circuit = gradient.definition.copy()
    place = [step.name for step in circuit.data].index("rccx")
    in_gradient = [s.qubits[0] for s in circuit.data[:place] if s.name == "u"][8]
    circuit.data.insert(place, CircuitInstruction(CCXGate(), [*circuit.qubits[:2], in_gradient]))
    report = verify(gate)
    assert report.verdict == "failed" and not report.ancillas_clean


def test_a_wrong_approximate_state_gets_an_answer():
    gate = WFBDDStatePreparation(library.dicke(30, 10), fidelity=0.99, method="node")
    gate.definition.ccx(3, 17, 40)
    assert verify(gate).verdict == "failed"


def test_work_is_bounded_and_the_reason_settles_it(monkeypatch):
    rng = random.Random(1)
    terms = {sum(1 << q for q in rng.sample(range(40), 10)): rng.gauss(0, 1) for _ in range(150)}
    state = WFBDD.from_amplitudes(terms, 40, normalize=True)
    gate = WFBDDStatePreparation(state, method="node", effort=0.1)
    spent, spend = [], allowance.spend
    monkeypatch.setattr(allowance, "spend", lambda units: (spend(units), spent.append(units)))
    report = verify(gate, effort=0.005)
    assert report.verdict == "inconclusive" and "higher `effort`" in report.reason
    assert 0 < sum(spent) <= 0.005 * allowance.STEPS_PER_METHOD * allowance.METHODS_PER_CHECK
    assert verify(gate)


def test_batches_of_inputs_change_nothing(monkeypatch):
    gate = WFBDDStatePreparation(library.dicke(6, 3), method="node")
    gate.definition.t(2)
    whole = verify(gate, method="product", samples=64)
    monkeypatch.setattr(product, "_BATCH_PAIRS", 20 * gate.num_qubits)
    batched = verify(gate, method="product", samples=64)
    assert (batched.distance, batched.fidelity) == pytest.approx((whole.distance, whole.fidelity))


@pytest.mark.parametrize("effort", [0, -1, float("nan"), "1"])
def test_a_bad_effort_is_refused(effort):
    with pytest.raises(ValueError, match="effort must be a positive number"):
        verify(FBDDPhaseOracle("a"), effort=effort)


def test_the_pass_tells_inconclusive_from_failed():
    gate = WFBDDStatePreparation([0.6, 0, 0, 0.8])
    with pytest.raises(TranspilerError, match=r"neither right nor wrong.*`effort`.*allow_inc"):
        PassManager([FBDDVerification(effort=1e-9)]).run(referee.as_circuit(gate))
    manager = PassManager([FBDDVerification(effort=1e-9, allow_inconclusive=True)])
    manager.run(referee.as_circuit(gate))
    assert [report.verdict for report in manager.property_set["fbdd_reports"]] == ["inconclusive"]
    gate.definition.z(0)
    with pytest.raises(TranspilerError, match="FAILED"):
        PassManager([FBDDVerification(allow_inconclusive=True)]).run(referee.as_circuit(gate))


FORK = """
from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager
from qiskit_fbdd import FBDDVerification, WFBDDStatePreparation, verify

gate = WFBDDStatePreparation([0.6, 0, 0, 0.8])
assert verify(gate, method="statevector")
circuit = QuantumCircuit(gate.num_qubits).compose(gate)
PassManager([FBDDVerification()]).run([circuit, circuit], num_processes=2)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not fork")
def test_a_parallel_pass_finishes_after_a_check():
    environment = os.environ | {"QISKIT_PARALLEL": "TRUE"}
    subprocess.run([sys.executable, "-c", FORK], env=environment, timeout=120, check=True)


def test_aer_runs_without_its_pool_of_threads(monkeypatch):
    circuit, simulator, threads = QuantumCircuit(1), AerSimulator(), set(threading.enumerate())
    circuit.measure_all()
    with monkeypatch.context() as patch:
        patch.setattr(AerSimulator, "run", None)
        assert run_on_aer(simulator, circuit).get_counts().keys() == {"0"}
    assert set(threading.enumerate()) <= threads

    class Changed:
        run = simulator.run

    assert run_on_aer(Changed(), circuit).get_counts().keys() == {"0"}


def test_no_mutant_of_a_small_state_escapes():
    counts = mutations.tally(mutations.state(mutations.dicke(4, 2), 4, method="node"), 1)
    assert counts["auto", "wrong", "failed"] >= 4
    assert not [key for key in counts if key[1:] in (("wrong", "passed"), ("right", "failed"))]
