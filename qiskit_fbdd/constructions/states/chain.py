"""What both staircase circuits share: they start at one cut of a matrix product and work outwards.

Each site is an isometry, up to a unitary on its input that the site before it absorbs (Schoen,
Solano, Verstraete, Cirac and Wolf, arXiv:quant-ph/0501096). So the circuit is written backwards.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import ClassVar, NamedTuple

import numpy as np

from ...circuits import two_qubits
from ...circuits.blocks.unitaries import Backwards, completed, isometry_cost
from ...circuits.program import Program
from ...forms.matrix_products import mps
from ...forms.matrix_products.mps import Site, bond_bits
from ...planning.offers import Work
from ...work import steps
from ..fitting import exact

Bond = tuple[list[int], np.ndarray]
"""The wires that hold a bond, and the isometry that is still to be applied to them."""


class Forecast(NamedTuple):
    """What a part of the circuit is expected to cost, and the steps that it takes to write."""

    cx: int = 0
    depth: int = 0
    steps: int = 0

    def then(self, other: Forecast) -> Forecast:
        """Return the forecast for two parts, one after the other."""
        return Forecast(self.cx + other.cx, self.depth + other.depth, self.steps + other.steps)

    def beside(self, other: Forecast) -> Forecast:
        """Return the forecast for two parts on different qubits."""
        return self.then(other)._replace(depth=max(self.depth, other.depth))


class Chain(ABC):
    """A run of entangled qubits, and the cut from which it is cheapest to work outwards."""

    bond_moves: ClassVar[bool]
    """Whether the bond is held next to the finished qubits, or in the outermost ones."""

    def __init__(self, sites: list[Site]) -> None:
        self._down = sites
        self._up, self._centres = mps.cuts(sites[:-1])
        above = [Forecast(), *accumulate(map(self._site_forecast, self._up), Forecast.then)]
        below = [*accumulate(map(self._site_forecast, sites[::-1]), Forecast.then)][::-1]
        forecasts = {
            k: self._centre_forecast(centre).then(above[k].beside(below[k]))
            for k, centre in enumerate(self._centres)
            if k or len(sites) == 1
        }
        self._cut = min(forecasts, key=lambda k: self._rank(forecasts[k]))
        self.forecast = forecasts[self._cut]

    def write(self) -> Work[Program]:
        """Return the circuit, and yield the steps of any fits on the way."""
        if len(self._down) == 1:
            (x, tensor), program = self._down[0], Program()
            program.prepare(x, *tensor.ravel().tolist())
            return program
        circuit = Backwards()
        upper = yield from self._inwards(circuit, self._up[: self._cut])
        lower = yield from self._inwards(circuit, self._down[self._cut :][::-1])
        yield from self._write_centre(circuit, self._centres[self._cut], upper, lower)
        return circuit.program()

    @abstractmethod
    def _write_centre(
        self, circuit: Backwards, centre: np.ndarray, upper: Bond, lower: Bond
    ) -> Work[None]:
        """Write the state of the two bonds at the cut, whose amplitudes are ``centre``."""

    @abstractmethod
    def _centre_forecast(self, centre: np.ndarray) -> Forecast: ...

    def _rank(self, forecast: Forecast) -> tuple[float, ...]:
        return (forecast.cx,)

    def _is_fitted(self, width: int, rank: int, decomposed_cx: int) -> bool:
        """Whether a block on ``width`` qubits is found by a numerical fit, and not decomposed."""
        return False

    def _block_forecast(self, width: int, rank: int, decomposed_cx: int) -> Forecast:
        return Forecast(decomposed_cx, decomposed_cx, steps(decomposed_cx=decomposed_cx + 1))

    def _site_forecast(self, site: Site) -> Forecast:
        _, bond_out, rank = site.tensor.shape
        width = bond_bits(bond_out) + 1
        if self._with_one_cx(self._as_matrix(site.tensor)):
            return self._block_forecast(width, rank, 1)
        return self._block_forecast(width, rank, isometry_cost(bond_bits(rank), width))

    def _as_matrix(self, tensor: np.ndarray) -> np.ndarray:
        """The site's own qubit is the lowest bit of a row if the bond moves, else the highest."""
        return (tensor.swapaxes(0, 1) if self.bond_moves else tensor).reshape(-1, tensor.shape[2])

    def _inwards(self, circuit: Backwards, sites: Sequence[Site]) -> Work[Bond]:
        """Write sites from the outermost, and return the bond that leads into the last."""
        wires: list[int] = []
        pending = np.ones((1, 1))
        for x, tensor in sites:
            _, bond_out, rank = tensor.shape
            matrix, bits = self._as_matrix(pending[:, :bond_out] @ tensor), bond_bits(rank)
            wires = [x, *wires] if self.bond_moves else [*wires, x]
            if self._is_fitted(len(wires), rank, isometry_cost(bits, len(wires))):
                fitted, unitary = yield from exact.fit(matrix)
                circuit.prepend_program(fitted, wires)
                pending = np.eye(1 << bits, rank) @ unitary
            elif shortcut := self._with_one_cx(matrix):
                order, layers, pending = shortcut
                wires = wires[::order]
                wanted = (matrix[[0, 2, 1, 3]] if order < 0 else matrix) @ pending.conj().T
                circuit.prepend_program(
                    two_qubits.as_program(two_qubits.checked(layers, wanted), wires)
                )
            else:
                pending = circuit.isometry(completed(matrix, 1 << bits), wires)
            wires = wires[:bits]
        return wires, pending

    def _with_one_cx(self, matrix: np.ndarray) -> tuple[int, two_qubits.Layers, np.ndarray] | None:
        """Split a 4 by 2 isometry as one controlled reflection, if some basis of its input allows.

        That is so if the image has a basis ``|a>|s>``, ``|b>|t>`` with ``a`` and ``b`` orthogonal.
        Returns the wire order that puts that qubit first, the layers, and the input's basis.
        """
        if matrix.shape != (4, 2):
            return None
        for order in (1,) if self.bond_moves else (1, -1):
            tensor = matrix.reshape(2, 2, 2).transpose((0, 1, 2) if order > 0 else (1, 0, 2))
            # Any measurement of the other qubit then gives an operator diagonal in that basis.
            # These two are arbitrary: the second serves where the first gives equal eigenvalues.
            for probe in ([[0.3, 0.8 - 0.5j], [0.8 + 0.5j, -0.4]], np.diag([1, 2])):
                measured = np.einsum("xai,xy,yaj->ij", tensor.conj(), probe, tensor)
                inputs = np.linalg.eigh(measured)[1]
                others, values, kept = np.linalg.svd(np.moveaxis(tensor @ inputs, 2, 0))
                if values[:, 1].max() > 1e-12 or abs(np.vdot(kept[0, 0], kept[1, 0])) > 1e-12:
                    continue
                s, t = others[:, :, 0]
                phase = np.exp(1j * np.angle(np.vdot(s, t)))
                bisector = (s + t / phase) / np.linalg.norm(s + t / phase)
                frame = completed(bisector[:, np.newaxis]) @ two_qubits.HADAMARD
                first = (np.eye(2), frame.conj().T @ completed(s[:, np.newaxis]))
                return order, [first, (kept[:, 0].T * [1, phase], frame)], inputs.conj().T
        return None


def side_by_side(chains: Iterable[Chain]) -> Work[Program]:
    """Return the circuits of several chains."""
    program = Program()
    for chain in chains:
        program.extend((yield from chain.write()))
    return program
