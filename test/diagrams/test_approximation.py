import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.common import dense
from qiskit_fbdd import FBDD, WFBDD, WFBDDStatePreparation, library
from test.random_diagrams import random_weighted_nodes, seeds
from test.structured import random_vector

fidelities = st.sampled_from([0.01, 0.5, 0.9, 0.99, 0.9999, 1 - 1e-12, 1])


def assert_within(state, fidelity):
    smaller = state.approximate(fidelity)
    overlap = np.vdot(state.to_statevector(), smaller.to_statevector())
    assert abs(overlap) ** 2 >= min(fidelity, 1 - 1e-12) and abs(np.angle(overlap)) < 1e-8
    assert smaller.num_nodes <= state.num_nodes and smaller.var_names == state.var_names
    return smaller


@given(seeds, fidelities)
def test_the_fidelity_is_met(seed, fidelity):
    assert_within(WFBDD.from_statevector(random_vector(seed)), fidelity)
    n = 1 + seed % 7
    assert_within(WFBDD.from_nodes(n, *random_weighted_nodes(seed, n, 20)), fidelity)


@pytest.mark.parametrize(
    ("name", "share"), [("normal_12", 0.05), ("h2o_fci", 0.3), ("ising_12", 0.5)]
)
def test_the_papers_circuit_shrinks(name, share):
    state = WFBDD.from_statevector(dense(name))
    exact, near = (
        WFBDDStatePreparation(s).resources() for s in (state, assert_within(state, 0.99))
    )
    assert near.num_cx < share * exact.num_cx


def test_no_dense_vector_is_needed():
    weights = [0.05 + 0.001 * k for k in range(100)]
    state = WFBDD.from_product_weights(library.cardinality(100, at_most=20), weights)
    smaller = state.approximate(0.99)
    ratios = [smaller.amplitude(x) / state.amplitude(x) for x in state.sample(4000, seed=1)]
    assert smaller.num_nodes < state.num_nodes / 3 and abs(np.mean(ratios)) ** 2 > 0.98


@pytest.mark.parametrize("fidelity", [0, -0.5, 1.01, float("nan"), "high", None, True])
def test_a_fidelity_out_of_range(fidelity):
    with pytest.raises((TypeError, ValueError), match="over 0 and at most 1"):
        WFBDD.uniform(FBDD.from_expression("a | b")).approximate(fidelity)
