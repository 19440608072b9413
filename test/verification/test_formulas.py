import random

import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit

from benchmarks.applied_oracles import ORACLES, three_sat
from qiskit_fbdd import FBDDBitFlipOracle, FBDDPhaseOracle, Formula, verify
from qiskit_fbdd.formulas.formula import network_of
from qiskit_fbdd.verification.telling_inputs import telling_inputs
from test.random_diagrams import seeds
from test.test_formula import NAMES, random_truth_text

CLAUSES = three_sat(60, 3).clauses
OPTIONS = {"method": "network", "effort": 0.1}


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
    report = verify(hard)
    assert report.passed and not report.exhaustive and not report.num_untested


def test_a_circuit_that_marks_nothing_fails(hard):
    rng = random.Random(0)
    assert not any(three_sat(60, 3).function(rng.getrandbits(60)) for _ in range(20))
    idle = hard.copy()
    idle.definition = QuantumCircuit(hard.num_qubits)
    assert not verify(idle)


@pytest.mark.parametrize("dropped", [0, 77, 179])
def test_a_circuit_that_drops_a_clause_fails(hard, dropped):
    fewer = Formula.from_cnf(CLAUSES[:dropped] + CLAUSES[dropped + 1 :], 60)
    assert not verify(with_definition(hard, FBDDPhaseOracle(fewer, **OPTIONS)))


def test_every_clause_that_matters_is_broken_alone():
    clauses = ORACLES["sat_100_2"].clauses
    inputs, untested = telling_inputs(network_of(Formula.from_cnf(clauses)), 9999, random.Random(0))
    broken = [
        [k for k, c in enumerate(clauses) if not any(x >> abs(v) - 1 & 1 == (v > 0) for v in c)]
        for x in inputs
    ]
    assert not untested and [] in broken and all([k] in broken for k in range(len(clauses)))


def test_too_few_samples_are_reported(hard):
    report = verify(hard, samples=3)
    assert report.num_untested > 100 and "wire values untested" in str(report)


@settings(max_examples=25)
@given(seeds)
def test_both_values_are_found_if_they_exist(seed):
    formula = Formula.from_expression(random_truth_text(random.Random(seed), 2), NAMES)
    inputs, untested = telling_inputs(network_of(formula), 999, random.Random(0))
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
