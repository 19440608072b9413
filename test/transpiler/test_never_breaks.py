"""What Qiskit transpiles, the stage transpiles too, and each circuit says what happened to it."""

import io

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit import Gate, Instruction, Measure, Parameter
from qiskit.circuit.classical import expr
from qiskit.circuit.library import CXGate, Isometry, PhaseOracleGate, StatePreparation, UGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Statevector
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes import HLSConfig

from benchmarks import referee
from qiskit_fbdd import WFBDD, FBDDSynthesis, WFBDDStatePreparation, dropin, generate_pass_manager
from qiskit_fbdd.transpiler.choosing.candidates import Candidates
from test.transpiler.test_synthesis_pass import WIDE, W, assert_same_state

LOWER = {"basis_gates": ["cx", "u"], "optimization_level": 1, "seed_transpiler": 1}
STAGE = {"init_method": "fbdd"}
METHOD = {"hls_config": HLSConfig(**{"Phase Oracle": ["fbdd"]})}


def decisions(circuit):
    return circuit.metadata["fbdd_decisions"]


def lines(*lengths):
    """Return a device of separate lines."""
    edges, start = [], 0
    for length in lengths:
        edges += [(k, k + 1) for k in range(start, start + length - 1)]
        start += length
    return CouplingMap([*edges, *((b, a) for a, b in edges)])


def side_by_side(gate, copies):
    n = gate.num_qubits
    circuit = QuantumCircuit(copies * n)
    circuit.h(circuit.qubits)
    for k in range(copies):
        circuit.append(gate, range(k * n, k * n + n))
    return circuit


@pytest.mark.parametrize("entry", [STAGE, METHOD], ids=["stage", "method"])
@pytest.mark.parametrize("make", [PhaseOracleGate, dropin.PhaseOracleGate])
@pytest.mark.parametrize(
    ("parts", "copies", "more"),
    [
        ((5, 5), 2, {}),
        ((4, 6), 1, {}),
        ((4, 6), 1, {"layout_method": "trivial"}),
        ((4, 6), 1, {"initial_layout": [3, 2, 1, 0]}),
    ],
)
def test_a_split_device(parts, copies, more, make, entry):
    circuit = side_by_side(make("a & b & c" if copies > 1 else "(a | b) & (c | d)"), copies)
    result = transpile(circuit, coupling_map=lines(*parts), **LOWER, **more, **entry)
    assert_same_state(result, circuit, 1e-6)


def test_a_circuit_over_two_parts_is_left_alone():
    circuit = side_by_side(PhaseOracleGate("a & b & c"), 2)
    result = FBDDSynthesis(coupling_map=lines(5, 5))(circuit)
    assert ["connected part" in decision["reason"] for decision in decisions(result)] == [True] * 2


@pytest.mark.parametrize("missing", ["u", "measure"])
def test_spare_qubits_that_lack_an_operation(missing):
    target = Target(num_qubits=10)
    target.add_instruction(CXGate(), dict.fromkeys(lines(10).get_edges()))
    for operation in UGate(*map(Parameter, "abc")), Measure():
        qubits = range(6 if operation.name == missing else 10)
        target.add_instruction(operation, {(qubit,): None for qubit in qubits})
    circuit = side_by_side(PhaseOracleGate(WIDE), 1).measure_all(inplace=False)
    (decision,) = decisions(transpile(circuit, target=target, optimization_level=0, **STAGE))
    assert decision["replaced"] and decision["num_ancillas"] == 0


def test_without_routing():
    circuit = side_by_side(dropin.PhaseOracleGate("a & b ^ b & c"), 1)
    options = {"coupling_map": lines(3), "routing_method": "none"}
    result = transpile(circuit, **options, **LOWER, **STAGE)
    assert_same_state(result, circuit, 1e-6)
    assert "Routing" in decisions(result)[0]["reason"]


def test_a_basis_that_is_not_universal():
    circuit = QuantumCircuit(5)
    circuit.h(range(5))
    for last in 2, 3, 4:
        circuit.ccz(0, 1, last)
    basis = ["h", "x", "cx", "ccx"]
    assert set(transpile(circuit, basis_gates=basis).count_ops()) <= set(basis)
    result = transpile(circuit, basis_gates=basis, **STAGE)
    assert_same_state(result, circuit, 1e-6)
    assert "translated" in decisions(result)[0]["reason"]


def test_the_annotated_inverse_of_a_state_that_was_normalised():
    inner = QuantumCircuit(3)
    inner.prepare_state(np.arange(3.0, 11), normalize=True)
    circuit = referee.as_circuit(gate := inner.to_gate())
    circuit.append(gate.inverse(annotated=True), range(3))
    assert Statevector(transpile(circuit, **LOWER, **STAGE))[0] == pytest.approx(1)


class FeatureMap(Instruction):
    """Has a definition only once its amplitudes are bound."""

    def _define(self):
        if self.is_parameterized():
            raise QiskitError("the amplitudes are unbound")
        self.definition = referee.as_circuit(StatePreparation([float(p) for p in self.params]))


@pytest.mark.parametrize("is_wrapped", [False, True])
def test_a_gate_that_cannot_be_opened_yet(is_wrapped):
    circuit = referee.as_circuit(FeatureMap("features", 1, 0, [Parameter("a"), Parameter("b")]))
    if is_wrapped:
        circuit = referee.as_circuit(circuit.to_instruction())
    circuit.add_bits(QuantumCircuit(6).qubits[1:])
    circuit.append(PhaseOracleGate(WIDE), range(6))
    result = transpile(circuit, **STAGE)
    assert result.num_parameters == 2
    features, oracle = decisions(result)
    assert oracle["replaced"] and "unbound" in features["reason"]


def test_other_operations_pass_through():
    circuit = QuantumCircuit(6, 1)
    flag = circuit.add_var("flag", expr.lift(True))
    circuit.append(Gate("opaque", 1, []), [0])
    circuit.append(Clifford(QuantumCircuit(2)), [0, 1])
    circuit.delay(circuit.add_stretch("wait"), 0)
    with circuit.box():
        circuit.append(PhaseOracleGate(WIDE), range(6))
    with circuit.while_loop(flag):
        circuit.append(PhaseOracleGate(WIDE), range(6))
        circuit.store(flag, False)
    result = FBDDSynthesis(add_qubits=True)(circuit)
    assert result.count_ops() == circuit.count_ops()
    assert [decision["replaced"] for decision in decisions(result)] == [True, True]


def test_a_wrapper_with_a_parameter_that_it_does_not_use():
    gate = Gate("wrapper", 6, [Parameter("t")])
    gate.definition = referee.as_circuit(PhaseOracleGate(WIDE))
    circuit = referee.as_circuit(gate)
    assert transpile(circuit, **LOWER, **STAGE).parameters == transpile(circuit, **LOWER).parameters


def test_a_failure_in_planning_leaves_the_gate(monkeypatch):
    monkeypatch.setattr(Candidates, "cheapest", lambda self, budget: 1 / 0)
    result = FBDDSynthesis()(circuit := referee.as_circuit(StatePreparation(W)))
    assert result == circuit and "ZeroDivisionError" in decisions(result)[0]["reason"]


@pytest.mark.parametrize("vector", [[-1, 0], [-1, 1e-9], [0, -1], [1j, 0], [-1, 0, 0, 0]])
def test_the_sign_is_the_one_that_qiskit_gives(vector):
    gate = StatePreparation(vector)
    for operation in gate, gate.control(annotated=False), Isometry(np.array(vector), 0, 0):
        circuit = QuantumCircuit(operation.num_qubits)
        if operation.num_qubits > gate.num_qubits:
            circuit.h(0)
        circuit.append(operation, circuit.qubits)
        assert_same_state(FBDDSynthesis()(circuit), circuit)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"max_ancilla": 0}, TypeError, "unknown option 'max_ancilla'"),
        ({"method": "nonsense"}, TypeError, "unknown option 'method'"),
        ({"objective": "size"}, ValueError, "unknown objective"),
    ],
)
def test_bad_options_of_the_synthesis_method(options, error, words):
    config = HLSConfig(state_preparation=[("fbdd", options)])
    with pytest.raises(error, match=words):
        transpile(referee.as_circuit(StatePreparation(W)), hls_config=config, **LOWER)


@pytest.mark.parametrize("processes", [1, 2])
def test_each_circuit_of_a_list_has_its_decisions(processes, monkeypatch):
    monkeypatch.setenv("QISKIT_PARALLEL", "TRUE")
    circuits = [side_by_side(PhaseOracleGate("a & b | c"), copies) for copies in (1, 2)]
    circuits[0].metadata = {"mine": 1}
    results = generate_pass_manager(**LOWER).run(circuits, num_processes=processes)
    qpy.dump(results, file := io.BytesIO())
    loaded = qpy.load(io.BytesIO(file.getvalue()))
    assert [len(decisions(result)) for result in loaded] == [1, 2]
    assert loaded[0].metadata == results[0].metadata and loaded[0].metadata["mine"] == 1
    assert [circuit.metadata for circuit in circuits] == [{"mine": 1}, {}]


def rows_of_hexagons(rows, length=16):
    """Return a heavy-hex device that is numbered row by row, as IBM's are."""
    edges, stride = [], length + length // 4
    for row in range(rows):
        start = row * stride
        edges += [(start + k, start + k + 1) for k in range(length - 1)]
        for k, column in enumerate(range(1 if row % 2 else 3, length, 4) if row < rows - 1 else ()):
            bridge = start + length + k
            edges += [(start + column, bridge), (bridge, start + stride + column)]
    return CouplingMap([*edges, *((b, a) for a, b in edges)])


@pytest.mark.parametrize("n", [20, 100])
def test_the_stage_is_as_shallow_as_a_gate_that_is_given_the_device(n):
    device, ghz = rows_of_hexagons(8), WFBDD.from_amplitudes({0: 0.6, 2**n - 1: 0.8}, n)
    options = {**LOWER, "optimization_level": 2, "coupling_map": device}
    gate = WFBDDStatePreparation(ghz, objective="depth", coupling_map=device).to_circuit()
    stage = generate_pass_manager(objective="depth", **options)
    results = stage.run(WFBDDStatePreparation(ghz).to_circuit()), transpile(gate, **options)
    results += (transpile(gate, **options, **STAGE),)
    by_stage, by_gate, by_both = (r.depth(lambda step: len(step.qubits) == 2) for r in results)
    assert max(by_stage, by_both) <= by_gate
