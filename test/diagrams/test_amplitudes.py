from functools import reduce

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from qiskit.quantum_info import Statevector

from qiskit_fbdd import WFBDD
from test.random_diagrams import path_values, random_weighted_nodes, seeds


def product_state(n, spread=1.0):
    rng = np.random.default_rng(n)
    factors = (rng.normal(size=(n, 2)) + 1j * rng.normal(size=(n, 2))) * [1, spread]
    return reduce(np.kron, factors / np.linalg.norm(factors, axis=1, keepdims=True))


@given(seeds)
def test_dense_and_sparse_input_keep_the_state(seed):
    vector = path_values(6, *random_weighted_nodes(seed, 6, 14), definition_6=True)
    dense = WFBDD.from_statevector(vector)
    sparse = WFBDD.from_amplitudes({x: a for x, a in enumerate(vector) if a}, 6)
    assert dense.num_nodes == sparse.num_nodes
    for diagram in (dense, sparse):
        np.testing.assert_allclose(diagram.to_statevector(), vector, atol=1e-12)


@pytest.mark.parametrize(("n", "spread"), [(10, 1), (18, 1), (14, 1e-3)])
def test_sub_states_equal_up_to_a_factor_share_a_node(n, spread):
    vector = product_state(n, spread)
    diagram = WFBDD.from_statevector(vector)
    assert diagram.num_nodes == n
    assert np.linalg.norm(diagram.to_statevector() - vector) < 1e-12


def test_single_precision_noise_is_shared():
    assert WFBDD.from_statevector(product_state(10).astype(np.complex64)).num_nodes == 10


def test_noise_on_zeros_adds_no_nodes():
    clean = np.array([x.bit_count() == 4 for x in range(1024)]) / np.sqrt(210)
    noisy = clean + 1e-15 * np.random.default_rng(0).normal(size=(1024, 2)) @ [1, 1j]
    assert WFBDD.from_statevector(noisy).num_nodes == WFBDD.from_statevector(clean).num_nodes == 34


def test_a_tiny_amplitude_is_kept():
    assert WFBDD.from_statevector([1, 1e-12]).amplitude(1) == pytest.approx(1e-12, abs=0)


@pytest.mark.parametrize("scale", [5e-324, 1e-170, 1e308])
def test_normalize_at_any_scale(scale):
    state = WFBDD.from_statevector([scale, 0, 0, scale * 1j], normalize=True).to_statevector()
    np.testing.assert_allclose(state, np.array([1, 0, 0, 1j]) / np.sqrt(2))


def test_a_uniform_state_keeps_its_phase():
    np.testing.assert_allclose(WFBDD.from_statevector([-0.5j] * 4).to_statevector(), -0.5j)


@pytest.mark.parametrize(
    "convert",
    [
        list,
        Statevector,
        np.float32,
        np.int8,
        lambda v: np.array(v)[:, None],
        lambda v: scipy.sparse.csr_matrix([v]),
        lambda v: scipy.sparse.csc_array([v]).T,
    ],
)
def test_input_types(convert):
    assert WFBDD.from_statevector(
        convert([0, 0, -1, 0])
    ).to_statevector().tolist() == pytest.approx([0, 0, -1, 0])


def test_float32_rounding_is_no_error():
    assert WFBDD.from_statevector(np.float32([1, 1]) / np.float32(2**0.5)).num_nodes == 0


def test_200_qubits():
    diagram = WFBDD.from_amplitudes({"0" * 200: 0.6, 2**199 + 5: 0.8j})
    assert diagram.num_vars == 200
    assert diagram.amplitude(2**199 + 5) == pytest.approx(0.8j)


@pytest.mark.parametrize(
    ("vector", "message"),
    [
        ([1, 1], "normalize=True"),
        ([1, 1e-4], "normalize=True"),
        ([0, 0], "every amplitude is zero"),
        ([1, 0, 0], "power of two"),
        ([], "power of two"),
        ([1, np.nan], "finite"),
        (np.eye(2), "shape"),
        (["1", "0"], "numbers"),
        ([1, None], "numbers"),
        (Statevector([1, 0, 0, 0], dims=(4,)), "not all qubits"),
    ],
)
def test_bad_vectors(vector, message):
    with pytest.raises((ValueError, TypeError), match=message):
        WFBDD.from_statevector(vector)


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({}, "no amplitudes"),
        ({"01": 0.6, "1": 0.8}, "1 bits, but 2"),
        ({"01": 0.6, 1: 0.8}, "twice"),
        ({"01": 0.6, 4: 0.8}, "does not fit"),
        ({-1: 1}, "at least 0"),
    ],
)
def test_bad_mappings(mapping, message):
    with pytest.raises(ValueError, match=message):
        WFBDD.from_amplitudes(mapping)
