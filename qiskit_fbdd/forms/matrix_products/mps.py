"""Matrix product states: lists of sites, the first with no bond in and the last with none out.

In canonical form the norm is one, and each tensor is an isometry from its bond in, which is as
small as it can be. So the sites generate the state one after another.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...diagrams.analysis.levels import Levels
from ...diagrams.table import NodeTable
from ...work import svd_steps
from . import diagram

ROUNDING = 1e-9
"""The norm of all the Schmidt values that may count as zero."""


class Site(NamedTuple):
    """A qubit, and its tensor ``[bit, bond out, bond in]``."""

    qubit: int
    tensor: np.ndarray


class MatrixProduct:
    """Sites in canonical form on qubits 0 to n - 1, as a value that can be hashed."""

    def __init__(self, sites: Sequence[Site]) -> None:
        self.sites = tuple(Site(x, np.asarray(tensor, dtype=complex)) for x, tensor in sites)
        self.num_vars = len(sites)
        self.size = sum(site.tensor.shape[2] for site in sites)
        """The sum of the bonds."""
        self._key = tuple((x, tensor.shape, tensor.tobytes()) for x, tensor in self.sites)

    def to_table(self) -> NodeTable:
        """Return the state's diagram, or raise ``LimitError`` if it has too many nodes."""
        return diagram.to_table(self.sites)

    def __deepcopy__(self, memo: dict[int, object]) -> MatrixProduct:
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MatrixProduct) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


def bond_bits(rank: int) -> int:
    """Return the number of qubits that hold a bond."""
    return (rank - 1).bit_length()


def find_sites(levels: Levels, sites: list[Site]) -> Iterator[int]:
    """Fill ``sites`` with a diagram's state in canonical form.

    Yields the steps of each decomposition before it is done. Until the end, ``sites`` holds those
    found so far, the last one first.
    """
    columns = [[np.array(column) for column in zip(*level)] for level in levels.nodes]
    masses: list[np.ndarray] = [np.ones(1)]  # By level, the probability of reaching each node.
    for (low, high, w0, w1), width in zip(columns, map(len, levels.nodes[1:])):
        flows = np.abs(np.r_[w0, w1]) ** 2 * np.tile(masses[-1], 2)
        masses.append(np.bincount(np.maximum(np.r_[low, high], 0), flows, width))
    # Row u of `states` is the state of node u, in an orthonormal basis of the qubits below.
    states = np.array([[0], [1]], dtype=complex)
    for x, (low, high, w0, w1), mass in reversed(list(zip(levels.order, columns, masses))):
        states = np.hstack([w0[:, np.newaxis] * states[low], w1[:, np.newaxis] * states[high]])
        yield svd_steps(*states.shape)
        basis = _row_basis(np.sqrt(mass)[:, np.newaxis] * states, ROUNDING**2 / len(columns))
        states = states @ basis.conj().T
        sites.append(Site(x, basis.T.reshape(2, -1, len(basis))))
    sites[-1] = Site(x, sites[-1].tensor * states[0, 0] / abs(states[0, 0]))
    sites.reverse()


def find_vector_sites(
    vector: np.ndarray, qubits: Sequence[int], sites: list[Site]
) -> Iterator[int]:
    """As :func:`find_sites`, for a unit vector whose bit ``k`` is site ``k``, on ``qubits[k]``."""
    rest = vector[np.newaxis]
    for x in reversed(qubits):
        yield svd_steps(rest.shape[1] // 2, 2 * len(rest))
        rows = rest.reshape(len(rest), 2, -1).T.reshape(-1, 2 * len(rest))
        basis = _row_basis(rows, ROUNDING**2 / len(qubits))
        rest = basis.conj() @ rows.T
        sites.append(Site(x, basis.T.reshape(2, -1, len(basis))))
    sites[-1] = Site(x, sites[-1].tensor * rest / abs(rest))
    sites.reverse()


def of_vector(vector: np.ndarray, qubits: Sequence[int]) -> list[Site]:
    """Return the sites that :func:`find_vector_sites` finds."""
    sites: list[Site] = []
    for _ in find_vector_sites(vector, qubits, sites):
        pass
    return sites


def overlap(bra: Sequence[Site], ket: Sequence[Site]) -> complex:
    """Return the inner product of two states with the same order of qubits."""
    carried = np.ones((1, 1))
    for (_, first), (_, second) in zip(bra, ket, strict=True):
        carried = (first.conj() @ carried @ second.swapaxes(1, 2)).sum(axis=0)
    return complex(carried.item())


def chains(sites: Sequence[Site]) -> list[list[Site]]:
    """Split the sites wherever nothing is entangled across the cut."""
    ends = [k + 1 for k, site in enumerate(sites) if site.tensor.shape[1] == 1]
    return [list(sites[start:end]) for start, end in pairwise([0, *ends])]


def cuts(sites: Sequence[Site]) -> tuple[list[Site], list[np.ndarray]]:
    """Return each site as an isometry towards the first, and the matrix on each cut.

    The state is the matrix ``k``, with the first ``k`` of these isometries on its row index and
    the given sites from ``k`` onwards on its column index.
    """
    upwards, centres = [], [np.ones((1, 1))]
    for x, tensor in sites:
        block = np.einsum("ai,xoi->xao", centres[-1], tensor)
        isometry, centre = np.linalg.qr(block.reshape(-1, block.shape[2]))
        upwards.append(Site(x, isometry.reshape(2, block.shape[1], -1)))
        centres.append(centre)
    return upwards, centres


def canonical(sites: Sequence[Site], rounding: float = ROUNDING) -> list[Site]:
    """Return any sites in canonical form, without Schmidt values of a total norm ``rounding``."""
    upwards, centres = cuts(sites)
    carried, found = centres[-1] / abs(centres[-1]), []
    for x, tensor in reversed(upwards):
        rows = np.einsum("xai,io->axo", tensor, carried).reshape(tensor.shape[1], -1)
        basis = _row_basis(rows, rounding**2 / len(sites))
        carried = rows @ basis.conj().T
        found.append(Site(x, basis.T.reshape(2, -1, len(basis))))
    found[-1] = Site(x, found[-1].tensor * carried[0, 0] / abs(carried[0, 0]))
    return found[::-1]


def mirrored(sites: Sequence[Site]) -> list[Site]:
    """Return the same state in canonical form, from its other end."""
    return canonical([Site(x, tensor.swapaxes(1, 2)) for x, tensor in reversed(sites)], 0)


def reordered(
    sites: Sequence[Site], order: Sequence[int], max_bond: int
) -> Generator[int, None, list[Site] | None]:
    """Return canonical sites in this order of the qubits or its reverse, whichever is nearer.

    Yields the steps of each swap of neighbours. Returns ``None`` if a bond passes ``max_bond``.
    """
    position = {qubit: k for k, qubit in enumerate(order)}
    places = np.array([position[site.qubit] for site in sites])
    swaps = sum(int(np.sum(places[:k] > place)) for k, place in enumerate(places))
    pairs = len(sites) * (len(sites) - 1) // 2
    if 2 * swaps > pairs:
        position, swaps = {qubit: -k for qubit, k in position.items()}, pairs - swaps
    row = list(sites)
    if not swaps:
        return row
    # A gnome sort. Only site k is no isometry, so each swap sees true Schmidt values.
    k = 0
    while k + 1 < len(row):
        (x, first), (y, second) = row[k : k + 2]
        yield svd_steps(2 * first.shape[2], 2 * second.shape[1])
        block = np.einsum("xmi,yom->xiyo", first, second)
        if is_swap := position[x] > position[y]:
            x, y, block = y, x, block.swapaxes(0, 2)
        matrix, loss = block.reshape(2 * first.shape[2], -1), ROUNDING**2 / swaps * is_swap
        if goes_back := is_swap and k > 0:
            right = _row_basis(matrix, loss)
            left = matrix @ right.conj().T
        else:
            left = _row_basis(matrix.T, loss).T
            right = left.conj().T @ matrix
        if len(right) > max_bond:
            return None
        row[k] = Site(x, left.reshape(2, -1, len(right)).swapaxes(1, 2))
        row[k + 1] = Site(y, right.T.reshape(2, -1, len(right)))
        k += -1 if goes_back else 1
    return canonical(row)


def _row_basis(matrix: np.ndarray, loss: float) -> np.ndarray:
    """Return orthonormal rows that span the matrix's, but for a squared norm of ``loss``."""
    _, values, basis = np.linalg.svd(matrix, full_matrices=False)
    return basis[: np.count_nonzero(np.cumsum(values[::-1] ** 2) > loss)]
