import importlib
import operator
from functools import reduce

import numpy as np
import pytest
import rustworkx as rx
from hypothesis import given
from hypothesis import strategies as st
from oxidd.bcdd import BCDDManager
from oxidd.bdd import BDDManager

from qiskit_fbdd import FBDD, WFBDD, FBDDPhaseOracle, LimitError, library
from test.random_diagrams import random_nodes, random_weighted_nodes, seeds, truth_table

literals = st.integers(-6, 6).filter(bool)


def assert_function(diagram, truth):
    assert sorted(diagram.solutions()) == np.flatnonzero(truth).tolist()
    assert FBDD.from_graph(diagram.graph) == diagram  # This checks that it is read-once.


@given(st.lists(st.lists(literals, max_size=4), max_size=8))
def test_cnf(clauses):
    def holds(x):
        return all(any((x >> abs(k) - 1 & 1) == (k > 0) for k in clause) for clause in clauses)

    assert_function(FBDD.from_cnf(clauses, 6), [holds(x) for x in range(64)])


def test_cnf_errors():
    with pytest.raises(ValueError, match="clause 2 holds 0"):
        FBDD.from_cnf([[1], [2, 0]])
    with pytest.raises(ValueError, match="literal 3 exceeds"):
        FBDD.from_cnf([[-3]], 2)


def test_a_deep_formula_does_not_overflow_the_stack():
    n = 120_000
    assert FBDD.from_cnf([range(1, n, 2), range(2, n, 2)]).num_nodes == 2 * n - 4


@given(seeds, seeds)
def test_operators_on_free_diagrams(a, b):
    specs = [random_nodes(seed, 6, 3 + seed % 14) for seed in (a, b)]
    f, g = (FBDD.from_nodes(6, *spec) for spec in specs)
    s, t = (truth_table(6, *spec) for spec in specs)
    for operation in (operator.and_, operator.or_, operator.xor):
        assert_function(operation(f, g), operation(s, t))
    assert_function(~f, ~s)
    assert_function(f.restrict({1: 1, "x4": 0}), s[(np.arange(64) | 2) & ~16])


def test_a_free_diagram_stays_small_under_simple_operations():
    h = library.h_function(12)
    assert (h & FBDD.from_cnf([[5, -20]])).num_nodes < 3 * h.num_nodes
    assert (h ^ ~h).num_nodes == 0


def test_named_variables_are_matched_by_name():
    both = FBDD.from_expression("a & ~b") & FBDD.from_expression("c | b")
    assert [both.decode(x) for x in both.solutions()] == [{"a": True, "b": False, "c": True}]


def test_solutions_are_lazy():
    assert next(FBDD.from_cnf([[200]]).solutions()) == 2**199


def test_automata():
    def step(total, var, bit):
        return None if var == 0 and bit else (total + bit * 2**var) % 3

    thirds = FBDD.from_automaton(6, 0, step, lambda total: total == 0, order=[5, 0, 2, 1, 3, 4])
    assert_function(thirds, [x % 6 == 0 for x in range(64)])
    with pytest.raises(LimitError, match="node limit of 100"):
        FBDD.from_automaton(60, 0, lambda s, _, bit: 2 * s + bit, {0}, max_nodes=100)


def test_weighted_automata():
    def step(last, _, bit):
        return None if last and bit else (bit, 0.5j if bit else 2)

    state = WFBDD.from_automaton(5, 0, step, lambda last: -3 if last else 1)
    wanted = [0 if x & x >> 1 else 0.25j ** x.bit_count() * (-3) ** (x >> 4) for x in range(32)]
    np.testing.assert_allclose(state.to_statevector(), wanted / np.linalg.norm(wanted), atol=1e-12)


@given(seeds)
def test_product_weights(seed):
    nodes, root = random_weighted_nodes(seed, 6, 2 + seed % 12)
    constraint = FBDD.from_nodes(6, {name: row[:3] for name, row in nodes.items()}, root)
    pairs = np.random.default_rng(seed).normal(size=(6, 2, 2)) @ [1, 1j]
    pairs[2], pairs[3, 0] = -2, 1
    state = WFBDD.from_product_weights(constraint, [*pairs[:3], pairs[3, 1], *pairs[4:]])
    wanted = reduce(np.kron, pairs[::-1]) * truth_table(6, nodes, root)
    np.testing.assert_allclose(state.to_statevector(), wanted / np.linalg.norm(wanted), atol=1e-12)
    assert state.is_ordered or not constraint.is_ordered
    assert WFBDD.from_graph(state.graph) == state


def test_product_weights_over_5000_variables():
    state = WFBDD.from_product_weights(library.one_hot(5000), [(1e-3, 1e-3j)] * 5000)
    assert state.amplitude(8) == pytest.approx(1j / np.sqrt(5000))


@pytest.mark.parametrize("kind", [BDDManager, BCDDManager])
def test_oxidd(kind):
    manager = kind(1000, 1000, 1)
    a, b, c = map(manager.var, manager.add_named_vars("abc"))
    manager.set_var_order([2, 0, 1])
    function = FBDD.from_oxidd(~((a & ~b) ^ c))
    assert function.var_names == ("a", "b", "c")
    assert sorted(function.solutions()) == [0, 2, 3, 5]
    assert FBDDPhaseOracle(~((a & ~b) ^ c)).diagram == function


@pytest.mark.parametrize("module", ["dd.autoref", "dd.cudd"])
def test_dd(module):
    pytest.importorskip(module)
    manager = importlib.import_module(module).BDD()
    manager.declare("c", "a", "b")
    function = ~manager.add_expr("(c & ~a) ^ b")
    manager.reorder({"b": 0, "c": 1, "a": 2})
    assert sorted(FBDD.from_dd(function).solutions()) == [0, 2, 3, 5]
    assert sorted(FBDD.from_dd(function, "abc").solutions()) == [0, 1, 5, 6]


def test_a_graph_built_by_hand():
    graph = rx.PyDiGraph()
    top, yes, no = graph.add_nodes_from([2, True, False])
    graph.add_edges_from([(top, no, 1), (top, yes, 0)])
    assert sorted(FBDD.from_graph(graph).solutions()) == [0, 1, 2, 3]
    graph.add_edge(top, yes, 0)
    with pytest.raises(ValueError, match="two edges"):
        FBDD.from_graph(graph)
