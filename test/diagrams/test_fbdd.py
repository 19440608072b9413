import copy
import pickle

import pytest
from hypothesis import given

from qiskit_fbdd import FBDD, LimitError
from test.random_diagrams import random_nodes, seeds, truth_table

FREE = {"r": (0, "a", "b"), "a": (1, 0, "c"), "b": (2, 0, "d"), "c": (2, 0, 1), "d": (1, 1, 0)}


@given(seeds)
def test_value_count_and_reduction_match_brute_force(seed):
    nodes, root = random_nodes(seed, 6, 14)
    wanted = truth_table(6, nodes, root).tolist()
    diagram = FBDD.from_nodes(6, nodes, root)
    reduced = diagram.reduced()
    assert diagram.num_nodes == len(nodes) >= reduced.num_nodes
    assert reduced.reduced() == reduced
    for each in (diagram, reduced):
        assert [each.evaluate(x) for x in range(64)] == wanted
        assert each.count() == sum(wanted)


def test_both_contraction_rules():
    nodes = {"r": (0, "a", "b"), "a": (1, 0, 1), "b": (1, 0, 1)}
    assert FBDD.from_nodes(2, nodes, "r").reduced() == FBDD.from_nodes(2, {"u": (1, 0, 1)}, "u")


def test_bitstrings_have_variable_0_rightmost():
    diagram = FBDD.from_nodes(3, {"r": (0, 0, 1)}, "r")
    assert diagram.evaluate("001") and not diagram.evaluate("100")


@pytest.mark.parametrize("x", ["01", "0b1", "1_0", 8, -1, 1.0])
def test_bad_inputs_are_refused(x):
    with pytest.raises((ValueError, TypeError), match="bit"):
        FBDD.from_nodes(3, FREE, "r").evaluate(x)


def test_is_ordered():
    assert not FBDD.from_nodes(3, FREE, "r").is_ordered
    assert FBDD.from_nodes(3, {"r": (1, "a", 0), "a": (2, "b", 1), "b": (0, 0, 1)}, "r").is_ordered


def test_constants():
    assert [FBDD.from_nodes(70, {}, root).count() for root in (0, 1)] == [0, 2**70]
    assert FBDD.from_nodes(0, {}, 1).evaluate("")


def test_a_value_equal_by_content():
    diagram = FBDD.from_nodes(3, FREE, "r")
    renamed = {(k,): (v, *[c if c in (0, 1) else (c,) for c in cs]) for k, (v, *cs) in FREE.items()}
    twin = FBDD.from_nodes(3, dict(reversed(renamed.items())), ("r",))
    assert len({diagram, twin, pickle.loads(pickle.dumps(diagram)), copy.deepcopy(diagram)}) == 1
    assert diagram != FBDD.from_nodes(4, FREE, "r")


def test_the_graph_is_a_copy_and_a_multigraph():
    diagram = FBDD.from_nodes(1, {"r": (0, 1, 1)}, "r")
    diagram.graph.remove_node(2)
    assert sorted(diagram.graph.weighted_edge_list()) == [(2, 1, 0), (2, 1, 1)]


def test_depth_needs_no_recursion():
    nodes = {i + 2: (i, i + 3 if i < 4999 else 0, 1) for i in range(5000)}
    assert FBDD.from_nodes(5000, nodes, 2).reduced().count() == 2**5000 - 1


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ({"r": (0, "a", 1), "a": (0, 0, 1)}, "'r' tests variable 0, and so does"),
        ({"r": (0, "a", 1), "a": (1, "r", 1)}, "'r' lies on a cycle"),
        ({"r": (0, "r", 1)}, "'r' lies on a cycle"),
        ({"r": (0, "lost", 1)}, "'lost', which is not among"),
        ({"r": (2, 0, 1)}, "variable 2, but num_vars is 2"),
        ({"r": (0, 1)}, r"must be \(var, low, high\)"),
        ({"r": (0, 0, 1), 1: (1, 0, 1)}, "are the terminals"),
        ({}, "root 'r'"),
    ],
)
def test_malformed_diagrams_name_the_cause(nodes, message):
    with pytest.raises(ValueError, match=message):
        FBDD.from_nodes(2, nodes, "r")


def test_variable_limit():
    with pytest.raises(LimitError, match="limit"):
        FBDD.from_nodes(10**12, {}, 1)


def test_a_variable_cannot_be_fixed_both_ways():
    f = FBDD.from_expression("a & b")
    assert f.restrict({0: 1, "a": 1}) == f.restrict({0: 1})
    with pytest.raises(ValueError, match="'a' is fixed to 0 and to 1"):
        f.restrict({0: 1, "a": 0})
