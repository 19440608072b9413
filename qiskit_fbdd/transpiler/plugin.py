"""The entry points. Qiskit imports this module in every ``transpile``, so it imports little."""

from __future__ import annotations

from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Operation
from qiskit.transpiler import CouplingMap, PassManager, PassManagerConfig, Target
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)


class InitStage(PassManagerStagePlugin):
    """``init_method="fbdd"``: :class:`FBDDSynthesis`, and then Qiskit's default stage."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        """Return the stage."""
        from .synthesis_pass import FBDDSynthesis

        config = pass_manager_config
        synthesis = FBDDSynthesis(
            config.target,
            coupling_map=config.coupling_map,
            # A layout that the user gives has no place for more qubits.
            add_qubits=None if config.initial_layout is None else False,
            qubits_initially_zero=config.qubits_initially_zero,
        )
        stage = PassManager([synthesis])
        default = PassManagerStagePluginManager().get_passmanager_stage(
            "init", "default", config, optimization_level
        )
        return stage if default is None else stage + default


class SynthesisMethod(HighLevelSynthesisPlugin):
    """The ``HighLevelSynthesis`` method ``"fbdd"``, with the option ``max_ancillas``.

    A state preparation is replaced only where its qubits are ``|0>``, unless the ``HLSConfig``
    names this method first for both ``state_preparation`` and ``state_preparation_dg``.
    """

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: Any = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        """Return the circuit, or ``None`` to leave the operation to the next method."""
        from .choice import Chooser
        from .requests import recognise

        request, data = recognise(high_level_object), options.get("hls_data")
        # After routing, a circuit that borrows a qubit would break the coupling map.
        if request is None or (qubits is not None and coupling_map is not None):
            return None
        budget = options.get("num_clean_ancillas", 0)
        if options.get("max_ancillas") is not None:
            budget = min(budget, options["max_ancillas"])
        chooser = Chooser(coupling_map)
        if "annotated" in getattr(data, "device_insts", ()):
            # Qiskit cannot control or invert a circuit that has grown wider. It controls every
            # gate of ours, where its own oracle only needs one more control on each cube.
            chooser, budget = Chooser(coupling_map, handicap=5), 0
        if request.is_state and not request.resets:
            if all(_is_first(data, name) for name in ("state_preparation", "state_preparation_dg")):
                # Every use must get the same unitary, wherever in the pipeline it is met.
                if high_level_object.num_qubits <= 2:
                    return None
                chooser, budget = Chooser(None), 0
            elif request.inverted or not _starts_from_zero(options):
                return None
        gate = chooser.choose(request, budget)
        if gate is None:
            return None
        circuit = QuantumCircuit(gate.num_qubits)
        if request.resets:
            circuit.reset(range(high_level_object.num_qubits))
        return circuit.compose(request.modified(gate).definition)


def _is_first(data: Any, name: str) -> bool:
    methods = data.hls_config.methods.get(name) if data is not None else None
    first = methods[0] if methods else None
    first = first[0] if isinstance(first, tuple) else first
    return first == "fbdd" or isinstance(first, SynthesisMethod)


def _starts_from_zero(options: dict[str, Any]) -> bool:
    tracker, qubits = options.get("qubit_tracker"), options.get("input_qubits", ())
    # The tracker counts the clean qubits outside those that it is given.
    return tracker is not None and tracker.num_clean([]) - tracker.num_clean(qubits) == len(qubits)
