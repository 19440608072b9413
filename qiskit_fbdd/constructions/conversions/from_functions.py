"""An interpolated function as matrix product states."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...forms.functions.interpolant import Interpolant
from ...forms.matrix_products import mps
from ...forms.matrix_products.mps import MatrixProduct
from ...planning.goal import Goal
from ...planning.offers import END_OF_FLOOR, Converted, Result
from ...planning.rules import Conversion
from ...planning.search import Search
from ...planning.task import STATES


def _to_matrix_products(search: Search[Interpolant]) -> Iterator[Result]:
    for state in search.form.states:
        yield Converted(state, search.form.error)
        yield END_OF_FLOOR
        yield Converted(MatrixProduct(mps.mirrored(state.sites)), search.form.error)


def _too_rough(function: Interpolant, goal: Goal) -> str | None:
    """Suggest a fidelity that leaves the circuit as much error as the interpolation has."""
    if (error := function.error) <= goal.angle:
        return None
    remedy = "Smooth its edges or its noise, or give its variables fewer qubits"
    if (digits := math.floor(-math.log10(math.sin(min(2 * error, 1)) ** 2))) > 0:
        remedy += f", or pass fidelity=0.{'9' * min(digits, 9)}"
    return (
        f"f could be interpolated only to an estimated infidelity of {math.sin(error) ** 2:.1e}, "
        f"which is too much for fidelity={goal.fidelity:.12g}. {remedy}"
    )


FUNCTION_TO_MATRIX_PRODUCT = Conversion(
    name="function to matrix product",
    summary="Tensor cross interpolation, with the variables in sequence and interleaved.",
    kinds=STATES,
    reads=Interpolant,
    gives=MatrixProduct,
    run=_to_matrix_products,
    is_floor=True,
    obstacle=_too_rough,
)
