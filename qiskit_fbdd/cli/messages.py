"""Errors and warnings, with the package's advice reworded from Python's keywords to flags."""

from __future__ import annotations

import re
import sys

from ..diagrams.building.amplitudes import PYTHON_ADVICE

_FLAG_FOR = {
    PYTHON_ADVICE: "",
    "use load_formula or Formula": "use the oracle command",
    "normalize=True": "--normalize",
    "pad=True": "--pad",
    "flatten=True": "--flatten",
    "project=True": "--project",
    "output=": "--output",
    "num_vars=": "--num-vars",
    "max_nodes": "--max-nodes",
    "max_ancillas=": "--max-ancillas ",
    "max_ancillas": "--max-ancillas",
    "effort=": "--effort ",
    "coupling_map": "--coupling-map",
}
"""The first key that matches wins, so one that starts with another must come before it."""

_USERS_TEXT = r"(?<!\S)(?:'[^']*'|\S*[./\\][A-Za-z]\S*)"
"""A quoted word or a file's name, which stays as it is even if it holds a keyword."""
_PIECES = re.compile("|".join([_USERS_TEXT, *map(re.escape, _FLAG_FOR)]))


def say(kind: str, message: object) -> None:
    """Print one line on standard error."""
    text = _PIECES.sub(lambda m: _FLAG_FOR.get(m[0], m[0]), " ".join(str(message).split()))
    print(f"qiskit-fbdd: {kind}: {text}", file=sys.stderr)
