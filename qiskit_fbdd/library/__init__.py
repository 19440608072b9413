"""Named functions and states, each built directly as a diagram."""

from .constraints import (
    cardinality,
    comparison,
    integer_range,
    knapsack,
    linear_constraint,
    one_hot,
)
from .graphs import independent_sets
from .paper import figure_1, figure_3, h_function, psi_delta
from .symmetric import dicke, symmetric_function

__all__ = [
    "cardinality",
    "comparison",
    "dicke",
    "figure_1",
    "figure_3",
    "h_function",
    "independent_sets",
    "integer_range",
    "knapsack",
    "linear_constraint",
    "one_hot",
    "psi_delta",
    "symmetric_function",
]
