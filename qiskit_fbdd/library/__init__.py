"""Named functions and states, each built directly as a diagram."""

from .paper import figure_1, figure_3, h_function, psi_delta
from .symmetric import dicke, symmetric_function

__all__ = ["dicke", "figure_1", "figure_3", "h_function", "psi_delta", "symmetric_function"]
