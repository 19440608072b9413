"""A state and its inverse get one unitary, or both keep the one that they had."""

import io

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import StatePreparation, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig

from benchmarks import referee
from qiskit_fbdd import FBDDSynthesis, dropin, generate_pass_manager
from qiskit_fbdd import qiskit_internals as internals

BASIS, QUICK = ["cx", "u"], {"effort": 0.02}
DATA, CONTROL = [0, 1, 2], 3


def amplitudes(seed):
    """Return a state that our plans and Qiskit's prepare by very different unitaries."""
    rng = np.random.default_rng(seed)
    vector = rng.normal(size=8) + 1j * rng.normal(size=8)
    return vector / np.linalg.norm(vector)


class UsersGate(Gate):
    def __init__(self, inner):
        super().__init__("users_gate", inner.num_qubits, [])
        self.inner = inner

    def _define(self):
        self.definition = referee.as_circuit(self.inner)


def through_qpy(gate):
    file = io.BytesIO()
    qpy.dump(referee.as_circuit(gate), file)
    return qpy.load(io.BytesIO(file.getvalue()))[0].data[0].operation


def rounded(gate, digits):
    vector = gate.diagram.to_statevector() if hasattr(gate, "diagram") else gate.params
    vector = np.round(vector, digits)
    return StatePreparation(vector / np.linalg.norm(vector), inverse=True)


WRAPPERS = {
    "bare": lambda gate: gate,
    "to_gate": lambda gate: referee.as_circuit(gate).to_gate(),
    "class": UsersGate,
    "annotated power": lambda gate: gate.power(1, annotated=True),
    "two inverses": lambda gate: gate.inverse(annotated=True).inverse(annotated=True),
}
CONTROLS = {
    "none": lambda gate: gate,
    "annotated": lambda gate: gate.control(1, annotated=True),
    "expanded": lambda gate: gate.control(1, annotated=False),
}
INVERSES = {
    "inverse": lambda gate: gate.inverse(),
    "annotated": lambda gate: gate.inverse(annotated=True),
    "annotated power": lambda gate: gate.power(-1, annotated=True),
    "power": lambda gate: gate.power(-1),
    "wrapper": lambda gate: WRAPPERS["to_gate"](gate).inverse(),
    "annotated wrapper": lambda gate: WRAPPERS["to_gate"](gate).inverse(annotated=True),
    "power of wrapper": lambda gate: WRAPPERS["to_gate"](gate).power(-1),
    "matrix": lambda gate: UnitaryGate(Operator(gate).adjoint()),
    "rounded to 12 digits": lambda gate: rounded(gate, 12),
    "rounded to 7 digits": lambda gate: rounded(gate, 7),
}


def by_qiskit(circuit):
    return transpile(circuit, basis_gates=BASIS, optimization_level=0)


def by_stage(circuit, everywhere, fidelity):
    options = {"replace_everywhere": everywhere, "fidelity": fidelity, **QUICK}
    return generate_pass_manager(0, basis_gates=BASIS, **options).run(circuit)


def by_method(circuit, everywhere, fidelity, inverse_options=None):
    options = {"fidelity": fidelity, **QUICK}
    methods = {"state_preparation": [("fbdd", options)]}
    if everywhere:
        methods["state_preparation_dg"] = [("fbdd", inverse_options or dict(options))]
    config = HLSConfig(**methods)
    return transpile(circuit, basis_gates=BASIS, hls_config=config, optimization_level=0)


def in_turn(*gates, from_zero=False):
    """Apply gates to the data qubits. A wider gate has a control, which is set."""
    circuit = QuantumCircuit(4)
    circuit.x(CONTROL)
    if not from_zero:
        circuit.ry(0.9, DATA)
        circuit.t(0)
    for gate in gates:
        circuit.append(gate, [CONTROL] * (gate.num_qubits - len(DATA)) + DATA)
    return circuit


def assert_same(result, circuit):
    """The pair must cancel, or do what it does in Qiskit, whose own pair may not cancel."""
    without_pair = circuit.copy()
    del without_pair.data[-2:]
    overlaps = [
        Statevector(result).inner(Statevector(c)) for c in (without_pair, by_qiskit(circuit))
    ]
    assert max(map(abs, overlaps)) == pytest.approx(1, abs=1e-8)


@st.composite
def pairs(draw):
    """Draw a circuit that holds a preparation and its inverse, each written in some way."""
    vector, normalize = amplitudes(draw(st.integers(0, 3))), draw(st.booleans())
    if draw(st.booleans()):
        gate = StatePreparation(vector, normalize=normalize)
    else:
        fidelity = draw(st.sampled_from([None, 0.8]))
        gate = dropin.StatePreparation(vector, normalize=normalize, fidelity=fidelity, **QUICK)
    gates = [gate, INVERSES[draw(st.sampled_from(list(INVERSES)))](gate)]
    for k, step in enumerate(gates):
        step = WRAPPERS[draw(st.sampled_from(list(WRAPPERS)))](step)
        control = draw(st.sampled_from(["none", *CONTROLS]))
        try:
            gates[k] = CONTROLS[control](step)
        except QiskitError:  # Qiskit cannot expand a control over an annotation in a wrapper.
            reject()
    return in_turn(*draw(st.permutations(gates)), from_zero=draw(st.booleans()))


@pytest.mark.parametrize("entry", [by_stage, by_method])
@settings(max_examples=30)
@given(circuit=pairs(), everywhere=st.booleans(), fidelity=st.sampled_from([None, 0.8]))
def test_a_state_and_its_inverse_cancel(entry, circuit, everywhere, fidelity):
    assert_same(entry(circuit, everywhere, fidelity), circuit)


@pytest.mark.parametrize("entry", [by_stage, by_method])
@pytest.mark.parametrize("inverse", INVERSES)
def test_each_way_to_write_the_inverse(inverse, entry):
    gate = StatePreparation(amplitudes(0))
    circuit = in_turn(gate, INVERSES[inverse](gate))
    assert_same(entry(circuit, True, 0.8), circuit)


@pytest.mark.parametrize("entry", [by_stage, by_method])
def test_amplitudes_that_agree_to_rounding_share_one_new_unitary(entry):
    gate = StatePreparation(amplitudes(0))
    circuit = in_turn(gate, rounded(gate, 12))
    result = entry(circuit, True, None)
    assert Statevector(result).equiv(Statevector(in_turn()))
    assert result.count_ops()["cx"] < by_qiskit(circuit).count_ops()["cx"]


@pytest.mark.parametrize(
    ("undo", "reason"),
    [
        (INVERSES["rounded to 7 digits"], "similar"),
        (INVERSES["matrix"], "may be this state's inverse"),
        (
            lambda gate: gate.definition.inverse().decompose(reps=2).to_gate(),
            "may be this state's inverse",
        ),
        (
            lambda gate: gate.definition.inverse().decompose(reps=2).to_instruction(),
            "may be this state's inverse",
        ),
        (INVERSES["annotated power"], "out of reach"),
    ],
)
def test_a_pair_that_is_left_alone_says_why(undo, reason):
    gate = StatePreparation(amplitudes(0))
    decisions = by_stage(in_turn(gate, undo(gate)), True, None).metadata["fbdd_decisions"]
    assert not any(decision["replaced"] for decision in decisions)
    assert reason in decisions[0]["reason"]


@pytest.mark.parametrize("entry", [by_stage, by_method])
def test_an_inverse_after_qpy(entry):
    gate = StatePreparation(amplitudes(0))
    circuit = in_turn(gate, through_qpy(gate.inverse().control(annotated=False)))
    assert_same(entry(circuit, True, None), circuit)


def test_unequal_options_on_the_two_names():
    gate = StatePreparation(amplitudes(0))
    for from_zero in False, True:
        circuit = in_turn(gate, gate.inverse(), from_zero=from_zero)
        assert_same(by_method(circuit, True, 0.8, inverse_options=dict(QUICK)), circuit)


def test_a_method_that_cannot_see_the_circuit_keeps_both(monkeypatch):
    monkeypatch.setattr(internals, "hls_once_per_circuit", lambda read: None)
    gate = StatePreparation(amplitudes(0))
    circuit = in_turn(gate, gate.inverse())
    assert by_method(circuit, True, None) == by_qiskit(circuit)


def test_an_approximate_gate_is_planned_again_only_if_no_gate_follows():
    gate = dropin.StatePreparation(amplitudes(0), fidelity=0.8, **QUICK)
    synthesis = FBDDSynthesis(coupling_map=CouplingMap.from_line(3))
    circuit = referee.as_circuit(gate)
    assert synthesis(circuit.measure_all(inplace=False)).metadata["fbdd_decisions"][0]["replaced"]
    result = synthesis(circuit.compose(gate.definition.inverse()))
    assert "approximat" in result.metadata["fbdd_decisions"][0]["reason"]
    assert Statevector(result).probabilities()[0] == pytest.approx(1)


def test_the_pass_approximates_a_state_that_nothing_undoes():
    result = by_stage(in_turn(StatePreparation(amplitudes(0)), from_zero=True), False, 0.6)
    assert 0.6 <= result.metadata["fbdd_decisions"][0]["fidelity"] < 1
