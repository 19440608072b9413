"""Pictures in the paper's convention: dotted 0-edges, solid 1-edges and boxed terminals."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Sequence
from typing import Any

import rustworkx as rx

from ..core.limits import MAX_DRAWN_NODES, LimitError

IMAGE_TYPES = ("svg", "png", "pdf")

# Character references mean the same to every version of rustworkx and Graphviz. A backslash is
# doubled because Graphviz reads its own escapes after it has resolved them.
_ESCAPES = {ord(c): f"&#{ord(c)};" for c in '"&<>'} | {ord("\\"): "&#92;&#92;"}


def to_dot(graph: rx.PyDiGraph, names: Sequence[str]) -> str:
    """Return DOT text for a graph in the form of ``Diagram.graph``, which this changes."""
    weighted = isinstance(next(iter(graph.edges()), None), tuple)
    for terminal in (0, 1):
        if not graph.in_degree(terminal) and graph.attrs["root"] != terminal:
            graph.remove_node(terminal)

    def node(payload: int) -> dict[str, str]:
        if isinstance(payload, bool):
            return {"label": str(int(payload)), "shape": "box", "width": "0.4", "height": "0.4"}
        name = "".join(c if c.isprintable() else " " for c in names[payload])
        shape = "circle" if len(name) <= 4 else "ellipse"
        return {"label": name.translate(_ESCAPES), "shape": shape, "margin": "0.02"}

    def edge(payload: Any) -> dict[str, str]:
        bit, weight = payload if weighted else (payload, 0)
        style = {"style": "solid" if bit else "dotted", "arrowsize": "0.7"}
        return style | {"label": f" {_weight(weight)} ", "fontsize": "11"} if weight else style

    return str(graph.to_dot(node, edge, {"ranksep": "0.35"}))


def render(dot: str, num_nodes: int, image_type: str) -> bytes:
    """Return the picture that Graphviz makes of DOT text."""
    if image_type not in IMAGE_TYPES:
        raise ValueError(f"cannot draw a {image_type!r} file: choose dot, {', '.join(IMAGE_TYPES)}")
    if num_nodes > MAX_DRAWN_NODES:
        raise LimitError(
            f"{num_nodes:,} nodes are over the limit of {MAX_DRAWN_NODES:,} for a picture; "
            "DOT text has no limit"
        )
    program = shutil.which("dot")
    if program is None:
        raise RuntimeError("pictures need Graphviz's 'dot' on the PATH; DOT text works without it")
    result = subprocess.run([program, f"-T{image_type}"], input=dot.encode(), capture_output=True)
    if result.returncode:
        raise RuntimeError(f"Graphviz failed: {result.stderr.decode(errors='replace').strip()}")
    return result.stdout


def _weight(weight: complex) -> str:
    if abs(weight.imag) <= 1e-9 * abs(weight.real):
        return f"{weight.real:.3g}"
    if abs(weight.real) <= 1e-9 * abs(weight.imag):
        return f"{weight.imag:.3g}i"
    return f"{weight.real:.3g}{weight.imag:+.3g}i"
