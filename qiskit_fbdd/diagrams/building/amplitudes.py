"""Diagrams from dense vectors and from lists of nonzero amplitudes."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..core.bits import as_index, as_integer, as_num_vars, num_bits
from ..core.builder import GAUGE, TOLERANCE, Edge, WeightedBuilder
from ..core.limits import MAX_NODES, LimitError
from ..table import NodeTable
from .node_bound import least_nodes

NOISE = 5e-13
"""Amplitudes under this count as zero where they are also negligible beside their neighbours."""

PYTHON_ADVICE = ", or use WFBDD.from_probabilities"
"""The part of an error message that does not apply on the command line."""

_BLOCK_VARS = 16  # A vector is reduced in blocks this long, so that no copy of it all is made.
_HASH = np.random.default_rng(0).integers(2**62, size=6) * 2 + 1
"""An odd multiplier for each number of a node: two children, and two complex weights."""


def from_vector(
    vector: Any, num_qubits: int | None, normalize: bool, tolerance: float | None
) -> NodeTable:
    """Return the diagram of a vector padded with zeros, with the highest qubit at the root.

    Args:
        vector: An array, a ``Statevector`` or a SciPy sparse vector.
        num_qubits: The width, or ``None`` if the length is a power of two that tells it.
        normalize: Whether a norm other than 1 is divided out. Otherwise it is an error.
        tolerance: How far sharing nodes may move the state, in the 2-norm. ``None`` allows for
            the rounding of the vector's type.
    """
    if is_sparse(vector):
        n = _num_qubits(vector.shape, num_qubits)
        entries = vector.tocoo(copy=True)
        entries.sum_duplicates()
        keys = [int(row) + int(column) for row, column in zip(entries.row, entries.col)]
        return _from_entries(n, keys, as_numbers(entries.data), normalize, tolerance)
    values, n = read_vector(vector, num_qubits)
    low_vars = min(n, _BLOCK_VARS)
    blocks = np.split(values, range(1 << low_vars, values.size, 1 << low_vars))
    reducer = _Reducer(n, blocks, normalize, tolerance)
    units = (reducer.leaves(block)[1] for block in blocks)
    if values.size > MAX_NODES and least_nodes(units, reducer.tolerance, MAX_NODES) > MAX_NODES:
        raise LimitError(
            f"the vector has too little structure: its diagram needs more than the limit "
            f"of {MAX_NODES:,} nodes"
        )
    tops = [reducer.merge_dense(*reducer.leaves(block), range(low_vars)) for block in blocks]
    nodes, factors = (np.concatenate(column) for column in zip(*tops))
    return reducer.table(*reducer.merge_dense(nodes, factors, range(low_vars, n)))


def read_vector(vector: object, num_qubits: int | None) -> tuple[np.ndarray, int]:
    """Return a user's vector as a flat array of numbers, and the number of its qubits."""
    dimensions: tuple[int, ...] = getattr(vector, "dims", tuple)()
    if any(dimension != 2 for dimension in dimensions):
        raise ValueError(f"the state's subsystems {dimensions} are not all qubits")
    values = as_numbers(vector)
    return values.reshape(-1), _num_qubits(values.shape, num_qubits)


def from_mapping(
    mapping: Mapping[Any, complex], num_qubits: int | None, normalize: bool, tolerance: float | None
) -> NodeTable:
    """Return the diagram of the state with these amplitudes, with the highest qubit at the root.

    The keys are integers or bitstrings. The other arguments are those of :func:`from_vector`.
    """
    if not isinstance(mapping, Mapping):
        raise TypeError(f"amplitudes must be a mapping, not {type(mapping).__name__}")
    if not mapping:
        raise ValueError("there are no amplitudes, so there is no state to prepare")
    n = _as_num_qubits(num_bits(mapping) if num_qubits is None else num_qubits)
    keys = [as_index(key, n) for key in mapping]
    if len(set(keys)) < len(keys):
        raise ValueError("a basis state is listed twice, as an integer and as a bitstring")
    values = as_numbers(list(mapping.values()))
    if values.ndim != 1:
        raise ValueError("each amplitude must be a single number")
    return _from_entries(n, keys, values, normalize, tolerance)


def _from_entries(
    n: int, keys: list[int], values: np.ndarray, normalize: bool, tolerance: float | None
) -> NodeTable:
    reducer = _Reducer(n, [values], normalize, tolerance)
    order = sorted(np.flatnonzero(values).tolist(), key=keys.__getitem__)
    nodes, factors = reducer.leaves(values[order])
    keys = [keys[i] for i in order]
    # Neighbours in sorted order meet at the highest bit in which they differ.
    meets = np.array([-1] + [(a ^ b).bit_length() - 1 for a, b in pairwise(keys)])
    raw = b"".join(key.to_bytes(n // 8 + 1, "little") for key in keys)
    packed = np.frombuffer(raw, dtype=np.uint8).reshape(len(keys), -1)
    alive = np.arange(len(keys))
    for var in range(n):
        starts = meets[alive] != var
        place = np.cumsum(starts) - 1, packed[alive, var // 8] >> var % 8 & 1
        alive = alive[starts]
        children = np.zeros((len(alive), 2), dtype=nodes.dtype)
        pairs = np.zeros((len(alive), 2), dtype=factors.dtype)
        children[place], pairs[place] = nodes, factors
        nodes, factors = reducer.merge(var, children, pairs)
    return reducer.table(nodes, factors)


def is_sparse(vector: object) -> bool:
    """Whether this is a SciPy sparse array, which it cannot be before SciPy is imported."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and sparse.issparse(vector)


def as_numbers(values: object, what: str = "amplitudes") -> np.ndarray:
    """Return an array of numbers, or say in one sentence why ``what`` are none."""
    unbound = False
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and not any(isinstance(v, str | None) for v in array.flat):
            unbound = any(getattr(v, "parameters", None) for v in array.flat)
            array = array if unbound else array.astype(complex)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{what} must be a vector of numbers: {error}") from None
    if unbound:
        raise TypeError(
            f"{what} must be numbers, not unbound parameters, because the diagram depends on "
            "their values"
        )
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{what} must be numbers, not {array.dtype.name} values")
    return array


def _advice_on_norm(blocks: Sequence[np.ndarray], norm: float) -> str:
    """Rescaling probabilities or counts as if they were amplitudes gives another distribution."""
    rescale = "pass normalize=True to rescale them"
    if any(block.imag.any() or (block.real < 0).any() for block in blocks):
        return rescale
    roots = f"give their square roots{PYTHON_ADVICE}"
    # Probabilities that were rounded for print sum to 1 within a percent.
    if norm < 1:
        total = sum(float(block.real.sum(dtype=float)) for block in blocks)
        if abs(total - 1) < min(0.01, (1 - norm) / 2):
            return f"they sum to 1 like probabilities, so {roots}"
    return f"{rescale}; if they are counts or probabilities, {roots}"


def _as_num_qubits(value: object) -> int:
    return as_num_vars(as_integer(value, "the number of qubits", 1), "num_qubits")


def _num_qubits(shape: tuple[int, ...], wanted: int | None) -> int:
    size = math.prod(shape)
    if len(shape) not in (1, 2) or max(shape) != size > 0:
        raise ValueError(f"a state must be a vector, not an array of shape {shape}")
    if wanted is not None:
        n = _as_num_qubits(wanted)
        if size > 1 << n:
            raise ValueError(f"a vector of {size:,} entries does not fit in {n} qubits")
        return n
    if size < 2 or size & (size - 1):
        raise ValueError(f"a state's length must be a power of two from 2 up, not {size}")
    return size.bit_length() - 1


def machine_epsilon(dtype: np.dtype) -> float:
    """Return the relative rounding of a type of numbers, which is 0 for integers."""
    return float(np.finfo(dtype).eps) if dtype.kind in "fc" else 0.0


def coarse_epsilon(dtype: np.dtype) -> float:
    """As :func:`machine_epsilon`, but 0 from double precision up, whose rounding is negligible."""
    epsilon = machine_epsilon(dtype)
    return epsilon if epsilon > np.finfo(float).eps else 0.0


class Scale:
    """The norm of some amplitudes, measured and divided out without overflow.

    Raises:
        ValueError: They are all zero, one is not finite, or the norm is not 1 and may not change.
    """

    def __init__(self, blocks: Sequence[np.ndarray], normalize: bool) -> None:
        dtype = blocks[0].dtype
        self.epsilon = machine_epsilon(dtype)
        """The relative rounding of the amplitudes as they were given."""
        self._dtype = complex if dtype.kind == "c" else float
        peaks = [np.abs(self._parts(block)).max(initial=0) for block in blocks]
        if not np.isfinite(peaks).all():
            raise ValueError("amplitudes must be finite, but one is NaN or infinite")
        self._largest = float(max(peaks))
        if not self._largest:
            raise ValueError("every amplitude is zero, so there is no state to prepare")
        squares = (np.square(self._parts(block) / self._largest).sum() for block in blocks)
        self._rest = math.sqrt(math.fsum(squares))
        norm = self._largest * self._rest
        if not normalize and abs(norm - 1) > max(1e-10, 8 * self.epsilon):
            advice = _advice_on_norm(blocks, norm)
            raise ValueError(f"the amplitudes have norm {norm:.12g}, not 1: {advice}")

    def divided(self, values: np.ndarray) -> np.ndarray:
        """Return some of the amplitudes over the norm of them all."""
        return (self._parts(values) / self._largest / self._rest).view(self._dtype)

    def _parts(self, block: np.ndarray) -> np.ndarray:
        """Real and imaginary parts, which divide without overflow where complex numbers do not."""
        return np.ascontiguousarray(block, dtype=self._dtype).view(float)


class _Reducer:
    """Merges sub-states level by level; each is a node, and a factor that is its 2-norm."""

    def __init__(
        self, n: int, blocks: Sequence[np.ndarray], normalize: bool, tolerance: float | None
    ) -> None:
        self._scale = Scale(blocks, normalize)
        epsilon = self._scale.epsilon
        if tolerance is None:
            self._noise = coarse_epsilon(blocks[0].dtype) or NOISE
            # Copies of a sub-state differ by a few roundings. The cap is for half precision.
            per_node = max(TOLERANCE / n, min(4 * epsilon, 1e-6))
        elif 0 <= tolerance < 1:
            self._noise, per_node = tolerance, tolerance / n
        else:
            raise ValueError(f"tolerance must be at least 0 and under 1, not {tolerance!r}")
        self._builder = WeightedBuilder(n, tolerance=per_node)
        self.tolerance = self._builder.tolerance

    def leaves(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the terminal of each amplitude, and the amplitude over the norm."""
        factors = self._scale.divided(values)
        factors[np.abs(factors) < 1e-300] = 0
        return (factors != 0).astype(np.int64), factors

    def merge_dense(
        self, nodes: np.ndarray, factors: np.ndarray, variables: range
    ) -> tuple[np.ndarray, np.ndarray]:
        """Merge neighbours in a full list of sub-states, once for each variable."""
        for var in variables:
            if len(nodes) % 2:  # The vector ends here, and zeros follow.
                nodes, factors = np.append(nodes, 0), np.append(factors, 0)
            nodes, factors = self.merge(var, nodes.reshape(-1, 2), factors.reshape(-1, 2))
        return nodes, factors

    def merge(
        self, var: int, children: np.ndarray, pairs: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the node that tests ``var`` above each row of two sub-states, and its factor."""
        nodes = np.zeros(len(pairs), dtype=np.int64)
        factors = np.zeros(len(pairs), dtype=pairs.dtype)
        live = np.flatnonzero(children[:, 0] | children[:, 1])
        children, pairs = children[live], pairs[live]
        tolerance = self.tolerance
        sizes = np.abs(pairs)
        norms = np.hypot(sizes[:, 0], sizes[:, 1])
        # A sub-state has 2**var amplitudes, whose noise adds in squares. The cap avoids overflow.
        noise = self._noise * 2 ** min(var / 2, 60)
        negligible = sizes < np.minimum(tolerance / 2 * norms, noise)[:, np.newaxis]
        children[negligible], pairs[negligible] = 0, 0
        pivots = np.where(sizes[:, 0] > GAUGE * norms, pairs[:, 0], pairs[:, 1])
        factors[live] = pivots / np.abs(pivots) * norms
        weights = pairs / factors[live, np.newaxis]
        # Only one row of each set of near copies goes to the builder, which is slow but exact.
        cells = np.rint(weights.view(float) * (16 / tolerance)).astype(np.int64)
        first, group = _distinct_rows(np.hstack([children, cells]))
        make = self._builder.normalized_node
        made = [
            make(var, *c, *w) for c, w in zip(children[first].tolist(), weights[first].tolist())
        ]
        nodes[live] = np.array(made, dtype=np.int64)[group]
        return nodes, factors

    def table(self, nodes: np.ndarray, factors: np.ndarray) -> NodeTable:
        return self._builder.table(Edge(int(nodes[0]), complex(factors[0])))


def _distinct_rows(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a representative of each set of equal rows, and each row's set."""
    hashes = rows @ _HASH[: rows.shape[1]]
    _, first, group = np.unique(hashes, return_index=True, return_inverse=True)
    if not np.array_equal(rows[first][group], rows):
        _, first, group = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return first, group.ravel()
