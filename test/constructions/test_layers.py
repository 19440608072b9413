"""Layers fitted to a matrix product state, and the ranks of a long chain."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector, random_unitary
from qiskit.transpiler import CouplingMap

from benchmarks import referee
from benchmarks.wide_states import ground_state
from qiskit_fbdd import WFBDDStatePreparation, verify
from qiskit_fbdd.constructions.fitting.pair_gates import Sweeper
from qiskit_fbdd.constructions.fitting.window import Window
from qiskit_fbdd.forms.matrix_products import mps
from qiskit_fbdd.forms.matrix_products.given_mps import from_tensors
from qiskit_fbdd.forms.matrix_products.ranks import cheapest_ranks, staircase_cx
from qiskit_fbdd.forms.matrix_products.truncation import truncations
from qiskit_fbdd.verification.simulators.merging import merged
from test.random_diagrams import seeds


def weakly_entangled(seed, n, is_complex, bond=2, strength=0.2):
    rng, bonds = np.random.default_rng(seed), [1, *[bond] * (n - 1), 1]
    tensors = []
    for left, right in pairwise(bonds):
        real, imaginary = rng.normal(size=(2, left, 2, right))
        tensors.append(strength * (real + 1j * imaginary if is_complex else real))
        tensors[-1][0, rng.integers(2), 0] = 1
    return tensors


def vector_of(tensors):
    rows = np.ones((1, 1))
    for tensor in tensors:
        rows = np.einsum("xl,lbr->bxr", rows, tensor).reshape(-1, tensor.shape[2])
    return rows.ravel() / np.linalg.norm(rows)


@settings(max_examples=25)
@given(seeds, st.integers(2, 7))
def test_the_window_agrees_with_a_dense_vector(seed, n):
    rng = np.random.default_rng(seed)
    vector = vector_of(weakly_entangled(seed, n, True, bond=3, strength=1))
    pairs = [(int(k), int(k) + 1)[:: rng.choice([1, -1])] for k in rng.integers(n - 1, size=9)]
    matrices = np.array([random_unitary(4, rng).data for _ in pairs])
    window = Window([site.tensor for site in mps.of_vector(vector, range(n))])
    dense = Sweeper(vector)
    states, end = dense.forward(pairs, matrices)
    assert np.exp(window.log_overlap(pairs, matrices)) == pytest.approx(np.vdot(vector, end))
    wanted = dense.environments(dense.backward(pairs, matrices, vector), states)
    found = window.evaluated(pairs, matrices).environments()
    assert np.allclose(found, wanted / np.vdot(end, vector))


@settings(max_examples=12)
@given(seeds, st.integers(2, 8), st.booleans(), st.sampled_from(["cx", "depth"]), st.booleans())
def test_the_stated_fidelity_is_the_overlap_with_phase_zero(seed, n, is_complex, objective, on_map):
    tensors = weakly_entangled(seed, n, is_complex, strength=0.4)
    line = np.random.default_rng(seed).permutation(n).tolist()
    options = {"fidelity": 0.98, "objective": objective, "effort": 0.03}
    options["coupling_map"] = CouplingMap(list(pairwise(line))) if on_map else None
    try:
        gate = WFBDDStatePreparation.from_mps(tensors, normalize=True, method="layers", **options)
    except ValueError as error:  # A shuffled chain can need more layers than are tried.
        assume(not (on_map and "does not apply" in str(error)))
        raise
    overlap = np.vdot(vector_of(tensors), Statevector(gate.definition).data)
    assert overlap == pytest.approx(gate.resources().fidelity ** 0.5, abs=1e-9)
    assert overlap.real**2 >= 0.98


@pytest.mark.parametrize("is_complex", [False, True])
def test_a_gapped_chain_gets_a_small_depth(is_complex):
    tensors = ground_state("ising", 30, field=2.5, bond=4, sweeps=2)
    if is_complex:
        tensors = [random_unitary(2, k).data @ tensor for k, tensor in enumerate(tensors)]
    gate = WFBDDStatePreparation.from_mps(
        tensors, normalize=True, fidelity=0.97, objective="depth", max_ancillas=0, effort=0.15
    )
    assert gate.method == "layers" and referee.two_qubit_depth(gate) <= 6 and verify(gate)


@settings(max_examples=15)
@given(seeds)
def test_the_ranks_are_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    weights = [np.sort(rng.dirichlet([0.3] * size))[::-1] for size in (2, 4, 7, 4, 2, 1)]
    rate = 10 ** rng.uniform(-3, -1)

    def total(ranks):
        return sum(w[r:].sum() for w, r in zip(weights, ranks)) + rate * staircase_cx(ranks)

    every = product(*([r for r in (1, 2, 4, 8) if r < 2 * len(w)] for w in weights))
    possible = [r for r in every if all(max(pair) <= 2 * min(pair) for pair in pairwise(r))]
    assert total(cheapest_ranks(weights, rate)) == pytest.approx(min(map(total, possible)))


def test_truncating_a_long_chain_is_not_quadratic():
    def work(n):
        sites = from_tensors(weakly_entangled(0, n, False, bond=4, strength=0.4), True).sites
        results = list(truncations(sites, 0.9995**n))
        assert mps.overlap(sites, results[-1].sites).real ** 2 >= 0.9995**n
        return sum(result for result in results if isinstance(result, int))

    assert work(300) < 6 * work(100)  # Not all tries are re-optimised. Quadratic work gives 9.


@pytest.mark.parametrize("is_broken", [False, True])
def test_verify_follows_long_runs_of_gates(is_broken):
    tensors = weakly_entangled(0, 9, False, bond=8, strength=1)
    gate = WFBDDStatePreparation.from_mps(tensors, normalize=True, method="staircase")
    if is_broken:
        broken = QuantumCircuit(9).compose(gate.definition)
        broken.ry(0.01, 4)
        gate.definition = broken
    assert bool(verify(gate, method="matrix_product_state")) != is_broken


def test_only_long_runs_are_merged():
    gates = [(random_unitary(4, k).data, (k % 3, k % 3 + 1)) for k in range(30)]
    assert [sites for _, sites in merged(gates)] == [(3, 2, 1, 0)]
    assert len(list(merged(gates[:10]))) == 10
