import numpy as np
import pytest
from hypothesis import given

from qiskit_fbdd import FBDD, WFBDD, LimitError
from test.random_diagrams import path_values, random_weighted_nodes, seeds, truth_table


@given(seeds)
def test_both_semantics_match_brute_force(seed):
    nodes, root = random_weighted_nodes(seed, 6, 14)
    diagram = WFBDD.from_nodes(6, nodes, root)
    state, values = path_values(6, nodes, root, definition_6=True), path_values(6, nodes, root)
    assert np.linalg.norm(state) == pytest.approx(1)  # Lemma 1
    np.testing.assert_allclose(diagram.to_statevector(), state, atol=1e-12)
    np.testing.assert_allclose([diagram.amplitude(x) for x in range(64)], state, atol=1e-12)
    np.testing.assert_allclose([diagram.path_value(x) for x in range(64)], values, atol=1e-12)
    proportional = diagram.path_value_state().to_statevector()
    np.testing.assert_allclose(proportional, values / np.linalg.norm(values), atol=1e-12)


@given(seeds)
def test_uniform(seed):
    nodes, root = random_weighted_nodes(seed, 6, 14)
    accepted = truth_table(6, nodes, root)
    function = FBDD.from_nodes(6, {name: row[:3] for name, row in nodes.items()}, root)
    state = WFBDD.uniform(function).to_statevector()
    np.testing.assert_allclose(state, accepted / np.sqrt(accepted.sum()), atol=1e-12)


def test_uniform_over_5000_variables():
    nodes = {i + 2: (i, i + 3 if i < 1999 else 1, 1 if i == 0 else 0) for i in range(2000)}
    state = WFBDD.uniform(FBDD.from_nodes(5000, nodes, 2))
    assert state.path_value(1) == 1
    assert state.path_value(0).real == pytest.approx(2**-999.5, rel=1e-12, abs=0)


def test_uniform_refuses_an_unsatisfiable_function():
    with pytest.raises(ValueError, match="unsatisfiable"):
        WFBDD.uniform(FBDD.from_nodes(1, {"r": (0, 0, 0)}, "r"))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((0, 0, 0, 1, 1), "'u'.*condition 1"),
        ((0, 1, 1, 0, 0), "'u'.*condition 2"),
        ((0, 0, 1, 1, 1), "'u'.*condition 3.*0-edge"),
        ((0, 1, 1, 1, float("nan")), "1-weight of node 'u' must be finite"),
    ],
)
def test_inadmissible_diagrams_name_node_and_condition(row, message):
    with pytest.raises(ValueError, match=message):
        WFBDD.from_nodes(1, {"u": row}, "u")


def test_path_values_need_no_admissibility():
    state = WFBDD.from_path_values(2, {"r": (0, "a", 1, 3, 1j), "a": (1, 0, 1, 5, 2)}, "r")
    np.testing.assert_allclose(state.to_statevector(), np.array([0, 1j, 6, 1j]) / np.sqrt(38))


@pytest.mark.parametrize("scale", [5e-324, 1e-200, 1e308])
def test_extreme_weights(scale):
    diagram = WFBDD.from_nodes(1, {"r": (0, 1, 1, scale, scale * 1j)}, "r")
    for state in (diagram, diagram.path_value_state()):
        np.testing.assert_allclose(state.to_statevector(), np.array([1, 1j]) / np.sqrt(2))


def test_sampling_is_seeded_and_follows_the_state():
    diagram = WFBDD.from_nodes(5, *random_weighted_nodes(3, 5, 10))
    shots = diagram.sample(40_000, seed=1)
    assert shots == diagram.sample(40_000, seed=1) != diagram.sample(40_000, seed=2)
    frequencies = np.bincount(shots, minlength=32) / 40_000
    np.testing.assert_allclose(frequencies, np.abs(diagram.to_statevector()) ** 2, atol=0.01)


def test_a_dense_vector_past_the_limit_is_refused():
    with pytest.raises(LimitError, match="amplitude"):
        WFBDD.from_nodes(64, {}, 1).to_statevector()
