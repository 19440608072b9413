"""The drop-in diagonal gates and multiplexed rotations are Qiskit's, global phase included."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import qasm2, qasm3, qpy, transpile
from qiskit.circuit import library as theirs
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from benchmarks import library_gates, referee
from qiskit_fbdd import dropin, verify
from qiskit_fbdd.constructions.states import gradient
from qiskit_fbdd.forms.angles.table import AngleTable
from test import circuits
from test.random_diagrams import seeds
from test.structured import random_angles

NAMES = ["DiagonalGate", "UCRXGate", "UCRYGate", "UCRZGate"]


@settings(max_examples=25)
@given(seeds, st.sampled_from(NAMES), st.sampled_from([1e-6, 0.05]))
def test_they_are_qiskits_and_never_dearer(seed, name, effort):
    angles = random_angles(seed, 1 + seed // 7 % 4)
    values = list(np.exp(1j * angles) if name == "DiagonalGate" else angles)
    ours, original = getattr(dropin, name)(values, effort=effort), getattr(theirs, name)(values)
    assert Operator(ours) == Operator(original)
    assert Operator(ours.inverse()) == Operator(original).adjoint()
    assert Operator(ours.control()) == Operator(original.control(annotated=True))
    lowered = transpile(referee.as_circuit(original), basis_gates=["cx", "u"], optimization_level=0)
    assert ours.resources().num_cx <= lowered.count_ops().get("cx", 0)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("DiagonalGate", [1, np.nan], "number 1 is NaN"),
        ("DiagonalGate", [1, 0.5], "entry 1 of the diagonal has modulus 0.5"),
        ("DiagonalGate", [1, 1, 1], "power of two from 2 up, not 3"),
        ("DiagonalGate", np.eye(2), "flat list"),
        ("UCRYGate", [], "power of two"),
        ("UCRYGate", [0, 1j], "angle 1 is not real"),
        ("UCRZGate", [np.inf], "infinite"),
    ],
)
def test_bad_input(name, values, message):
    with pytest.raises(ValueError, match=message):
        getattr(dropin, name)(values)


def assert_acts_as(gate, matrix):
    start = circuits.random_input(len(matrix).bit_length() - 1)
    circuits.assert_maps(gate, start, matrix @ start)


LINE = CouplingMap.from_line(9)


@settings(max_examples=12)
@given(
    seeds,
    st.sampled_from(NAMES),
    st.sampled_from([{}, {"objective": "depth"}, {"objective": "t"}, {"coupling_map": LINE}]),
)
def test_options(seed, name, options):
    angles = random_angles(seed, 4)
    values = list(np.exp(1j * angles) if name == "DiagonalGate" else angles)
    gate = getattr(dropin, name)(values, max_ancillas=4, effort=0.1, **options)
    assert_acts_as(gate, Operator(getattr(theirs, name)(values)).data)
    if "coupling_map" in options:
        inner = gate.definition
        pairs = [[inner.find_bit(q).index for q in item.qubits] for item in inner.data]
        assert all(max(pair) - min(pair) <= 1 for pair in pairs)


@pytest.mark.parametrize("exponent", [0, 3, -2, 0.5, -1.3])
@pytest.mark.parametrize("name", ["DiagonalGate", "UCRYGate"])
def test_a_power_is_one_gate(name, exponent):
    angles = np.array([0.3, 5.0, -7.0, np.pi])
    gate = getattr(dropin, name)(np.exp(1j * angles) if name == "DiagonalGate" else angles)
    for base in gate, gate.inverse():
        assert Operator(base.power(exponent)) == Operator(base).power(exponent)
        assert base.power(exponent).resources().num_cx <= 4


def test_a_gate_with_ancillas_survives_every_use():
    angles = np.sqrt([x.bit_count() for x in range(16)])
    gate = dropin.UCRYGate(angles, method="node", max_ancillas=9)
    matrix = Operator(theirs.UCRYGate(list(angles))).data
    assert gate.num_ancillas
    assert_acts_as(gate.power(2), matrix @ matrix)
    assert_acts_as(gate.control(), np.kron(matrix, np.diag([0, 1])) + np.diag([1, 0] * 32))
    circuit, file = referee.as_circuit(gate), io.BytesIO()
    qpy.dump(circuit, file)
    assert_acts_as(qpy.load(io.BytesIO(file.getvalue()))[0], matrix)
    legacy = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    assert_acts_as(qasm2.loads(qasm2.dumps(circuit), custom_instructions=legacy), matrix)
    assert "fbdd_ucry" in qasm3.dumps(circuit)


def test_ancillas_pay_and_the_gate_says_how():
    gate = dropin.UCRZGate(library_gates.ucrz_weight(8).params, max_ancillas=12, effort=0.2)
    curve = gate.tradeoff()
    assert curve[0].num_ancillas == 0
    assert curve[-1].num_cx <= gate.resources().num_cx < curve[0].num_cx <= 256
    assert "table to diagram" in gate.explain()


def test_a_phase_gradient_adds_the_angles():
    phases = np.exp(1j * np.pi / 8 * np.random.default_rng(0).integers(16, size=8))
    gate = dropin.DiagonalGate(phases, method="gradient", objective="t", max_ancillas=40)
    assert_acts_as(gate, np.diag(phases))
    assert_acts_as(gate.control(), np.diag(np.column_stack([np.ones(8), phases]).ravel()))


def test_a_phase_gradient_rounds_within_its_bound(monkeypatch):
    monkeypatch.setattr(gradient, "_DISTANCE", 0.15)  # Few enough bits to simulate.
    angles = np.random.default_rng(0).normal(size=8)
    gate = dropin.DiagonalGate(np.exp(1j * angles), method="gradient", max_ancillas=40)
    output = referee.run(gate, dict.fromkeys(range(8), 8**-0.5))
    errors = [abs(output[x] * 8**0.5 - np.exp(1j * angles[x])) for x in range(8)]
    assert 1e-3 < max(errors) < 0.15


def test_a_fidelity_is_refused():
    with pytest.raises(ValueError, match="fidelity applies only to states"):
        dropin.DiagonalGate([1, 1j], fidelity=0.9)


@pytest.mark.parametrize("large", [1e10, -1e16, 1e300])
def test_a_huge_angle_spoils_no_rotation(large):
    angles = [large, 1.0, 0.3, 2.0]
    gate = dropin.UCRZGate(angles)
    wanted = np.exp(1j * np.outer(angles, [-0.5, 0.5]).ravel())
    assert np.abs(Operator(gate).data - np.diag(wanted)).max() < 1e-9 and verify(gate)


def test_equal_tables_of_angles_have_equal_hashes():
    plus, minus = AngleTable(np.array([0.0, 1.0])), AngleTable(np.array([-0.0, 1.0]))
    assert plus == minus and hash(plus) == hash(minus)
