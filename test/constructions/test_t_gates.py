import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PhaseOracleGate
from qiskit.quantum_info import Clifford, Operator, SparsePauliOp, Statevector, random_clifford
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from benchmarks import referee
from qiskit_fbdd import (
    FBDD,
    WFBDD,
    FBDDBitFlipOracle,
    FBDDPhaseOracle,
    WFBDDLCUBlockEncoding,
    WFBDDProjectorBlockEncoding,
    WFBDDStatePreparation,
    library,
    verify,
)
from qiskit_fbdd.circuits.blocks.addition import add
from qiskit_fbdd.circuits.clifford_t import with_named_gates
from qiskit_fbdd.circuits.cost import T_PER_ROTATION
from qiskit_fbdd.circuits.program import FRAME, Op, Program, inverted
from qiskit_fbdd.constructions.level_rotations import rotations_by_level
from qiskit_fbdd.constructions.states import gradient
from qiskit_fbdd.diagrams.analysis.levels import Levels
from qiskit_fbdd.inputs.wfbdd import state_table
from test import circuits
from test.planning.test_fidelity import assert_keeps_its_word
from test.random_diagrams import seeds
from test.structured import random_truth, random_vector


def assert_measured_form(gate, start=None):
    """On each of a few outcomes, it is the gate up to a global phase."""
    start = start or circuits.sparse(circuits.random_input(gate.num_qubits - gate.num_ancillas))
    wanted, circuit = referee.run(gate, start), gate.to_circuit(measured=True)
    for seed in range(2):
        got = referee.run_measured(circuit, start, seed)
        turn = sum(np.conj(a) * wanted.get(x, 0) for x, a in got.items())
        assert referee.distance({x: a * turn for x, a in got.items()}, wanted) < 1e-8


def counted_by_qiskit(circuit):
    """T gates and other rotations, after expanding every gate and optimising nothing."""
    basis = ["cx", "h", "x", "z", "s", "sdg", "t", "tdg", "rz"]
    lowered = transpile(circuit, basis_gates=basis, optimization_level=0)
    turns = [step.params[0] * 4 / np.pi for step in lowered.data if step.name == "rz"]
    exact = [round(turn) for turn in turns if abs(turn - round(turn)) < 1.3e-12]
    names = lowered.count_ops()
    t = names.get("t", 0) + names.get("tdg", 0) + sum(turn % 2 for turn in exact)
    return t, len(turns) - len(exact)


@given(seeds)
def test_named_gates_keep_the_unitary(seed):
    rng, program = np.random.default_rng(seed), Program(phase=0.1)
    for name in rng.choice(["u", "ry", "rz", "p", "cp", "cx", "h"], 12):
        angles = np.pi / 8 * rng.choice([0, 1, 2, 4, -6, 8, -8, 16, 0.3], 3)
        count = {"u": 3, "cx": 0, "h": 0}.get(name, 1)
        qubits = rng.permutation(2)[: 1 + name.startswith("c")].tolist()
        program.add(str(name), *qubits, params=tuple(angles[:count]))
    named = with_named_gates(program)
    assert Operator(named.to_circuit(2)) == Operator(program.to_circuit(2))
    assert Operator(named.inverse().to_circuit(2)) == Operator(program.to_circuit(2)).adjoint()


@settings(max_examples=30)
@given(seeds)
def test_named_gates_keep_the_controlled_unitary(seed):
    rng, program = np.random.default_rng(seed), Program(phase=0.1)
    for name, count in rng.permutation([("u", 3), ("u", 3), ("ry", 1), ("rz", 1)]):
        angles = np.pi / 4 * rng.choice([0, 1, 2, 4, -4, 0.3], int(count))
        frame = [Op(str(name), (0,), tuple(angles), FRAME)]
        program.ops += [*frame, Op("cz", (0, 1)), *inverted(frame)]
    named = Program()
    named.extend(with_named_gates(program).with_angle(1.0))
    for turn in (lambda same: same, Program.inverse, Program.reversed):
        got, wanted = (Operator(turn(p).to_controlled_circuit(1, 2)) for p in (named, program))
        assert got == wanted


@pytest.mark.parametrize("options", [{}, {"coupling_map": [(k, k + 1) for k in range(5)]}])
@pytest.mark.parametrize("amplitudes", [[1j, 2, 2, 1, 2, 2, 2, 0], [2, 0, 2, -1, 1, 1, 0, 1]])
def test_a_controlled_state_for_t_leaves_no_phase_where_it_is_off(amplitudes, options):
    vector = np.divide(amplitudes, np.linalg.norm(amplitudes))
    gate = WFBDDStatePreparation(vector, method="node", objective="t", max_ancillas=3, **options)
    controlled = gate.control().definition
    assert referee.distance(referee.run(controlled, {0: 1}), {0: 1}) < 1e-8
    wanted = {2 * x + 1: amplitude for x, amplitude in enumerate(vector)}
    assert referee.distance(referee.run(controlled, {1: 1}), wanted) < 1e-8


@settings(max_examples=15)
@given(seeds)
def test_oracles_for_t(seed):
    truth = random_truth(seed, 3 + seed % 3)
    function, options = FBDD.from_truth_table(truth), {"objective": "t", "effort": 0.1}
    theta = [np.pi, np.pi / 2, 0.3][seed % 3]
    phase, flip = (
        FBDDPhaseOracle(function, theta, **options),
        FBDDBitFlipOracle(function, **options),
    )
    circuits.assert_phase_oracle(phase, truth, theta)
    circuits.assert_bit_flip_oracle(flip, truth)
    for gate in (phase, flip):
        assert_measured_form(gate)
        for measured in (False, True):
            resources = gate.resources(measured=measured)
            counts = counted_by_qiskit(gate.to_circuit(measured=measured))
            assert (resources.num_t, resources.num_rotations) == counts


@pytest.mark.parametrize("method", ["auto", "cubes", "network"])
@pytest.mark.parametrize("size", [4, 5, 7])
@pytest.mark.parametrize("theta", [np.pi, 0.3])
@pytest.mark.parametrize(("idle", "budget"), [(0, 0), (1, 0), (0, 1)])
def test_a_cube_with_little_room_takes_few_rotations(method, size, theta, idle, budget):
    names = [f"x{k}" for k in range(size + idle)]
    gate = FBDDPhaseOracle(
        " & ".join(names[:size]),
        theta,
        var_order=names,
        method=method,
        objective="t",
        max_ancillas=budget,
        effort=0.1,
    )
    truth = np.arange(1 << len(names)) % (1 << size) == (1 << size) - 1
    circuits.assert_phase_oracle(gate, truth, theta)
    circuits.assert_phase_oracle(gate.control(), np.kron(truth, [0, 1]), theta)
    if theta == np.pi:
        most = 0 if idle or budget else 2 * size - 5
    else:
        most = 1 if budget else 2 * size - 1
    assert counted_by_qiskit(gate.definition)[1] <= most


def test_a_cube_borrows_the_qubits_of_the_others():
    text, qiskits = "a & b & c & d | e & f & ~a", QuantumCircuit(6)
    qiskits.h(range(6))  # Qiskit would take untouched qubits as clean ancillas.
    qiskits.append(PhaseOracleGate(text), range(6))
    their_t, their_rotations = counted_by_qiskit(qiskits)
    t, rotations = counted_by_qiskit(
        FBDDPhaseOracle(text, objective="t", max_ancillas=0).definition
    )
    assert not rotations and t <= their_t + T_PER_ROTATION * their_rotations
    assert t <= (23 if circuits.QISKIT >= (2, 6) else 29)  # Older syntheses borrow less well.


@settings(max_examples=15)
@given(seeds)
def test_states_for_t(seed):
    vector = random_vector(seed, 2 + seed % 3)
    gate = WFBDDStatePreparation(vector, objective="t", max_ancillas=8, effort=0.1)
    circuits.assert_prepares(gate, vector)
    resources = gate.resources()
    assert (resources.num_t, resources.num_rotations) == counted_by_qiskit(gate.definition)
    for form in (gate, gate.inverse(), WFBDDStatePreparation(vector).inverse()):
        assert_measured_form(form)


@pytest.mark.parametrize("seed", range(4))
def test_a_stabilizer_state_costs_no_t(seed):
    vector = Statevector(random_clifford(3 + seed, seed).to_circuit()).data * np.exp(0.3j * seed)
    gate = WFBDDStatePreparation(vector, objective="t", effort=0.1)
    circuits.assert_prepares(gate, vector)
    assert Clifford(gate.definition) and not any(step.params for step in gate.definition.data)
    assert referee.t_count(gate) == 0


@pytest.mark.skipif(circuits.QISKIT < (2, 6), reason="the count needs Clifford+T with control flow")
def test_measuring_halves_the_t_gates():
    gate = FBDDPhaseOracle(" & ".join(f"x{k}" for k in range(10)), objective="t")
    assert (
        referee.t_count(gate.to_circuit(measured=True)) == 32 == gate.resources(measured=True).num_t
    )
    assert referee.t_count(gate) <= 64 == gate.resources().num_t


def test_the_measured_form_runs_on_aer_and_exports():
    gate = WFBDDStatePreparation(library.dicke(4, 2))
    circuit = QuantumCircuit(gate.num_qubits, 1).compose(gate.to_circuit(measured=True))
    assert circuit.count_ops()["measure"] and "if (" in qasm3.dumps(circuit)
    circuit.measure_all()
    simulator = AerSimulator(seed_simulator=1)
    counts = simulator.run(transpile(circuit, simulator), shots=200).result().get_counts()
    assert {int(key.split()[0], 2) for key in counts} == {3, 5, 6, 9, 10, 12}


def test_other_gates_have_a_measured_form():
    open_angle = FBDDPhaseOracle("a & b & c", Parameter("t"), objective="t")
    assert len(open_angle.to_circuit(measured=True).parameters) == 1
    projector = WFBDDProjectorBlockEncoding(library.dicke(4, 2), keep=[0])
    assert projector.to_circuit(measured=True).count_ops()["measure"]
    for gate in (projector, FBDDPhaseOracle("a & b & c").control(ctrl_state=0)):
        assert_measured_form(gate)


def test_a_sum_of_paulis_for_t():
    operator = SparsePauliOp(["XX", "ZI", "IY", "YZ", "ZZ"], [1, -1, 1j, 0.5, 1])
    gate = WFBDDLCUBlockEncoding.from_sparse_pauli_op(operator, objective="t", max_ancillas=1)
    assert np.allclose(gate.alpha * Operator(gate).data[:4, :4], operator.to_matrix())
    resources = gate.resources()
    assert (resources.num_t, resources.num_rotations) == counted_by_qiskit(gate.definition)
    assert_measured_form(gate)
    assert_measured_form(WFBDDLCUBlockEncoding.from_sparse_pauli_op(operator).inverse())


@pytest.mark.parametrize("size", [1, 2, 4])
def test_the_adder_adds(size):
    registers = [range(k * size, (k + 1) * size) for k in range(3)]
    program = Program(add(*registers))
    start = circuits.random_input(2 * size)
    wanted = {x % 2**size | (x + (x >> size)) % 2**size << size: a for x, a in enumerate(start)}
    circuits.assert_maps(program.to_circuit(3 * size), start, wanted)
    frame = Program([op for op in program.ops if op.role is FRAME])
    start = circuits.random_input(3 * size)
    circuits.assert_maps(frame.to_circuit(3 * size), start, start)


@settings(max_examples=12)
@given(seeds)
def test_the_gradient_at_a_few_bits(seed):
    vector, fidelity = random_vector(seed, 2 + seed % 3), [0.9, 0.999][seed % 2]
    gate = WFBDDStatePreparation(vector, method="gradient", objective="t", fidelity=fidelity)
    assert_keeps_its_word(gate, vector, fidelity)
    assert_measured_form(gate)
    assert gate.resources(measured=True).num_rotations <= 6


@given(seeds)
def test_the_gradients_distance_is_computed_without_cancellation(seed):
    vector = random_vector(seed)
    levels = Levels.of(state_table(WFBDD.from_statevector(vector)), 999, all_vars=True)
    turns, _ = rotations_by_level(levels)
    for bits in (5, 30):
        states = []
        for step in (2**-60, 4 * np.pi / 2**bits):
            below = np.ones((2, 1))
            for turn in reversed(turns):
                angles = (step * np.rint(a / step) for a in (turn.theta, turn.phi))
                below = np.hstack(gradient._weights(*angles)[:, :, None] * below[turn.children])
            states.append(below[0])
        distance, overlap = gradient._compared(turns, bits)
        assert distance == pytest.approx(np.linalg.norm(states[0] - states[1]), rel=1e-4, abs=1e-14)
        assert overlap == pytest.approx(np.vdot(*states), abs=1e-13)


def test_a_routed_gradient_is_not_reset():
    line = CouplingMap.from_line(10)
    gate = WFBDDStatePreparation([0, 1], method="gradient", objective="t", coupling_map=line)
    assert gate.resources().num_cx and "reset" not in gate.to_circuit(measured=True).count_ops()
    circuits.assert_prepares(gate, [0, 1])
    assert verify(gate, measured=True)


def test_uniform_states_take_two_rotations():
    gate = WFBDDStatePreparation(vector := -1j * (np.arange(256) < 171) / 171**0.5, objective="t")
    assert gate.method == "amplified" and gate.resources().num_rotations == 2
    circuits.assert_prepares(gate, vector)
    assert_measured_form(gate)
