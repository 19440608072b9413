"""The modules that pickles of earlier releases name, and where each one is today."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "qiskit_fbdd.diagrams.fbdd": "qiskit_fbdd.inputs.fbdd",
    "qiskit_fbdd.diagrams.wfbdd": "qiskit_fbdd.inputs.wfbdd",
    "qiskit_fbdd.diagrams.limits": "qiskit_fbdd.diagrams.core.limits",
    "qiskit_fbdd.diagrams.core.network": "qiskit_fbdd.forms.networks.network",
    "qiskit_fbdd.formulas": "qiskit_fbdd.inputs",
    "qiskit_fbdd.formulas.formula": "qiskit_fbdd.inputs.formula",
}


class _Redirect:
    """Answers an import of an old name with a module that holds the new one's contents."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        contents = vars(import_module(_MOVED[module.__name__]))
        vars(module).update({k: v for k, v in contents.items() if not k.startswith("__")})


def install() -> None:
    """Let the old names be imported."""
    sys.meta_path.insert(0, _Redirect())
