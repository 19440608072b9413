"""No cliffs: at any effort a drop-in gate is as cheap as Qiskit's, and a refusal gives a remedy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import transpile
from qiskit.circuit import library as theirs

from benchmarks import common, referee
from qiskit_fbdd import WFBDD, LimitError, WFBDDStatePreparation, dropin
from qiskit_fbdd.constructions import registry, samples
from qiskit_fbdd.constructions.reductions.amplified import all_zeros
from qiskit_fbdd.forms.vectors.dense import DenseVector
from qiskit_fbdd.planning import allowance, refusals
from qiskit_fbdd.planning.goal import Goal
from qiskit_fbdd.planning.task import Kind, Task
from test import circuits
from test.random_diagrams import seeds
from test.structured import random_truth, random_vector

efforts = st.sampled_from([1e-6, 1e-3, 0.01])


def cx(gate):
    options = {"optimization_level": 0, "qubits_initially_zero": False}
    lowered = transpile(referee.as_circuit(gate), basis_gates=["cx", "u"], **options)
    return lowered.count_ops().get("cx", 0)


@given(seeds, efforts, st.sampled_from([None, 0.9, 0.999999]), st.booleans())
def test_a_state_is_never_dearer_than_qiskits(seed, effort, fidelity, as_diagram):
    vector = random_vector(seed, 2 + seed % 6)
    state = WFBDD.from_statevector(vector) if as_diagram else vector
    ours = dropin.StatePreparation(state, effort=effort, fidelity=fidelity)
    assert cx(ours) <= cx(theirs.StatePreparation(vector))


@settings(max_examples=25)
@given(seeds, efforts, st.sampled_from(["PhaseOracleGate", "BitFlipOracleGate"]))
def test_an_oracle_is_never_dearer_than_qiskits(seed, effort, name):
    n = 2 + seed % 5
    solutions = np.flatnonzero(random_truth(seed, n)).tolist() or [0]
    cubes = (" & ".join("~" * (~x >> k & 1) + f"x{k}" for k in range(n)) for x in solutions)
    text = " | ".join(f"({cube})" for cube in cubes)
    assert cx(getattr(dropin, name)(text, effort=effort)) <= cx(getattr(theirs, name)(text))


@pytest.mark.parametrize("make", [np.asarray, WFBDD.from_statevector])
def test_truncation_is_tried_at_any_effort(make):
    image = make(common.dense("image_32x32"))
    assert cx(WFBDDStatePreparation(image, fidelity=0.99, effort=1e-6, max_ancillas=0)) < 100


def test_a_smooth_function_of_20_qubits_needs_no_diagram():
    vector = samples.gaussian(20)
    gate = WFBDDStatePreparation(vector, fidelity=0.99, effort=0.1)
    assert gate.resources().num_cx <= 5 and "diagram" not in gate.explain()
    output = referee.matrix_product(gate)
    amplitudes = output[0]
    for site in output[1:]:
        amplitudes = np.einsum("ajb,bic->aijc", amplitudes, site).reshape(1, -1, site.shape[2])
    assert abs(np.vdot(vector, amplitudes.ravel())) ** 2 >= 0.99


def test_a_search_that_finds_nothing_says_what_to_try(monkeypatch):
    monkeypatch.setattr(allowance, "_STEPS_BEFORE_REFUSAL", 0)
    monkeypatch.setattr(allowance, "_WIDE_FLOOR_STEPS", 0)
    tensors = [circuits.random_input(1)[np.newaxis, :, np.newaxis]] * 30
    with pytest.raises(LimitError, match=r"no circuit .* Try a higher effort or a lower fidelity"):
        WFBDDStatePreparation.from_mps(tensors)


def test_a_refusal_has_the_advice_for_its_form_and_kind():
    def refusal(kind, form):
        return str(refusals.refusal(Task(kind, form), registry.AUTO, Goal()))

    network = all_zeros(2)
    assert "compile its CNF with d4" in refusal(Kind.STATE, network)
    assert refusal(Kind.SIGN, network).endswith("Try a higher effort")
    assert refusal(Kind.STATE, DenseVector(samples.random_state(2))).endswith("or from_mps")
