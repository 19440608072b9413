"""The amplitudes of a state, in whichever form it was given."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from ...diagrams.core import semantics
from ...diagrams.core.bits import to_integers
from ...diagrams.table import NodeTable
from ...forms.matrix_products.mps import MatrixProduct
from ...forms.vectors.dense import DenseVector
from ...forms.vectors.entanglement import permuted
from .. import allowance
from ..simulators import contraction
from ..simulators.matrix_product import MatrixProductState

State: TypeAlias = NodeTable | MatrixProduct | DenseVector


def vector_of(state: State) -> np.ndarray:
    """Return all the amplitudes."""
    if isinstance(state, MatrixProduct):
        site_of_qubit = np.argsort([site.qubit for site in state.sites]).tolist()
        return permuted(contraction.dense(state.sites), site_of_qubit)
    return state.values if isinstance(state, DenseVector) else semantics.dense_amplitudes(state)


def amplitudes_of(state: State, bits: np.ndarray) -> np.ndarray:
    """Return the amplitude of the basis state in each column of ``bits``."""
    if isinstance(state, MatrixProduct):
        return np.asarray(np.exp(MatrixProductState.of(state.sites).log_amplitudes(bits)))
    inputs = to_integers(bits)
    if isinstance(state, DenseVector):
        return state.values[inputs]
    allowance.spend(len(inputs) * (5 + state.num_vars))
    return np.array([semantics.amplitude(state, x) for x in inputs], dtype=complex)
