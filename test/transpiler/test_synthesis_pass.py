"""The stage and its pass never change what a circuit does."""

import contextlib
import io

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit, generate_preset_pass_manager, qpy, transpile
from qiskit.circuit import ControlFlowOp, Gate, Parameter
from qiskit.circuit.library import (
    BitFlipOracleGate,
    PhaseOracleGate,
    StatePreparation,
    grover_operator,
)
from qiskit.primitives import StatevectorEstimator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap, PassManager, TranspilerError
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

from benchmarks import referee
from qiskit_fbdd import FBDDSynthesis, WFBDDStatePreparation, library
from qiskit_fbdd.transpiler.reading.nesting import operations
from test import circuits
from test.random_diagrams import seeds
from test.structured import random_vector
from test.transpiler import random_gates

W = library.dicke(4, 1).to_statevector() * np.exp(0.3j * np.arange(16))
WIDE = "(a | b) & (c | d) & (e | ~f)"
LINE = GenericBackendV2(10, coupling_map=CouplingMap.from_line(10), seed=1)


def rebuilt(circuit, **options):
    return PassManager([FBDDSynthesis(**options)]).run(circuit)


def names(circuit):
    return [operation.name for operation in operations(circuit)]


def two_qubit_gates(circuit):
    return circuit.count_ops().get("cx", 0)


def assert_same_state(got, original, tolerance=1e-8):
    """Added qubits must end in |0>; a layout is undone."""
    places = got.layout.final_index_layout() if got.layout else range(original.num_qubits)
    state = Statevector(original).data
    wanted = {sum((x >> i & 1) << q for i, q in enumerate(places)): a for x, a in enumerate(state)}
    output = referee.run(got)
    distance = referee.distance(output, wanted)
    if circuits.QISKIT < (2, 5) and tolerance > 1e-8:  # Its optimiser can flip the global sign.
        distance = min(distance, referee.distance(output, {x: -a for x, a in wanted.items()}))
    assert distance < tolerance


def random_library_gate(rng):
    """Any gate that the stage reads, perhaps inverted, controlled or wrapped with its inverse."""
    gate, form = rng.choice(random_gates.KINDS)(rng), rng.integers(6)
    if form == 0:
        return gate.inverse(annotated=bool(rng.integers(2)) and gate.name != "diagonal")
    if form == 1 and gate.num_qubits < 6:
        return gate.control(1, ctrl_state=int(rng.integers(2)), annotated=True)
    if form == 2:
        wrapper = referee.as_circuit(gate)
        wrapper.s(int(rng.integers(gate.num_qubits)))
        return wrapper.compose(gate.inverse()).to_gate()
    return gate


def random_program(seed):
    rng = np.random.default_rng(seed)
    circuit = QuantumCircuit(6, global_phase=0.4)
    prepare = StatePreparation(random_vector(seed, 3, "uniform"))
    inner = QuantumCircuit(3, global_phase=0.7)
    inner.append(prepare, [2, 0, 1])
    inner.append(PhaseOracleGate("a & ~b | c"), range(3))
    pool = [
        *(prepare, prepare, prepare.inverse(), prepare.control(annotated=True), prepare.repeat(2)),
        *(inner.to_gate(), inner.to_gate().inverse(), inner.to_gate().inverse(annotated=True)),
        PhaseOracleGate("(a | b) & (c ^ d)", var_order=["d", "a", "unused", "c", "b"]),
        BitFlipOracleGate("a & b | ~c"),
        PhaseOracleGate("a ^ b & c").control(2, ctrl_state=1, annotated=False),
        BitFlipOracleGate("a | b").control(1, ctrl_state=0, annotated=True),
    ]
    for _ in range(4):
        gate = pool[rng.integers(len(pool))] if rng.integers(2) else random_library_gate(rng)
        circuit.append(gate, rng.permutation(6)[: gate.num_qubits].tolist())
        circuit.ry(rng.normal(), int(rng.integers(6)))
        if rng.random() < 0.3:
            circuit.swap(*rng.permutation(6)[:2].tolist())
    return circuit


@settings(max_examples=15)
@given(seeds)
def test_random_programs_keep_their_state(seed):
    circuit = random_program(seed)
    assert_same_state(rebuilt(circuit), circuit)
    assert_same_state(rebuilt(rebuilt(circuit, add_qubits=True), add_qubits=True), circuit)


def unrolled(circuit):
    """Return a circuit without its control flow, in which each condition holds."""
    result = QuantumCircuit(circuit.qubits, global_phase=circuit.global_phase)
    for instruction in circuit.data:
        operation = instruction.operation
        if not isinstance(operation, ControlFlowOp):
            result.append(operation, instruction.qubits)
            continue
        for _ in operation.params[0] if operation.name == "for_loop" else [0]:
            result.compose(unrolled(operation.blocks[0]), instruction.qubits, inplace=True)
    return result


@settings(max_examples=12)
@given(seeds)
def test_random_programs_inside_control_flow(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(7, 1)
    circuit.ry(1.0, rng.permutation(7)[:4].tolist())
    for flow in rng.integers(3, size=3):
        gate = random_library_gate(rng)
        blocks = [circuit.for_loop(range(2)), circuit.if_test((0, 0)), contextlib.nullcontext()]
        with blocks[flow]:
            circuit.append(gate, rng.permutation(7)[: gate.num_qubits].tolist())
    result = rebuilt(circuit, add_qubits=bool(seed % 2), max_ancillas=2, effort=0.1)
    assert_same_state(unrolled(result), unrolled(circuit))


@settings(max_examples=8)
@given(seeds)
def test_the_unitary_is_kept_when_qubits_do_not_start_in_zero(seed):
    circuit = random_program(seed)
    assert Operator(rebuilt(circuit, qubits_initially_zero=False)) == Operator(circuit)


@pytest.mark.parametrize("level", range(4))
@settings(max_examples=3)
@given(seed=seeds)
def test_the_stage_at_every_level_and_twice(level, seed):
    circuit = random_program(seed)
    options = {"init_method": "fbdd", "optimization_level": level, "seed_transpiler": 1}
    once = transpile(circuit, LINE, **options)
    assert_same_state(once, circuit, 1e-4)
    assert_same_state(transpile(circuit, basis_gates=["cx", "u"], **options), circuit, 1e-4)
    assert_same_state(transpile(once, LINE, **options), once, 1e-4)


def test_after_a_qpy_round_trip():
    circuit, file = QuantumCircuit(4), io.BytesIO()
    circuit.prepare_state(W)
    circuit.append(StatePreparation(W).inverse(), [1, 0, 2, 3])
    qpy.dump([circuit, rebuilt(circuit)], file)
    loaded, ours = qpy.load(io.BytesIO(file.getvalue()))
    assert_same_state(rebuilt(loaded), loaded)
    assert_same_state(rebuilt(ours), loaded)


def test_in_parallel(monkeypatch):
    monkeypatch.setenv("QISKIT_PARALLEL", "TRUE")
    programs = [random_program(seed) for seed in range(2)]
    results = transpile(programs, LINE, init_method="fbdd", num_processes=2, optimization_level=1)
    for result, program in zip(results, programs):
        assert_same_state(result, program, 1e-6)


def test_a_preparation_is_replaced_only_from_zero():
    circuit = QuantumCircuit(4, 1)
    circuit.barrier()
    circuit.prepare_state(W)
    circuit.prepare_state(W)
    circuit.reset(range(4))
    circuit.measure(0, 0)
    circuit.prepare_state(W)
    circuit.initialize(W)
    ours, theirs = "wfbdd_state_preparation", "state_preparation"
    resets = ["reset"] * 4
    found = [name for name in names(rebuilt(circuit)) if name not in ("barrier", "measure")]
    assert found == [ours, theirs, *resets, ours, *resets, ours]


def test_a_users_gate_class_is_opened():
    class Start(Gate):
        def _define(self):
            self.definition = QuantumCircuit(4)
            self.definition.prepare_state(W)

    circuit = QuantumCircuit(4)
    circuit.append(Start("start", 4, []), range(4))
    assert names(rebuilt(circuit)) == ["wfbdd_state_preparation"]


def test_amplitude_amplification_everywhere():
    start = QuantumCircuit(4)
    start.prepare_state(W)
    oracle = referee.as_circuit(PhaseOracleGate("a & ~b & ~c & ~d"))
    circuit = start.compose(grover_operator(oracle, start).to_gate())
    result = rebuilt(circuit, replace_everywhere=True, add_qubits=True)
    assert not {"state_preparation", "state_preparation_dg"} & set(names(result))
    assert_same_state(result, circuit)


def test_control_flow():
    circuit = QuantumCircuit(12, 7)
    circuit.h(range(7))
    circuit.measure(6, 6)
    with circuit.if_test((6, 0)):
        circuit.append(PhaseOracleGate(WIDE), range(6))
    with circuit.if_test((6, 1)) as otherwise:
        circuit.append(PhaseOracleGate(WIDE), range(6))
    with otherwise:
        circuit.prepare_state(W, range(7, 11))
    with circuit.for_loop(range(2)):
        circuit.prepare_state(W, range(7, 11))
        circuit.append(PhaseOracleGate(WIDE), [1, 2, 3, 4, 5, 7])
    with circuit.for_loop(range(2)):
        circuit.append(PhaseOracleGate(WIDE), [0, 2, 3, 4, 5, 8])
        circuit.break_loop()
    result = rebuilt(circuit)
    assert [name for name in names(result) if "state" in name or "racle" in name] == [
        *("fbdd_phase_oracle", "fbdd_phase_oracle", "wfbdd_state_preparation"),
        *("state_preparation", "fbdd_phase_oracle", "fbdd_phase_oracle"),
    ]
    assert next(i for i in result.data if i.name == "if_else").operation.num_qubits > 6
    simulator = AerSimulator(method="statevector")
    for seed in range(4):
        states = []
        for program in (circuit, result):
            options = {"optimization_level": 0, "qubits_initially_zero": False}
            program = transpile(program, simulator, **options)
            program.save_statevector()
            states.append(
                simulator.run(program, shots=1, seed_simulator=seed).result().get_statevector()
            )
        assert states[0].equiv(states[1])


@pytest.mark.parametrize("jump", ["break_loop", "continue_loop"])
def test_a_jump_can_skip_a_reset(jump):
    circuit = QuantumCircuit(4, 1)
    with circuit.for_loop(range(1)):
        circuit.x(3)
        circuit.measure(3, 0)
        with circuit.if_test((0, 1)):
            getattr(circuit, jump)()
        circuit.reset(3)
    circuit.prepare_state(W)
    assert names(rebuilt(circuit))[-1] == "state_preparation"


@pytest.mark.parametrize("everywhere", [False, True])
def test_a_controlled_inverse_after_qpy(everywhere):
    circuit, file = QuantumCircuit(3), io.BytesIO()
    circuit.h(0)
    circuit.append(StatePreparation([0.6, 0, 0, 0.8j]).inverse().control(annotated=False), range(3))
    qpy.dump(circuit, file)
    (loaded,) = qpy.load(io.BytesIO(file.getvalue()))
    assert_same_state(rebuilt(loaded, replace_everywhere=everywhere), loaded)


@pytest.mark.parametrize("annotated", [False, True])
def test_a_hidden_use_keeps_qiskits_unitary_for_the_others(annotated):
    start = referee.as_circuit(StatePreparation([0.6, 0, 0, 0, 0, 0, 0, 0.8j])).to_gate()
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    circuit.append(start.inverse().control(annotated=annotated), range(4))
    circuit.append(start, range(1, 4))
    assert_same_state(rebuilt(circuit, replace_everywhere=True), circuit)


def test_dead_qubits_are_not_spare():
    line = CouplingMap.from_line(6)
    for dead in (6, 7, 8):
        line.add_physical_qubit(dead)
    backend = GenericBackendV2(9, coupling_map=line, seed=1)
    assert rebuilt(oracles_twice(6), target=backend).num_qubits == 6
    assert_same_state(
        transpile(oracles_twice(6), backend, init_method="fbdd"), oracles_twice(6), 1e-4
    )


def oracles_twice(width):
    circuit = QuantumCircuit(width)
    circuit.h(range(6))
    for _ in range(2):
        circuit.append(PhaseOracleGate(WIDE), range(6))
        circuit.h(0)
    return circuit


def test_ancillas_are_idle_qubits_first_and_are_reused():
    narrow, idle = rebuilt(oracles_twice(6)), rebuilt(oracles_twice(12), add_qubits=True)
    added = rebuilt(oracles_twice(6), add_qubits=True)
    assert (narrow.num_qubits, idle.num_qubits) == (6, 12)
    gate = next(operations(added))
    assert added.num_qubits == gate.num_qubits > 6
    assert referee.cx_count(idle) == referee.cx_count(added) < referee.cx_count(narrow)
    assert rebuilt(oracles_twice(6), add_qubits=True, max_ancillas=1).num_qubits <= 7


def test_a_simulator_gets_no_more_qubits_and_keeps_what_it_runs():
    circuit = oracles_twice(6)
    circuit.initialize(W, range(4))
    result = transpile(circuit, AerSimulator(), init_method="fbdd")
    assert result.num_qubits == 6 and "initialize" in result.count_ops()


@pytest.mark.parametrize(
    "options",
    [
        {"backend": LINE},
        {"backend": LINE, "initial_layout": [0, 2, 4, 6, 8, 9]},
        {"basis_gates": ["cx", "u"]},
    ],
)
def test_layouts_and_primitives(options):
    circuit = oracles_twice(6)
    circuit.swap(0, 3)
    circuit.ry(Parameter("t"), 1)
    circuit.h(range(6))
    manager = generate_preset_pass_manager(2, init_method="fbdd", seed_transpiler=1, **options)
    if "backend" not in options:
        manager.pre_init = PassManager([FBDDSynthesis(add_qubits=True)])
    result, observable = manager.run(circuit), SparsePauliOp(["IIZIIX", "ZIIIZI"], [1, 2])
    pubs = [(circuit, observable, [0.3]), (result, observable.apply_layout(result.layout), [0.3])]
    wanted, got = (each.data.evs for each in StatevectorEstimator().run(pubs).result())
    assert got == pytest.approx(wanted, abs=1e-5)
    circuit = circuit.assign_parameters([0.3])
    measured = manager.run(circuit.measure_all(inplace=False))
    counts = SamplerV2(seed=1).run([measured], shots=20_000).result()[0].data.meas.get_int_counts()
    frequencies = [counts.get(x, 0) / 20_000 for x in range(64)]
    np.testing.assert_allclose(frequencies, Statevector(circuit).probabilities(), atol=0.015)


def test_an_oracle_of_40_variables():
    backend = GenericBackendV2(115, coupling_map=CouplingMap.from_heavy_hex(7), seed=1)
    text = " | ".join(f"a{i} & b{i}" for i in range(20))
    result = transpile(referee.as_circuit(PhaseOracleGate(text)), backend, init_method="fbdd")
    assert two_qubit_gates(result) < 2000


def test_an_oracle_that_nothing_can_build_is_an_error():
    text = " | ".join(f"x{i} & x{(i * 7 + 3) % 44} & x{(i * 5 + 1) % 44}" for i in range(0, 44, 2))
    with pytest.raises(TranspilerError, match="budget that works"):
        rebuilt(referee.as_circuit(PhaseOracleGate(text)))


def test_far_fewer_gates_after_routing():
    backend = GenericBackendV2(57, coupling_map=CouplingMap.from_heavy_hex(5), seed=1)
    for vector, gain in [
        (library.dicke(8, 3).to_statevector(), 4),
        (circuits.random_input(6), 0.95),
    ]:
        circuit = referee.as_circuit(StatePreparation(vector))
        theirs = transpile(circuit, backend, seed_transpiler=1)
        ours = transpile(circuit, backend, seed_transpiler=1, init_method="fbdd")
        assert two_qubit_gates(ours) * gain <= two_qubit_gates(theirs)


def test_an_original_that_is_cheaper_is_kept(monkeypatch):
    dear = WFBDDStatePreparation(W, method="paper").recipe
    monkeypatch.setattr(type(dear), "alternatives", lambda recipe, goal: [dear])
    assert names(rebuilt(referee.as_circuit(StatePreparation(W)))) == ["state_preparation"]
