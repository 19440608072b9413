import random
import signal
import threading

import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit

from benchmarks.applied_oracles import ORACLES, three_sat
from qiskit_fbdd import FBDDBitFlipOracle, FBDDPhaseOracle, Formula, verify
from qiskit_fbdd.inputs.formula import network_of
from qiskit_fbdd.verification.sampling.fault_inputs import fault_inputs
from test.random_diagrams import seeds
from test.test_formula import NAMES, random_truth_text

CLAUSES = three_sat(60, 3).clauses
OPTIONS = {"method": "network", "effort": 0.1}
BOTH = pytest.mark.parametrize("method", ["proof", "sparse"])


def with_definition(gate, other):
    """The gate, with another's circuit on as many ancillas as that takes."""
    forged = gate.copy()
    forged.definition = other.definition
    forged.num_qubits, forged._num_ancillas = other.num_qubits, other.num_ancillas
    return forged


@pytest.fixture(scope="module")
def hard():
    return FBDDPhaseOracle(Formula.from_cnf(CLAUSES, 60), **OPTIONS)


def test_a_right_circuit_passes(hard):
    proved, sampled = verify(hard), verify(hard, method="sparse")
    assert proved.passed and proved.exhaustive and proved.method == "proof"
    assert sampled.passed and not sampled.exhaustive and not sampled.num_untested


@BOTH
def test_a_circuit_that_marks_nothing_fails(hard, method):
    rng = random.Random(0)
    assert not any(three_sat(60, 3).function(rng.getrandbits(60)) for _ in range(20))
    idle = hard.copy()
    idle.definition = QuantumCircuit(hard.num_qubits)
    assert verify(idle, method=method, samples=1).verdict == "failed"


@pytest.mark.parametrize("dropped", [0, 77, 179])
@BOTH
def test_a_circuit_that_drops_a_clause_fails(hard, dropped, method):
    fewer = Formula.from_cnf(CLAUSES[:dropped] + CLAUSES[dropped + 1 :], 60)
    forged = with_definition(hard, FBDDPhaseOracle(fewer, **OPTIONS))
    assert verify(forged, method=method).verdict == "failed"


def test_every_clause_that_matters_is_broken_alone():
    clauses = ORACLES["sat_100_2"].clauses
    inputs, untested = fault_inputs(network_of(Formula.from_cnf(clauses)), 9999, random.Random(0))
    broken = [
        [k for k, c in enumerate(clauses) if not any(x >> abs(v) - 1 & 1 == (v > 0) for v in c)]
        for x in inputs
    ]
    assert not untested and [] in broken and all([k] in broken for k in range(len(clauses)))


def test_too_few_samples_are_reported(hard):
    report = verify(hard, samples=3, method="sparse")
    assert report.num_untested > 100 and "wire values untested" in str(report)


@settings(max_examples=25)
@given(seeds)
def test_both_values_are_found_if_they_exist(seed):
    formula = Formula.from_expression(random_truth_text(random.Random(seed), 2), NAMES)
    inputs, untested = fault_inputs(network_of(formula), 999, random.Random(0))
    assert not untested
    assert set(map(formula.evaluate, inputs)) == set(map(formula.evaluate, range(32)))


def test_a_sum_that_is_off_by_one_fails():
    terms = " + ".join(f"{3 + k * k % 17}*x{k}" for k in range(30))
    right, wrong = (FBDDPhaseOracle(f"{terms} >= {bound}", **OPTIONS) for bound in (300, 301))
    assert verify(right) and not verify(with_definition(right, wrong))


def test_several_outputs():
    texts = ["a & b", "a ^ c", "a + b + c >= 2"]
    right, wrong = (
        FBDDBitFlipOracle(some, list("abc"), effort=0.1) for some in (texts, texts[::-1])
    )
    assert verify(right).exhaustive and verify(right) and not verify(with_definition(right, wrong))


def hidden_solution(n):
    """Dense parity equations, which have a solution that is far beyond a SAT solver."""
    rng = random.Random(n)
    solution, rows = rng.getrandbits(n), [rng.sample(range(n), n // 2) for _ in range(n)]
    equations = [
        f"({' ^ '.join(f'x{v}' for v in row)} ^ {1 - sum(solution >> v & 1 for v in row) % 2})"
        for row in rows
    ]
    formula = Formula.from_expression(" & ".join(equations), [f"x{v}" for v in range(n)])
    assert formula.evaluate(solution) == 1
    return formula


@pytest.mark.parametrize("oracle", [FBDDPhaseOracle, FBDDBitFlipOracle])
def test_a_sample_without_a_solution_settles_nothing(oracle):
    gate = oracle(hidden_solution(44), **OPTIONS)
    assert verify(gate).method == "proof"
    gate.definition = QuantumCircuit(gate.num_qubits)
    report = verify(gate, effort=0.03)
    assert report.verdict == "inconclusive"
    assert "on which the function is 1" in report.reason and "`effort`" in report.reason


def test_a_sample_passes_where_there_is_provably_no_solution():
    never = Formula.from_cnf([*CLAUSES, [1, 2], [1, -2], [-1, 3], [-1, -3]], 60)
    assert verify(FBDDPhaseOracle(never, **OPTIONS), method="sparse").passed


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("method", ["proof", "sparse"])
def test_ctrl_c_stops_the_solver_and_leaves_signals_alone(method):
    gate = FBDDPhaseOracle(hidden_solution(44), **OPTIONS)
    gate.definition = QuantumCircuit(gate.num_qubits)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    ctrl_c = threading.Timer(0.4, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            ctrl_c.start()
            verify(gate, method=method)
        assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    finally:
        ctrl_c.cancel()
        signal.signal(signal.SIGINT, previous)
