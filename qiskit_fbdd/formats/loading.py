"""Opening a file of any supported format."""

from __future__ import annotations

from ..diagrams.atomic import PathLike
from ..diagrams.fbdd import FBDD
from ..diagrams.limits import DEFAULT_MAX_NODES
from . import dimacs
from .source import Options, Source


def load(path: PathLike, *, max_nodes: int = DEFAULT_MAX_NODES, project: bool = False) -> FBDD:
    """Read a DIMACS CNF file."""
    return dimacs.read(Source.read(path), Options(max_nodes=max_nodes, project=project))
