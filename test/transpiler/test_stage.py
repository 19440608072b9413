"""What the stage takes on, what it leaves, and what it says about it."""

import logging

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.circuit.library import (
    Isometry,
    MCMTGate,
    PhaseOracleGate,
    StatePreparation,
    ZGate,
)
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import HLSConfig

from benchmarks import device, referee
from benchmarks.common import dense, targets
from qiskit_fbdd import (
    WFBDD,
    FBDDPhaseOracle,
    FBDDSynthesis,
    WFBDDStatePreparation,
    dropin,
    generate_pass_manager,
    library,
)
from qiskit_fbdd.transpiler.choosing.price import DevicePrice, Pricer
from test import circuits
from test.random_diagrams import seeds
from test.structured import random_vector
from test.transpiler.test_synthesis_pass import LINE, WIDE, W, assert_same_state, names, rebuilt


def decided(circuit, **options):
    manager = PassManager([FBDDSynthesis(**options)])
    return manager.run(circuit), manager.property_set["fbdd_decisions"]


def after_hadamards(gate, width=0):
    circuit = QuantumCircuit(max(width, gate.num_qubits))
    circuit.h(range(gate.num_qubits - getattr(gate, "num_ancillas", 0)))
    circuit.append(gate, range(gate.num_qubits))
    return circuit


@pytest.mark.parametrize(("n", "width", "busy"), [(5, 8, 0), (5, 8, 3), (9, 11, 0)])
def test_no_more_t_gates_than_the_default(n, width, busy):
    circuit = after_hadamards(PhaseOracleGate(" & ".join("abcdefghi"[:n])), width)
    for qubit in range(n, n + busy):
        circuit.h(qubit)
    counts = []
    config = HLSConfig(**{"Phase Oracle": ["fbdd"]})
    for options in ({}, {"init_method": "fbdd"}, {"hls_config": config}):
        basis = ["cx", "h", "s", "sdg", "t", "tdg", "x", "z"]
        found = transpile(circuit, basis_gates=basis, **options).count_ops()
        counts.append(found.get("t", 0) + found.get("tdg", 0))
    assert max(counts) == counts[0]


@pytest.mark.parametrize("targets", [1, 3])
def test_a_gate_with_several_targets(targets):
    circuit = QuantumCircuit(2 + targets)
    circuit.h([0, 1])
    circuit.append(MCMTGate(StatePreparation([0.6, 0.8]), 2, targets), circuit.qubits)
    assert_same_state(rebuilt(circuit), circuit)


@pytest.mark.parametrize(
    "make",
    [
        lambda: PhaseOracleGate(WIDE),
        lambda: PhaseOracleGate("a & b | c").control(annotated=False),
        lambda: StatePreparation(W),
        lambda: FBDDPhaseOracle("a & b | c"),
    ],
)
def test_an_assigned_definition_is_kept_and_a_cached_one_is_no_obstacle(make):
    gate = make()
    assert gate.definition is not None
    assert decided(referee.as_circuit(gate))[1][0].cost is not None
    gate.definition = QuantumCircuit(gate.num_qubits)
    gate.definition.x(0)
    result, (decision,) = decided(referee.as_circuit(gate))
    assert "definition" in decision.reason
    assert Statevector(result) == Statevector(gate.definition)


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("join", ["append", "compose"])
def test_the_phase_oracle_circuit(join):
    from qiskit.circuit.library import PhaseOracle

    circuit = QuantumCircuit(6)
    circuit.h(range(6))
    if join == "append":
        circuit.append(PhaseOracle(WIDE), range(6))
    else:
        circuit.compose(PhaseOracle(WIDE), inplace=True)
    result = rebuilt(circuit)
    assert names(result) == ["fbdd_phase_oracle"]
    assert_same_state(result, circuit)


@settings(max_examples=10)
@given(seeds)
def test_runs_of_controlled_z_keep_their_unitary(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(5)
    for _ in range(10):
        k = int(rng.integers(1, 5))
        gate = ZGate().control(k, ctrl_state=int(rng.integers(2**k)), annotated=False)
        circuit.append(gate, rng.permutation(5)[: k + 1].tolist())
        getattr(circuit, rng.choice(list("xxxzh")))(int(rng.integers(5)))
    assert Operator(rebuilt(circuit, qubits_initially_zero=False)) == Operator(circuit)


@pytest.mark.parametrize("everywhere", [False, True])
def test_an_isometry_is_replaced_only_from_zero(everywhere):
    circuit = QuantumCircuit(4)
    for gate in (Isometry(W, 0, 0), Isometry(W, 0, 0), Isometry(W, 0, 0).inverse()):
        circuit.append(gate, range(4))
    result, decisions = decided(circuit, replace_everywhere=everywhere)
    assert [decision.replaced for decision in decisions] == [True, False, False]
    assert_same_state(result, circuit)


def test_a_state_that_qiskit_cannot_build_is_replaced_with_its_inverse(monkeypatch):
    def fail(self):
        raise ValueError("Input matrix is not unitary.")

    monkeypatch.setattr(StatePreparation, "_define", fail)
    circuit = referee.as_circuit(StatePreparation(W))
    circuit.z(0)
    circuit.append(StatePreparation(W).inverse(), range(4))
    assert Statevector(rebuilt(circuit))[0] == pytest.approx(0.5)


def test_our_gates_are_replanned_unless_they_name_a_method():
    circuit = after_hadamards(FBDDPhaseOracle(WIDE, 0.4).control())
    result, (decision,) = decided(circuit)
    assert decision.replaced and decision.cost < decision.original_cost
    assert_same_state(result, circuit)
    assert "'node'" in decided(after_hadamards(FBDDPhaseOracle(WIDE, method="node")))[1][0].reason
    assert "ancillas" in decided(circuit, qubits_initially_zero=False)[1][0].reason
    limited = after_hadamards(FBDDPhaseOracle(WIDE, max_ancillas=0), 12)
    assert decided(limited)[1][0].num_ancillas == 0


def test_a_drop_in_gate_borrows_and_is_not_planned():
    gate = dropin.PhaseOracleGate(WIDE)
    result, (decision,) = decided(circuit := after_hadamards(gate, 10))
    assert decision.num_ancillas > 0 and "not planned" in repr(gate)
    assert_same_state(result, circuit)


@pytest.mark.parametrize("everywhere", [False, True])
def test_our_state_and_its_inverse_stay_one_unitary(everywhere):
    gate = WFBDDStatePreparation(W)
    circuit = referee.as_circuit(gate)
    circuit.x(0)
    for step in (gate.inverse(), gate):
        circuit.append(step, circuit.qubits)
    result, decisions = decided(circuit, replace_everywhere=everywhere)
    assert [decision.replaced for decision in decisions] == [everywhere] * 3
    assert_same_state(result, circuit)


@pytest.mark.parametrize(("wide", "is_widened"), [(75, True), (76, False)])
def test_new_qubits_must_save_a_quarter(wide, is_widened, monkeypatch):
    def price(self, circuit, *lent):
        return DevicePrice(wide if circuit.num_qubits > 6 else 100, 0)

    monkeypatch.setattr(Pricer, "price", price)
    oracle = PhaseOracleGate(WIDE)
    assert (rebuilt(after_hadamards(oracle), add_qubits=True).num_qubits > 6) == is_widened
    assert decided(after_hadamards(oracle, 12))[1][0].num_ancillas > 0


def test_decisions_are_logged(caplog):
    circuit = referee.as_circuit(StatePreparation(W))
    circuit.append(StatePreparation(W).inverse(), range(4))
    circuit.append(PhaseOracleGate("a & b").power(2, annotated=True), range(2))
    with caplog.at_level(logging.INFO, "qiskit_fbdd"):
        _, (first, second, third) = decided(circuit)
    assert first.cost < first.original_cost and "replace_everywhere" in second.remedy
    assert "power" in third.reason
    assert all(str(decision) in caplog.text for decision in (first, second, third))


def test_generate_pass_manager():
    circuit = after_hadamards(PhaseOracleGate(WIDE))
    stage = generate_preset_pass_manager(1, LINE, init_method="fbdd", seed_transpiler=1)
    assert generate_pass_manager(1, LINE, seed_transpiler=1).run(circuit) == stage.run(circuit)
    manager = generate_pass_manager(LINE, init_method="default", max_ancillas=0, effort=0.5)
    assert_same_state(manager.run(circuit), circuit, 1e-4)
    assert manager.property_set["fbdd_decisions"][0].num_ancillas == 0
    with pytest.raises(TypeError, match="max_ancilla'"):
        generate_pass_manager(1, LINE, max_ancilla=0)
    with pytest.raises(Exception, match="missing"):
        generate_pass_manager(1, LINE, init_method="missing")


@pytest.mark.parametrize("name", ["ghz_12", "w_12", "parity_12", "range_2749", "dicke_12_3"])
def test_device_targets(name):
    circuit = device.on_device(StatePreparation(dense(name)), 2, "fbdd")
    assert circuit.count_ops()["cx"] <= int(targets("device")[name]["target_gates"])


@pytest.mark.parametrize("name", device.WIDE)
def test_wide_drop_in_states_need_no_swap(name):
    circuit = device.on_device(
        dropin.StatePreparation(device.WIDE[name], normalize=True), 2, "fbdd"
    )
    assert circuit.count_ops()["cx"] == int(targets("device")[name]["target_gates"])


@pytest.mark.parametrize("objective", ["cx", "depth"])
@pytest.mark.parametrize("seed", range(4))
def test_plans_for_the_device_prepare_the_state(seed, objective):
    vector, line = (
        random_vector(seed, 6, ["sparse", "symmetric"][seed % 2]),
        CouplingMap.from_line(6),
    )
    synthesis = FBDDSynthesis(coupling_map=line, objective=objective, effort=0.2)
    circuits.assert_prepares(synthesis(referee.as_circuit(StatePreparation(vector))), vector)


@pytest.mark.parametrize(
    ("more", "capacity", "most"), [([], 28, 1100), ([10, 12], 35, 3500)], ids=["10", "12"]
)
def test_a_knapsack_stays_on_its_own_qubits(more, capacity, most):
    feasible = library.knapsack([3, 7, 2, 9, 4, 6, 5, 8, 1, 11, *more], capacity)
    gate = StatePreparation(WFBDD.uniform(feasible).to_statevector())
    circuit = device.on_device(gate, 2, "fbdd")
    used = {qubit for step in circuit.data if step.name == "cx" for qubit in step.qubits}
    slack = 1.25 if circuits.QISKIT < (2, 6) else 1  # The figures rest on Qiskit's own router.
    assert circuit.count_ops()["cx"] <= most * slack and len(used) == gate.num_qubits
