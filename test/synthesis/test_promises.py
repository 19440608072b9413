"""The promises that every construction keeps, on random free diagrams."""

import pytest
from hypothesis import given

from qiskit_fbdd import FBDD, WFBDD, FBDDBitFlipOracle, FBDDPhaseOracle, WFBDDStatePreparation
from test import circuits
from test.random_diagrams import (
    path_values,
    random_nodes,
    random_weighted_nodes,
    seeds,
    truth_table,
)

METHODS = ["node", "paper"]


@pytest.mark.parametrize("method", METHODS)
@given(seed=seeds)
def test_states(method, seed):
    n = 1 + seed % 7
    nodes, root = random_weighted_nodes(seed, n, 20)
    gate = WFBDDStatePreparation(WFBDD.from_nodes(n, nodes, root), method=method)
    circuits.assert_prepares(gate, path_values(n, nodes, root, definition_6=True))
    circuits.assert_clean_ancillas(gate)


@pytest.mark.parametrize("method", METHODS)
@given(seed=seeds)
def test_oracles(method, seed):
    n = 1 + seed % 7
    nodes, root = random_nodes(seed, n, 20)
    function, truth = FBDD.from_nodes(n, nodes, root), truth_table(n, nodes, root)
    circuits.assert_phase_oracle(FBDDPhaseOracle(function, method=method), truth)
    circuits.assert_phase_oracle(FBDDPhaseOracle(function, 0.7, method=method), truth, 0.7)
    circuits.assert_bit_flip_oracle(FBDDBitFlipOracle(function, method=method), truth)
