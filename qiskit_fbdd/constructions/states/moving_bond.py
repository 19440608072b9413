"""The staircase whose bond moves along a line, just ahead of the qubits that are finished.

Sites of bond 2 and fitted sites then need no swap.
"""

from __future__ import annotations

import numpy as np

from ...circuits.blocks.unitaries import Backwards
from ...circuits.cost import Cost
from ...forms.matrix_products.mps import Site, bond_bits
from ...planning.goal import Goal
from ...planning.offers import Work
from ..fitting import exact
from .chain import Bond, Chain, Forecast
from .resting_bond import dense_cost, dense_state

_SWAP_OVERHEAD = 1.8
"""Swaps multiply the CX of a decomposed block on a line by about this."""


class MovingBond(Chain):
    """A chain in which blocks of up to ``max_fit`` qubits may be fitted."""

    bond_moves = True

    def __init__(self, sites: list[Site], goal: Goal, max_fit: int) -> None:
        self._goal, self._max_fit = goal, max_fit
        # Real fits are three times as fast, but a decomposed block would leave a complex unitary.
        # So even two-qubit blocks are fitted then, which only pays beside large ones.
        widest = 1 + max(bond_bits(site.tensor.shape[1]) for site in sites)
        self._is_real = 3 < widest <= max_fit and all(
            np.isrealobj(exact.real_if_possible(site.tensor)) for site in sites
        )
        super().__init__(sites)

    def _write_centre(
        self, circuit: Backwards, centre: np.ndarray, upper: Bond, lower: Bond
    ) -> Work[None]:
        (above, left), (below, right) = upper, lower
        matrix = left[:, : centre.shape[0]] @ centre @ right[:, : centre.shape[1]].T
        # The bits of the upper bond count away from the cut, which is against the line.
        wires = [*above[::-1], *below]
        axes = [*range(len(below)), *reversed(range(len(below), len(wires)))]
        vector = matrix.T.reshape((2,) * len(wires)).transpose(axes).ravel()
        if self._is_fitted(len(wires), 1, dense_cost(len(wires))):
            start = yield from exact.fit_state(vector / np.linalg.norm(vector))
        else:
            start = dense_state(vector)
        circuit.prepend_program(start, wires)

    def _rank(self, forecast: Forecast) -> tuple[float, ...]:
        return self._goal.rank(Cost(forecast.cx, forecast.depth))

    def _is_fitted(self, width: int, rank: int, decomposed_cx: int) -> bool:
        if self._is_real and width == rank == 2:
            return True
        if not 2 < width <= self._max_fit:
            return False
        return exact.expected_cx(width, rank) < self._with_swaps(width, decomposed_cx)

    def _with_swaps(self, width: int, cx: int) -> int:
        return int(cx * _SWAP_OVERHEAD) if width > 2 and self._goal.coupling is not None else cx

    def _block_forecast(self, width: int, rank: int, decomposed_cx: int) -> Forecast:
        if self._is_fitted(width, rank, decomposed_cx):
            cx = exact.expected_cx(width, rank)
            steps = exact.expected_steps(width, rank, self._is_real)
            return Forecast(cx, 2 * cx // max(2, width - 1), steps)
        cx = self._with_swaps(width, decomposed_cx)
        return super()._block_forecast(width, rank, decomposed_cx)._replace(cx=cx, depth=cx)

    def _centre_forecast(self, centre: np.ndarray) -> Forecast:
        width = sum(map(bond_bits, centre.shape))
        return self._block_forecast(width, 1, dense_cost(width))
