"""A user's tensors as a matrix product state."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...diagrams.building.amplitudes import as_numbers, machine_epsilon
from ...process import tuned_process
from . import mps
from .mps import MatrixProduct, Site


@tuned_process()
def from_tensors(tensors: Any, normalize: bool) -> MatrixProduct:
    """Return the state of ``(left, physical, right)`` arrays, of a quimb MPS, or of Aer's."""
    log_norm = 0.0
    if _is_from_aer(tensors):
        tensors = _aer_arrays(*tensors)
    elif hasattr(tensors, "site_ind"):
        tensors, log_norm = _quimb_arrays(tensors), float(tensors.exponent) * math.log(10)
    if isinstance(tensors, str | Mapping) or not isinstance(tensors, Iterable):
        raise TypeError(
            f"tensors must be a list of arrays or a quimb MPS, not {type(tensors).__name__}"
        )
    arrays = [as_numbers(tensor, f"the entries of site {k}") for k, tensor in enumerate(tensors)]
    if not arrays:
        raise ValueError("there are no tensors, so there is no state to prepare")
    # The scale is taken out at each site, since that of a long chain fits no float.
    carried, sites = np.ones((1, 1)), []
    for k, array in enumerate(arrays):
        tensor = _three_legged(array, k, len(arrays), carried.shape[1]).astype(complex)
        tensor, log_entry = _rescaled(tensor)
        block, log_block = _rescaled(carried @ tensor.swapaxes(0, 1))
        basis, carried = np.linalg.qr(block.reshape(-1, block.shape[2]))
        sites.append(Site(k, basis.reshape(2, -1, basis.shape[1]).swapaxes(1, 2)))
        log_norm += log_entry + log_block
    sites[-1] = Site(k, sites[-1].tensor * carried / abs(carried))
    log_norm += math.log(abs(carried.item()))
    epsilon = max(machine_epsilon(array.dtype) for array in arrays)
    if not normalize and abs(log_norm) > max(1e-10, 8 * epsilon * len(arrays)):
        power = log_norm / math.log(10)
        norm = f"{10**power:.12g}" if abs(power) < 300 else f"about 1e{power:.0f}"
        raise ValueError(f"the state has norm {norm}, not 1: pass normalize=True to rescale it")
    return MatrixProduct(mps.canonical(sites))


def _is_from_aer(tensors: object) -> bool:
    """Aer saves a list with a pair of matrices for each qubit, and a list of Schmidt values."""
    return (
        isinstance(tensors, tuple)
        and [type(part) for part in tensors] == [list, list]
        and len(tensors[0]) == len(tensors[1]) + 1
        and all(isinstance(pair, tuple) and len(pair) == 2 for pair in tensors[0])
    )


def _aer_arrays(pairs: list[Any], schmidt_values: list[Any]) -> list[np.ndarray]:
    """Fold each bond's Schmidt values into the site on its left."""
    return [np.stack(pair, axis=1) * values for pair, values in zip(pairs, [*schmidt_values, 1])]


def _quimb_arrays(state: Any) -> list[np.ndarray]:
    """Go by the names of the indices, since quimb keeps their axes in any order."""
    if not hasattr(state, "L") or not hasattr(state, "cyclic"):
        raise TypeError(
            f"a quimb {type(state).__name__} is not a MatrixProductState. That of a "
            "CircuitPermMPS has its qubits out of order: use CircuitMPS"
        )
    tensors = [state[k] for k in range(state.L)]
    if (
        state.cyclic
        or len(state.tensors) != state.L
        or not all(hasattr(t, "inds") for t in tensors)
    ):
        raise ValueError("the quimb MPS must have open ends and one tensor for each site")
    arrays = []
    left: list[str] = []
    for k, tensor in enumerate(tensors):
        right = [i for after in tensors[k + 1 : k + 2] for i in tensor.inds if i in after.inds]
        legs = [*left, state.site_ind(k), *right]
        if set(legs) != set(tensor.inds):
            raise ValueError(f"site {k} of the quimb MPS has legs that lead to no neighbour")
        sizes = (math.prod(map(tensor.ind_size, group)) for group in (left, right))
        arrays.append(np.reshape(tensor.transpose(*legs).data, (next(sizes), -1, next(sizes))))
        left = right
    return arrays


def _three_legged(array: np.ndarray, k: int, n: int, bond: int) -> np.ndarray:
    """Return site ``k`` of ``n`` with any missing end leg, if it fits the bond before it."""
    tensor = array
    if k == 0 and tensor.ndim == 2 - (n == 1):
        tensor = tensor[np.newaxis]
    if k == n - 1 and tensor.ndim == 2:
        tensor = tensor[..., np.newaxis]
    site = f"site {k} has shape {array.shape}"
    if tensor.ndim != 3 or tensor.shape[1] != 2 or not tensor.size:
        raise ValueError(f"{site}, but the legs must be (left, physical, right), with physical 2")
    if (k == 0 and len(tensor) != 1) or (k == n - 1 and tensor.shape[2] != 1):
        raise ValueError(f"{site}, but the bond at an end of the chain must be 1")
    if len(tensor) != bond:
        raise ValueError(f"{site}, but the right bond of site {k - 1} is {bond}")
    if not np.isfinite(tensor).all():
        raise ValueError(f"site {k} has an entry that is not finite")
    return tensor


def _rescaled(array: np.ndarray) -> tuple[np.ndarray, float]:
    """Return an array with entries of about 1, and the logarithm of the factor taken out."""
    if not (largest := max(np.abs(array.real).max(), np.abs(array.imag).max())):
        raise ValueError("every amplitude is zero, so there is no state to prepare")
    return array.real / largest + 1j * (array.imag / largest), math.log(largest)
