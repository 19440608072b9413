"""Exact Qiskit state preparations and oracles from decision diagrams.

Definitions, algorithms and equations are numbered as in Tanaka, Yamasaki and Murao,
arXiv:2407.01671.
"""

from .diagrams.fbdd import FBDD
from .diagrams.limits import LimitError
from .diagrams.wfbdd import WFBDD

__all__ = ["FBDD", "WFBDD", "LimitError"]
