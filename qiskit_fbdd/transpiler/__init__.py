"""Transpiler passes, and the plugins through which Qiskit finds them."""

from importlib import import_module
from typing import Any

__all__ = ["FBDDSynthesis", "FBDDVerification"]


def __getattr__(name: str) -> Any:
    # Every call of `transpile` imports this package for its plugins, so the passes load late.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("..", __name__), name)
