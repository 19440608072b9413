"""The entry points. Qiskit imports this module in every ``transpile``, so it imports little."""

from __future__ import annotations

from collections.abc import Sequence
from contextvars import ContextVar
from functools import partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Operation
from qiskit.transpiler import (
    CouplingMap,
    PassManager,
    PassManagerConfig,
    StagedPassManager,
    Target,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)

_LEVEL_3_EFFORT = 10
"""Enough for the fits of eight qubits, at up to half a minute for each state."""

_PRESET_ARGUMENTS = (
    "approximation_degree",
    "hls_config",
    "initial_layout",
    "layout_method",
    "optimization_method",
    "qubits_initially_zero",
    "routing_method",
    "seed_transpiler",
    "translation_method",
    "unitary_synthesis_method",
    "unitary_synthesis_plugin_config",
)

STAGE_ARGUMENTS: ContextVar[tuple[str | None, dict[str, Any]] | None] = ContextVar(
    "stage", default=None
)
"""The init method that follows the pass, and the pass's options. Qiskit hands a stage neither."""


class InitStage(PassManagerStagePlugin):
    """``init_method="fbdd"``: :class:`FBDDSynthesis`, and then Qiskit's default stage."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        """Return the stage."""
        from .synthesis_pass import stage_pass

        config = pass_manager_config
        following, options = STAGE_ARGUMENTS.get() or (None, {})
        if optimization_level == 3 and options.get("effort") is None:
            options = {**options, "effort": _LEVEL_3_EFFORT}
        synthesis = stage_pass(
            config, options, partial(_preset, following, config, optimization_level)
        )
        token = STAGE_ARGUMENTS.set(None)  # The user's own stage may ask for this one.
        try:
            rest = _init_stage(following, config, optimization_level)
        finally:
            STAGE_ARGUMENTS.reset(token)
        stage = PassManager([synthesis])
        return stage if rest is None else stage + rest


def _init_stage(
    method: str | None, config: PassManagerConfig, level: int | None
) -> PassManager | None:
    """Return the init stage that Qiskit would run without us."""
    from .choosing.price import is_clifford_t

    basis = getattr(config.target, "operation_names", None) or config.basis_gates or ()
    if method is None and is_clifford_t(basis):  # Its stage for this basis has no plugin name.
        return _preset(method, config, level).init
    stages = PassManagerStagePluginManager()
    return stages.get_passmanager_stage("init", method or "default", config, level)


def _preset(method: str | None, config: PassManagerConfig, level: int | None) -> StagedPassManager:
    """Return the pass manager that Qiskit would run without us, up to scheduling."""
    names = [
        *_PRESET_ARGUMENTS,
        *(["basis_gates", "coupling_map"] if config.target is None else ["target"]),
    ]
    arguments = {name: getattr(config, name) for name in names}
    return generate_preset_pass_manager(level, init_method=method, **arguments)


class SynthesisMethod(HighLevelSynthesisPlugin):
    """The ``HighLevelSynthesis`` method ``"fbdd"``, with the options that the gates take.

    A state preparation is replaced only where its qubits are ``|0>``, unless the ``HLSConfig``
    names this method first, with equal options, for both ``state_preparation`` and
    ``state_preparation_dg``.
    """

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: Sequence[int] | None = None,
        **options: object,
    ) -> QuantumCircuit | None:
        """Return the circuit, or ``None`` to leave the operation to the next method.

        Raises:
            TypeError: An option is unknown.
            ValueError: An option is out of range.
        """
        from .synthesis_method import synthesise

        is_routed = qubits is not None and coupling_map is not None
        return synthesise(high_level_object, coupling_map, target, is_routed, options)
