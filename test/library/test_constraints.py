import operator

import numpy as np
import pytest
import rustworkx as rx
from hypothesis import given
from hypothesis import strategies as st

from qiskit_fbdd import WFBDDStatePreparation, library

bounds = st.integers(-20, 20)


def assert_function(diagram, holds):
    assert sorted(diagram.solutions()) == [x for x in range(2**diagram.num_vars) if holds(x)]


@given(st.lists(st.integers(-9, 9), max_size=7), bounds, bounds)
def test_linear_constraints(coefficients, lower, upper):
    def total(x):
        return sum(c for i, c in enumerate(coefficients) if x >> i & 1)

    both = library.linear_constraint(coefficients, at_least=lower, at_most=upper)
    assert_function(both, lambda x: lower <= total(x) <= upper)
    at_least = library.linear_constraint(coefficients, at_least=lower)
    assert_function(at_least, lambda x: lower <= total(x))
    assert_function(library.knapsack(coefficients, upper), lambda x: total(x) <= upper)


def test_cardinality_and_one_hot():
    assert_function(
        library.cardinality(6, at_least=2, at_most=3), lambda x: x.bit_count() in (2, 3)
    )
    assert_function(library.cardinality(4, at_most=9), lambda x: True)
    assert_function(library.one_hot(5), lambda x: x.bit_count() == 1)


@given(st.integers(0, 40), st.integers(0, 32))
def test_ranges(start, stop):
    assert_function(library.integer_range(5, start, stop), lambda x: start <= x < stop)


@pytest.mark.parametrize(
    ("symbol", "name"),
    [("<", "lt"), ("<=", "le"), ("==", "eq"), ("!=", "ne"), (">=", "ge"), (">", "gt")],
)
def test_comparisons(symbol, name):
    assert_function(library.comparison(3, symbol), lambda x: getattr(operator, name)(x & 7, x >> 3))
    assert library.comparison(200, symbol).num_nodes <= 600


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=12))
def test_independent_sets(edges):
    graph = rx.PyGraph()
    graph.add_nodes_from(range(8))
    graph.add_edges_from_no_data([(u + 1, v + 1) for u, v in edges])
    graph.remove_node(0)
    function = library.independent_sets(graph)
    assert_function(function, lambda x: not any(x >> u & x >> v & 1 for u, v in edges))


def test_a_grid_is_small_however_it_is_numbered():
    grid = rx.generators.grid_graph(6, 20)
    numbers = np.random.default_rng(0).permutation(120).tolist()
    shuffled = rx.PyGraph()
    shuffled.extend_from_edge_list([(numbers[u], numbers[v]) for u, v in grid.edge_list()])
    first, second = map(library.independent_sets, (grid, shuffled))
    assert first.count() == second.count()
    assert max(first.num_nodes, second.num_nodes) < 6000


def test_a_large_knapsack_has_the_count_of_dynamic_programming():
    weights = np.random.default_rng(0).integers(1, 51, 60)
    ways = [1] + [0] * 700
    for weight in weights:
        ways = [w + (ways[k - weight] if k >= weight else 0) for k, w in enumerate(ways)]
    gate = WFBDDStatePreparation(library.knapsack(weights, 700))
    assert gate.diagram.amplitude(0) ** -2 == pytest.approx(sum(ways))


def test_bad_arguments():
    with pytest.raises(TypeError, match="coefficient must be an integer"):
        library.knapsack([1.5], 2)
    with pytest.raises(ValueError, match="over 2"):
        library.integer_range(3, 0, 9)
