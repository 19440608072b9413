"""Toffoli pairs, lent qubits, long circuits, and the promise never to be dearer."""

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import DiagonalGate, HGate, RC3XGate, SXGate
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

from benchmarks import library_gates
from qiskit_fbdd import generate_pass_manager, library
from qiskit_fbdd.transpiler import synthesis_pass
from qiskit_fbdd.transpiler.reading import expansion, wires
from test.random_diagrams import seeds
from test.transpiler import random_gates
from test.transpiler.test_library_gates import decisions
from test.transpiler.test_synthesis_pass import LINE, assert_same_state, rebuilt


def around_cry(write):
    """Two equal Toffoli gates with something between, which no oracle can stand for."""
    circuit = QuantumCircuit(4, 1)
    circuit.ry(1.0, range(4))
    circuit.ccx(0, 1, 2)
    circuit.cry(0.4, 2, 3)
    circuit.sx(3)
    circuit.cz(2, 3)
    write(circuit)
    circuit.ccx(1, 0, 2)
    return circuit


@pytest.mark.parametrize(
    ("write", "is_pair"),
    [
        (lambda c: c.t(0), True),
        (lambda c: (c.cx(3, 0), c.s(0), c.cx(3, 0)), True),
        (lambda c: c.ch(2, 3), True),
        (lambda c: c.append(SXGate().control(2, annotated=True), [0, 2, 3]), True),
        (lambda c: c.ch(3, 2), False),
        (lambda c: c.append(SXGate().control(2, annotated=True), [0, 3, 2]), False),
        (lambda c: c.x(2), False),
        (lambda c: c.cx(3, 1), False),
        (lambda c: c.h(0), False),
        (lambda c: (c.cx(3, 0), c.sx(3), c.cx(3, 0)), False),
    ],
)
def test_toffoli_gates_pair_only_if_the_second_undoes_the_first(write, is_pair):
    circuit = around_cry(write)
    result = rebuilt(circuit)
    assert result.count_ops().get("rccx", 0) == 2 * is_pair
    assert [(d["original_cost"], d["cost"]) for d in decisions(result)] == [(12, 6)] * is_pair
    assert Operator(result) == Operator(circuit)


def test_a_jump_between_toffoli_gates_keeps_them():
    for jumps in (False, True):
        circuit = QuantumCircuit(4, 1)
        circuit.h(range(4))
        circuit.measure(3, 0)
        with circuit.for_loop(range(2)):
            circuit.ccx(0, 1, 2)
            circuit.cry(0.3, 2, 3)
            with circuit.if_test((0, 1)):
                circuit.break_loop() if jumps else circuit.sx(3)
            circuit.ccx(0, 1, 2)
        assert len(decisions(rebuilt(circuit))) == (not jumps)


def test_native_toffoli_gates_stay():
    circuit = around_cry(lambda c: None)
    assert "rccx" not in rebuilt(circuit, basis_gates=["ccx", "cx", "u"]).count_ops()


@settings(max_examples=20)
@given(seeds)
def test_pairs_are_right_when_what_is_known_is_dropped(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(5)
    for _ in range(3):
        circuit.compose(random_gates.computed_and_undone(rng).definition, inplace=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(wires, "MAX_ATOMS", int(rng.choice([8, 12, 1000])))
        result = rebuilt(circuit, qubits_initially_zero=False, effort=0.1)
    assert Operator(result) == Operator(circuit)


def test_spare_qubits_are_lent_to_qiskits_own_gates():
    circuit = library_gates.host(HGate().control(6, annotated=True))
    default = transpile(circuit, LINE, seed_transpiler=1)
    result = transpile(circuit, LINE, init_method="fbdd", seed_transpiler=1)
    (decision,) = decisions(result)
    assert decision["name"] == "spare qubits"
    assert decision["cost"] == result.count_ops()["cx"] < default.count_ops()["cx"] / 2
    assert_same_state(result, circuit, 1e-6)
    for options in ({"max_ancillas": 0}, {"add_qubits": False}):
        kept = generate_pass_manager(2, LINE, seed_transpiler=1, **options).run(circuit)
        assert kept.count_ops() == default.count_ops()


@pytest.mark.parametrize("device", [{"backend": LINE}, {"basis_gates": ["cx", "u"]}])
@settings(max_examples=5)
@given(seed=seeds)
def test_never_dearer_than_the_default(device, seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(6)
    circuit.ry(1.0, range(6))
    for kind in rng.choice(random_gates.KINDS, 2):
        gate = kind(rng)
        circuit.append(gate, rng.permutation(6)[: gate.num_qubits].tolist())
    options = {**device, "optimization_level": int(rng.integers(3)), "seed_transpiler": seed % 99}
    ours, default = (transpile(circuit, init_method=m, **options) for m in ("fbdd", None))
    assert ours.count_ops().get("cx", 0) <= default.count_ops().get("cx", 0)


def test_a_saving_that_spoils_a_cancellation_is_withdrawn():
    circuit = QuantumCircuit(4)
    circuit.ry(1.0, [1, 2])
    circuit.x(0)
    circuit.rcccx(0, 1, 2, 3)  # It is cheaper where two of its bits are known.
    circuit.sx(0)
    circuit.sxdg(0)
    circuit.append(RC3XGate().inverse(), range(4))  # But Qiskit cancels it against this one.
    circuit.sx(range(4))
    circuit.mcx([0, 1, 2], 3)
    decision, _ = decisions(result := rebuilt(circuit))
    assert decision["cost"] < decision["original_cost"] and "whole" in decision["reason"]
    assert result.count_ops() == circuit.count_ops()


def test_a_qubit_that_was_used_before_is_clean_to_us_but_not_to_qiskit():
    circuit = QuantumCircuit(8)
    circuit.ry(1.0, range(7))
    circuit.cx(0, 7)
    circuit.cx(0, 7)
    circuit.sx(0)
    circuit.mcx(list(range(6)), 6)
    (decision,) = decisions(rebuilt(circuit))
    assert decision["replaced"] and decision["num_ancillas"] == 1


def test_a_state_is_kept_where_qiskit_cancels_it_against_its_inverse():
    circuit = QuantumCircuit(7)
    circuit.prepare_state(library.dicke(7, 2).to_statevector())
    circuit.append(circuit.data[0].operation.inverse(), range(7))
    options = {"basis_gates": ["cx", "u"], "optimization_level": 1}
    ours, default = (transpile(circuit, init_method=m, **options) for m in ("fbdd", None))
    assert ours.count_ops().get("cx", 0) <= default.count_ops().get("cx", 0)


@pytest.mark.parametrize("num_later_gates", [0, 2000])
def test_final_measurements_stay_final(num_later_gates):
    circuit = QuantumCircuit(11, 11)
    circuit.h(range(4, 10))
    for _ in range(num_later_gates):
        circuit.ry(0.1, 4)
    circuit.append(library_gates.comparator(6), range(4, 11))
    circuit.measure(range(11), range(11))
    result = rebuilt(circuit)
    assert num_later_gates or decisions(result)[0]["num_ancillas"]
    assert "measure" not in result.remove_final_measurements(inplace=False).count_ops()


def test_a_measurement_that_is_overwritten_or_read_keeps_its_place():
    circuit = QuantumCircuit(8, 2)
    circuit.x(0)
    circuit.measure([0, 0], [0, 1])
    circuit.h(range(1, 5))
    circuit.append(library_gates.comparator(4), range(1, 6))
    circuit.measure(6, 0)
    with circuit.if_test((1, 1)):
        circuit.x(7)
    circuit.measure(7, 1)
    result = transpile(circuit, basis_gates=["cx", "u", "if_else"], init_method="fbdd")
    assert decisions(result)[0]["replaced"]
    assert AerSimulator().run(result, shots=8).result().get_counts() == {"10": 8}


def test_a_large_table_is_not_built_by_qiskit_to_be_priced(monkeypatch):
    monkeypatch.delattr(DiagonalGate, "_define")
    signs = np.random.default_rng(0).choice([-1, 1], 2**13)
    (decision,) = decisions(rebuilt(library_gates.host(DiagonalGate(signs)), effort=0.01))
    assert not decision["replaced"] and 0.9 * 2**13 < decision["original_cost"] < 2**13


def long_circuit(middle):
    rng, circuit = np.random.default_rng(0), QuantumCircuit(6)
    for k in range(3000):
        a, b = rng.permutation(5)[:2].tolist()
        circuit.cx(a, b) if k % 2 else circuit.ry(rng.normal(), a)
        if k == 1500:
            circuit.append(middle, range(middle.num_qubits))
    return circuit


def test_gates_far_from_a_candidate_are_copied_unread(monkeypatch):
    read, steps = [], expansion.Expander.steps
    monkeypatch.setattr(expansion.Expander, "steps", lambda *a: read.append(a) or steps(*a))
    circuit = long_circuit(library_gates.comparator(4))
    result = rebuilt(circuit)
    assert decisions(result)[0]["replaced"] and len(read) < 600
    assert_same_state(result, circuit)


def test_a_lone_toffoli_gate_is_not_worth_a_look(monkeypatch):
    monkeypatch.delattr(synthesis_pass, "replace_gates")
    circuit = long_circuit(HGate())
    circuit.ccx(0, 1, 2)
    assert decisions(rebuilt(circuit)) == []
