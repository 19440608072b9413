"""Qiskit's preset pass manager, with the stage and its options."""

from __future__ import annotations

import inspect
from typing import Any

from qiskit.transpiler import StagedPassManager, generate_preset_pass_manager

from .plugin import STAGE_ARGUMENTS


def generate_pass_manager(*args: Any, **kwargs: Any) -> StagedPassManager:
    """Return Qiskit's preset pass manager, with :class:`FBDDSynthesis` first in its init stage.

    With none of our options it is the one that ``init_method="fbdd"`` gives. Another
    ``init_method`` runs after the pass.

    Args:
        *args: As in ``generate_preset_pass_manager``: the level, the backend and so on.
        **kwargs: Its keyword arguments, and those of :class:`FBDDSynthesis`, such as
            ``max_ancillas``, ``effort``, ``add_qubits`` and ``replace_everywhere``.

    Raises:
        TypeError: An argument is unknown to both.
        ValueError: ``add_qubits=True`` comes with an ``initial_layout``.
    """
    signature = inspect.signature(generate_preset_pass_manager)
    ours = {name: kwargs.pop(name) for name in list(kwargs) if name not in signature.parameters}
    theirs = signature.bind(*args, **kwargs).arguments
    if ours.get("add_qubits") and theirs.get("initial_layout") is not None:
        raise ValueError("an initial_layout has no place for the qubits of add_qubits=True")
    following = theirs.get("init_method")
    token = STAGE_ARGUMENTS.set((None if following == "fbdd" else following, ours))
    try:
        return generate_preset_pass_manager(**{**theirs, "init_method": "fbdd"})
    finally:
        STAGE_ARGUMENTS.reset(token)
