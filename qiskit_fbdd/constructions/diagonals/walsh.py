"""A diagonal as a phase on each parity of its Walsh series, with no ancilla.

Each parity is gathered on its lowest qubit, and those that share that qubit are visited in Gray
order. So a full table takes 2^n - 2 CX, and a multiplexed rotation with k controls 2^k.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from ...circuits.blocks.walsh import gray_rank, spectrum
from ...circuits.cost import Cost
from ...circuits.program import FRAME, Program
from ...diagrams.core.bits import ones
from ...forms.angles.table import AngleTable
from ...planning.offers import Ask, Result
from ...planning.rules import Construction, Example
from ...planning.search import MAX_CX, Search
from ...planning.task import DIAGONALS, Kind, Plan
from ...work import steps
from .. import samples

_DROPPED_NORM = 1e-11
"""The terms that are left out as rounding have this norm at most, as a root mean square angle."""


def plans(search: Search[AngleTable]) -> Iterator[Result]:
    """Yield the circuit for the angles as they are given."""
    angles = search.form.angles
    search.spend(steps(entries=search.form.num_vars * len(angles)))
    weights = spectrum(angles)
    kept = np.flatnonzero(np.abs(weights) > _DROPPED_NORM / len(angles) ** 0.5)
    # A long series waits, since structure that makes it needless is often found sooner.
    least_cx = min(max(0, len(kept) - search.form.num_vars - 1), MAX_CX)
    yield Ask(steps(gates=4 * len(kept)), Cost(least_cx))
    # A sign (-1)^p is 1 - 2 p.
    program = in_gray_order({int(mask): -2 * float(weights[mask]) for mask in kept if mask})
    program.phase += float(angles[0])
    yield Plan(program)


def in_gray_order(angles: Mapping[int, float]) -> Program:
    """Return gates that add ``angles[mask]`` to the phase wherever that parity is odd."""
    program = Program()
    for lowest, masks in groupby(sorted(angles, key=_gray_place), key=lambda mask: mask & -mask):
        target, held = lowest.bit_length() - 1, lowest
        for mask in [*masks, 0]:
            for control in ones(held ^ (mask or lowest)):
                program.add("cx", control, target, role=FRAME)
            if held := mask:
                program.add("p", target, params=(angles[mask],))
    return program


def _gray_place(mask: int) -> tuple[int, int]:
    lowest = mask & -mask
    return lowest, gray_rank(mask >> lowest.bit_length())


WALSH = Construction(
    name="walsh",
    summary="Any table of angles, as it is given.",
    kinds=DIAGONALS,
    reads=AngleTable,
    run=plans,
    is_floor=True,
    cx="About 2 a term; at most 2^n - 2",
    ancillas="0",
    reference="Welch et al., arXiv:1306.3991",
    example=Example(lambda: np.exp(1j * np.angle(samples.random_state(7))), kind=Kind.DIAGONAL),
)
