"""Each reading of a library gate has the unitary of Qiskit's own gate, on dirty work qubits too."""

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator, Statevector, random_unitary

from benchmarks import library_gates, referee
from qiskit_fbdd import FBDDSynthesis, FBDDVerification, generate_pass_manager
from qiskit_fbdd.forms.permutations import as_flips
from qiskit_fbdd.transpiler.choosing import candidates, choice, whole
from qiskit_fbdd.transpiler.reading.expansion import standard_steps
from qiskit_fbdd.transpiler.reading.steps import FLIP
from test.random_diagrams import seeds
from test.transpiler import random_gates
from test.transpiler.test_synthesis_pass import assert_same_state, rebuilt

BASIS = {"basis_gates": ["cx", "u"], "seed_transpiler": 1}
STANDARD = lib.get_standard_gate_name_mapping()
ANY_INPUT = {"qubits_initially_zero": False, "effort": 0.1}


@pytest.fixture
def at_any_price(monkeypatch):
    """Take every reading, so that a wrong one cannot hide behind a refusal."""
    monkeypatch.setattr(choice.Chooser, "_is_worth_pricing", lambda *arguments: False)
    monkeypatch.setattr(whole.WholePricer, "was_cheaper", lambda *arguments: False)


def decisions(circuit):
    return circuit.metadata["fbdd_decisions"]


def cx(circuit, **options):
    return generate_pass_manager(2, **BASIS, **options).run(circuit).count_ops().get("cx", 0)


@pytest.mark.parametrize("name", [name for name in STANDARD if standard_steps(name, [0.7])])
def test_the_steps_of_a_standard_gate_have_its_matrix(name):
    template, steps = STANDARD[name], standard_steps(name, [0.7])
    circuit = QuantumCircuit(template.num_qubits)
    for step in steps:
        if step.target is None and not step.ones:
            circuit.global_phase += step.angle
            continue
        qubits = [*step.ones] if step.target is None else [*step.ones, step.target]
        kinds = {"PHASE": lib.PhaseGate, "RX": lib.RXGate, "RY": lib.RYGate}
        kind = kinds.get(step.action.name)
        gate = kind(step.angle) if kind else lib.XGate() if step.action is FLIP else lib.HGate()
        circuit.append(
            gate.control(len(qubits) - 1, annotated=True) if qubits[1:] else gate, qubits
        )
    assert Operator(circuit) == Operator(template.base_class(*[0.7] * len(template.params)))


@pytest.mark.parametrize("kind", random_gates.ON_EVERY_INPUT, ids=lambda kind: kind.__name__)
def test_the_reading_has_qiskits_unitary(kind, at_any_price):
    num_replaced = 0
    for seed in range(6):
        gate = kind(np.random.default_rng(seed))
        circuit = referee.as_circuit(gate.inverse() if seed % 3 == 2 else gate)
        result = rebuilt(circuit, **ANY_INPUT)
        num_replaced += any(decision["replaced"] for decision in decisions(result))
        assert Operator(result) == Operator(circuit)
    assert num_replaced >= 3


@pytest.mark.parametrize(
    "kind", ["diagonal", "rotations", "matrix", "quadratic_form", "comparator"]
)
@pytest.mark.parametrize("annotated", [False, True])
def test_under_an_open_control(kind, annotated, at_any_price):
    gate = getattr(random_gates, kind)(np.random.default_rng(1))
    circuit = referee.as_circuit(gate.control(1, ctrl_state=0, annotated=annotated))
    result = rebuilt(circuit, **ANY_INPUT)
    assert decisions(result)[0]["replaced"]
    assert Operator(result) == Operator(circuit)


@pytest.mark.parametrize("sum_starts_at", [0, 5])
def test_a_weighted_sum_adds_whatever_its_register_holds(sum_starts_at):
    circuit = QuantumCircuit(9)  # Qiskit's own synthesis needs three idle qubits.
    circuit.ry(1.0, range(3))
    for k in np.flatnonzero(library_gates.bits(3)[sum_starts_at]):
        circuit.ry(2.0, 3 + k)
    circuit.append(lib.WeightedSumGate(3, [1, 3, 2]), range(6))
    result = rebuilt(circuit)
    assert decisions(result)[0]["replaced"]
    assert_same_state(result, transpile(circuit, **BASIS, optimization_level=0))


@settings(max_examples=15)
@given(seeds)
def test_a_quadratic_form_onto_zero_qubits_whether_or_not_its_values_fit(seed):
    rng = np.random.default_rng(seed)
    quadratic, linear = rng.integers(-1, 2, (3, 3)), rng.integers(-1, 3, 3) / rng.choice([1, 1, 2])
    gate = lib.QuadraticFormGate(int(rng.integers(2, 5)), quadratic, linear, int(rng.integers(4)))
    circuit = library_gates.host(gate)
    assert_same_state(rebuilt(circuit), circuit)


def test_a_sum_onto_zero_qubits_needs_only_one_fourier_transform():
    circuit = library_gates.host(library_gates.weighted_sum())
    assert cx(circuit) < cx(circuit, qubits_initially_zero=False)


@given(seeds)
@settings(max_examples=30)
def test_flips_give_the_permutation(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 7))
    images, strings = rng.permutation(2**n), np.arange(2**n)
    flips = as_flips(images, rng.permutation(n).tolist())
    for target, where in flips:
        assert np.array_equal(where, where[np.arange(2**n) ^ 1 << target])
        strings = strings ^ where[strings] << target
    assert np.array_equal(strings, images) and len(flips) < 2 * n


@pytest.mark.parametrize("kind", ["diagonal", "rotations", "reciprocal", "comparator", "uniform"])
def test_a_definition_that_was_built_is_read_and_one_that_was_assigned_is_not(kind, at_any_price):
    gate = getattr(random_gates, kind)(np.random.default_rng(0))
    Operator(gate.definition)
    assert decisions(rebuilt(referee.as_circuit(gate)))[0]["replaced"]
    for changed in (gate, gate.inverse()):
        changed.definition = QuantumCircuit(gate.num_qubits)
        changed.definition.h(0)
        circuit = referee.as_circuit(changed)
        assert Operator(rebuilt(circuit).decompose()) == Operator(changed.definition)


def test_what_has_no_reading_is_left_alone():
    unitaries = [random_unitary(2, k // 4).data for k in range(8)]
    for gate in (
        lib.UCGate(unitaries, up_to_diagonal=True),
        lib.UnitaryGate(random_unitary(8, 1)),
        lib.QuadraticFormGate(2, None, [Parameter("a"), 1]),
    ):
        circuit = referee.as_circuit(gate)
        assert (result := rebuilt(circuit)).count_ops() == circuit.count_ops()
        assert len(decisions(result)) == (gate.name != "unitary")


def test_a_table_with_no_structure_gets_a_decision_but_no_plan(monkeypatch):
    monkeypatch.delattr(candidates.Candidates, "cheapest")
    gate = lib.DiagonalGate(np.exp(1j * np.random.default_rng(0).normal(size=32)))
    for circuit in (
        referee.as_circuit(gate),
        referee.as_circuit(referee.as_circuit(gate).to_gate()),
    ):
        (decision,) = decisions(rebuilt(circuit))
        assert "no structure" in decision["reason"]


def test_a_gate_of_two_qubit_rotations_gets_a_decision():
    (decision,) = decisions(rebuilt(library_gates.host(lib.LinearPauliRotationsGate(3, 0.1, 0.2))))
    assert not decision["replaced"] and "small gates" in decision["reason"]


def test_a_gate_that_repeats_is_planned_once(monkeypatch):
    planned, original = [], candidates.Candidates.__init__
    monkeypatch.setattr(
        candidates.Candidates, "__init__", lambda *a: planned.append(a) or original(*a)
    )
    circuit = QuantumCircuit(6)
    for k in range(5):
        circuit.ry(0.3, range(6))
        circuit.append(library_gates.comparator(5), np.roll(range(6), k).tolist())
    assert len(decisions(rebuilt(circuit))) == 5 and len(planned) == 1


def test_a_classical_computation_is_not_replaced_by_its_answer():
    circuit = QuantumCircuit(6)
    circuit.x([0, 2])
    circuit.append(library_gates.comparator(5), range(6))
    assert Operator(rebuilt(circuit)) == Operator(circuit)


@pytest.mark.parametrize("kind", [random_gates.distribution, random_gates.uniform])
def test_a_state_is_replaced_only_from_zero(kind, at_any_price):
    gate = kind(np.random.default_rng(0))
    circuit = library_gates.amplified(referee.as_circuit(gate), flag=0, rounds=1)
    for everywhere, expected in ((False, [True, False, False]), (True, [True, True, True])):
        result = rebuilt(circuit, replace_everywhere=everywhere)
        assert [d["replaced"] for d in decisions(result) if d["name"] != "mcx"] == expected
        assert_same_state(result, circuit, 1e-7)


def test_a_wrapped_multiplexer_is_not_taken_for_a_state():
    inverse = random_gates.multiplexer(np.random.default_rng(0)).inverse()
    circuit = library_gates.host(referee.as_circuit(inverse).to_gate())
    assert_same_state(rebuilt(circuit, replace_everywhere=True), circuit)


def test_a_decision_says_what_replace_everywhere_would_save():
    refused = [d for d in decisions(rebuilt(library_gates.qaoa_grover_mixer(6))) if d["reason"]]
    first = next(d for d in refused if d["name"].startswith("state_preparation"))
    assert first["cost"] < 0.75 * first["original_cost"]
    assert "would save" in first["remedy"] and "replace_everywhere=True" in first["remedy"]


def test_the_gates_that_replace_a_library_gate_can_be_verified():
    circuit = library_gates.host(library_gates.call_payoff(4))
    circuit.append(library_gates.modular_multiplication(5), range(5))
    checks = FBDDVerification()
    properties = {}
    checks(FBDDSynthesis()(circuit), property_set=properties)
    assert len(properties["fbdd_reports"]) > 2


@pytest.mark.parametrize(
    ("program", "everywhere", "share"),
    [
        (lambda: library_gates.option_pricing(4, 2), True, 0.2),
        (lambda: library_gates.credit_risk(3, 1), True, 0.5),
        (lambda: library_gates.adaptive_search(4, 1), False, 0.7),
        (lambda: library_gates.hhl(1, 4), False, 0.6),
        (lambda: library_gates.sat_by_hand(4, 1), False, 0.6),
        (lambda: library_gates.marked_by_hand(6, 2, "mcx"), False, 0.2),
        (lambda: library_gates.ripple_adder(3), False, 0.8),
        (lambda: referee.as_circuit(library_gates.distribution(6).to_gate()), False, 0.6),
    ],
)
def test_whole_programs_are_right_and_cheaper(program, everywhere, share):
    circuit = program()
    result = generate_pass_manager(1, **BASIS, replace_everywhere=everywhere).run(circuit)
    default = transpile(circuit, **BASIS, optimization_level=1)
    assert abs(Statevector(result).inner(Statevector(default))) > 1 - 1e-9
    assert result.count_ops()["cx"] <= share * default.count_ops()["cx"]
