import numpy as np
import pytest
from hypothesis import given

from benchmarks import workloads
from qiskit_fbdd import FBDD, WFBDD, library
from test.random_diagrams import random_nodes, random_weighted_nodes, seeds
from test.structured import random_truth, random_vector, shuffled


@given(seeds)
def test_functions_stay_the_same_and_never_grow(seed):
    truth = random_truth(seed)
    table = FBDD.from_truth_table(truth)
    assert sorted(table.solutions()) == np.flatnonzero(truth).tolist()
    for function in (table, FBDD.from_nodes(7, *random_nodes(seed, 7, 25))):
        smaller = FBDD.from_graph(function.compress().graph)
        assert smaller.num_nodes <= function.num_nodes
        assert sorted(smaller.solutions()) == sorted(function.solutions())


@given(seeds)
def test_states_stay_the_same_and_never_grow(seed):
    free = WFBDD.from_nodes(7, *random_weighted_nodes(seed, 7, 25))
    for state in (WFBDD.from_statevector(random_vector(seed)), free):
        smaller = WFBDD.from_graph(state.compress().graph)
        assert smaller.num_nodes <= state.num_nodes
        assert np.linalg.norm(smaller.to_statevector() - state.to_statevector()) < 2e-9


@pytest.mark.parametrize(("n", "bound"), [(4, 123), (5, 183)])
@pytest.mark.parametrize("seed", [0, 1])
def test_h_is_found_from_its_truth_table(n, bound, seed):
    size, h = workloads.h_function(n)
    truth = np.array([h(x) for x in range(2**size)])
    truth = shuffled(truth, np.random.default_rng(seed)) if seed else truth
    smaller = FBDD.from_truth_table(truth).compress()
    assert smaller.num_nodes <= bound and not smaller.is_ordered
    assert sorted(smaller.solutions()) == np.flatnonzero(truth).tolist()


def test_a_diagram_with_no_small_order_is_kept():
    assert library.h_function(16).compress(0.1) == library.h_function(16)


@pytest.mark.parametrize("values", [[0, 1, 1], [], [0, 2], "012", [[0, 1], [1, 0]]])
def test_bad_truth_tables(values):
    with pytest.raises(ValueError, match="truth table"):
        FBDD.from_truth_table(values)
