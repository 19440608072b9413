"""The proof, against matrices, on circuits that are right, nearly right and wrong."""

import math
import random
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from benchmarks.applied_oracles import three_sat
from qiskit_fbdd import FBDD, FBDDBitFlipOracle, FBDDPhaseOracle, Formula, load_formula, verify
from qiskit_fbdd.gates.oracles.base import source_of
from qiskit_fbdd.inputs.formula import network_of
from qiskit_fbdd.verification.flat_circuit import FlatCircuit
from qiskit_fbdd.verification.proof import tracing
from qiskit_fbdd.verification.proof.logic import Logic
from qiskit_fbdd.verification.proof.miter import Miter
from test.random_diagrams import seeds
from test.test_formula import NAMES, random_truth_text
from test.verification.test_formulas import OPTIONS, with_definition

GATES = {"x": 1, "z": 1, "t": 1, "h": 1, "sx": 1, "cx": 2, "cz": 2, "cs": 2, "ch": 2, "swap": 2}
GATES |= {"ccx": 3, "rccx": 3, "ccz": 3, "cswap": 3}
SUM = " + ".join(f"{3 + k * k % 17}*x{k}" for k in range(24))


def random_gates(rng, width, count):
    circuit = QuantumCircuit(width)
    for name in rng.choices(list(GATES), k=count):
        getattr(circuit, name)(*rng.sample(range(width), GATES[name]))
    return circuit


def mutated(circuit, rng):
    """The circuit with a gate lost or moved, or with added gates that may or may not cancel."""
    data, kind = list(circuit.data), rng.randrange(5)
    extra = random_gates(rng, circuit.num_qubits, rng.randint(1, 4))
    extra = QuantumCircuit(*circuit.qregs).compose(extra)
    at = rng.randrange(len(data) + 1)
    if kind == 0:
        del data[at : at + 1]
    elif kind == 1:
        data[at : at + 2] = data[at : at + 2][::-1]
    elif kind == 2:
        data.insert(at, extra.data[0])
    else:
        data[at : at + kind - 3] = [*extra.data, *data[at : at + kind - 3], *extra.inverse().data]
    result = circuit.copy_empty_like()
    for instruction in data:
        result.append(instruction)
    return result


def is_right(circuit, formula, theta, flips):
    n = formula.num_vars
    size = 1 << n + flips * formula.num_outputs
    ideal = np.zeros((1 << circuit.num_qubits, size), dtype=complex)
    for x in range(size):
        value = formula.evaluate(x % (1 << n))
        ideal[x ^ flips * value << n, x] = 1 if flips else np.exp(1j * theta * value)
    return np.allclose(Operator(circuit).data[:, :size], ideal, atol=1e-9)


def check_mutants(seed):
    rng = random.Random(seed)
    flips = rng.random() < 0.5
    theta = math.pi if flips else rng.choice([math.pi, math.pi / 4, 0.7])
    outputs = rng.randint(1, 1 + flips)
    formula = Formula.from_table([rng.getrandbits(outputs) for _ in range(8)], outputs)
    options = {"effort": 0.02, "max_ancillas": rng.randint(0, 2)}
    function = formula.to_fbdd() if formula.num_outputs == 1 and rng.random() < 0.5 else formula
    if flips:
        gate = FBDDBitFlipOracle(function, **options)
    else:
        gate = FBDDPhaseOracle(function, theta, **options)
    for circuit in [gate.definition, *(mutated(gate.definition, rng) for _ in range(5))]:
        steps = FlatCircuit.of(circuit, gate.num_qubits - gate.num_ancillas)
        # With one trial, the solver does the work that random inputs would do at this size.
        suspect = Miter(steps, source_of(function), theta).suspect_input([0])
        right = is_right(circuit, formula, theta, flips)
        gate.definition = circuit
        with suppress(ValueError):  # The proof may give up.
            assert verify(gate, method="proof").passed == right
        yield suspect is None, right


@settings(max_examples=20)
@given(seeds)
@example(171)  # Its function has an XOR that is spelled with ANDs, and its circuit has CX gates.
def test_only_right_circuits_are_proved(seed):
    original, *mutants = check_mutants(seed)
    assert original == (True, True)
    assert (True, False) not in mutants


@settings(max_examples=10)
@given(seeds)
def test_superpositions_that_outgrow_their_table_prove_nothing_wrong(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tracing, "_MAX_AMPLITUDES", 64)
        assert (True, False) not in list(check_mutants(seed))


@settings(max_examples=40)
@given(seeds)
def test_the_gates_of_a_formula_compute_it(seed):
    formula = Formula.from_expression(random_truth_text(random.Random(seed), 3), NAMES)
    logic = Logic(formula.num_vars)
    (values,) = logic.evaluate(logic.outputs_of(network_of(formula)), range(32))
    assert values == sum(formula.evaluate(x) << x for x in range(32))


@settings(max_examples=40)
@given(seeds)
def test_shared_gates_are_equal_functions(seed):
    rng, logic = random.Random(seed), Logic(4)
    literals = list(range(10))
    tables = logic.evaluate(literals, range(16))
    for _ in range(200):
        (a, left), (b, right) = rng.choices(list(zip(literals, tables)), k=2)
        is_xor, is_negated = rng.getrandbits(1), rng.getrandbits(1)
        literals.append((logic.xor if is_xor else logic.and_)(a, b) ^ is_negated)
        tables.append((left ^ right if is_xor else left & right) ^ 0xFFFF * is_negated)
    assert logic.evaluate(literals, range(16)) == tables


@pytest.mark.parametrize("oracle", [FBDDPhaseOracle, FBDDBitFlipOracle])
def test_one_unmarked_solution_among_thousands_is_caught(oracle):
    clauses = three_sat(30, 2).clauses
    formula = Formula.from_cnf(clauses, 30)
    diagram = formula.to_fbdd()
    assert diagram.count() > 2000
    solution = 0
    for k in range(30):
        with_one = diagram & FBDD.from_cnf([[k + 1]], 30)
        solution |= bool(with_one.count()) << k
        diagram = with_one if with_one.count() else diagram
    but_one = [-(k + 1) if solution >> k & 1 else k + 1 for k in range(30)]
    right, wrong = (
        oracle(Formula.from_cnf(some, 30), **OPTIONS) for some in (clauses, [*clauses, but_one])
    )
    reports = verify(right), verify(with_definition(right, wrong))
    assert [(r.verdict, r.method) for r in reports] == [("passed", "proof"), ("failed", "proof")]


@pytest.mark.parametrize("theta", [math.pi, Parameter("theta")])
@pytest.mark.parametrize("sign", [">=", "=="])
def test_a_wide_diagram_is_proved(sign, theta):
    gate = FBDDPhaseOracle(f"{SUM} {sign} 120", theta)
    report = verify(gate)
    assert report.passed and report.exhaustive and report.method == "proof"
    gate.definition.t(3)
    assert verify(gate).verdict == "failed"


def test_the_measured_form_is_proved():
    gate = FBDDBitFlipOracle(f"{SUM} >= 120", objective="t", **OPTIONS)
    assert verify(gate, measured=True, method="proof").passed


def test_a_dirty_ancilla_on_one_input_is_caught():
    gate = FBDDPhaseOracle(f"{SUM} >= 120", **OPTIONS)
    for k in range(1, 24):  # Only the last ancilla stays set, and only if every input is 1.
        gate.definition.ccx(k, 22 + k if k > 1 else 0, 23 + k)
    for k in reversed(range(1, 23)):
        gate.definition.ccx(k, 22 + k if k > 1 else 0, 23 + k)
    report = verify(gate)
    assert report.verdict == "failed" and not report.ancillas_clean


def test_aes_is_proved(public_data):
    formula = load_formula(public_data / "blif" / "aes_128.blif.xz")
    report = verify(FBDDBitFlipOracle(formula, **OPTIONS))
    assert report.passed and report.method == "proof"
