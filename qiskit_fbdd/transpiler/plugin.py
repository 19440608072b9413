"""The entry points. Qiskit imports this module in every ``transpile``, so it imports little."""

from __future__ import annotations

from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit
from qiskit.circuit import Operation
from qiskit.transpiler import (
    CouplingMap,
    PassManager,
    PassManagerConfig,
    Target,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)

if TYPE_CHECKING:
    from .requests import Request
    from .safety import Site

_MODIFIED_HANDICAP = 5
"""Qiskit controls every gate of ours, where its own oracle needs only one more control a cube."""

_LEVEL_3_EFFORT = 10
"""Enough for the fits of eight qubits, at up to half a minute for each state."""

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
        from .synthesis_pass import FBDDSynthesis

        config = pass_manager_config
        following, options = STAGE_ARGUMENTS.get() or (None, {})
        if optimization_level == 3 and options.get("effort") is None:
            options = {**options, "effort": _LEVEL_3_EFFORT}
        if config.initial_layout is not None:  # It has no place for more qubits.
            options = {**options, "add_qubits": False}
        synthesis = FBDDSynthesis(
            config.target,
            coupling_map=config.coupling_map,
            basis_gates=config.basis_gates,
            qubits_initially_zero=config.qubits_initially_zero,
            **options,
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
    from .price import is_clifford_t

    basis = getattr(config.target, "operation_names", None) or config.basis_gates or ()
    if method is None and is_clifford_t(basis):  # Its stage for this basis has no plugin name.
        names = ["approximation_degree", "seed_transpiler", "hls_config", "qubits_initially_zero"]
        names += ["unitary_synthesis_method", "unitary_synthesis_plugin_config", "initial_layout"]
        names += ["basis_gates", "coupling_map"] if config.target is None else ["target"]
        return generate_preset_pass_manager(level, **{n: getattr(config, n) for n in names}).init
    stages = PassManagerStagePluginManager()
    return stages.get_passmanager_stage("init", method or "default", config, level)


class SynthesisMethod(HighLevelSynthesisPlugin):
    """The ``HighLevelSynthesis`` method ``"fbdd"``, with the options that the gates take.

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
        from ..synthesis.goal import PassOptions
        from .candidates import Wishes
        from .choice import Chooser
        from .price import Pricer
        from .requests import recognise
        from .safety import Refusal, judge

        if (request := recognise(high_level_object)) is None:
            return None
        site = _site(request, qubits is not None and coupling_map is not None, options)
        if isinstance(verdict := judge(request, site), Refusal):
            return None
        goal: Any = {name: options[name] for name in PassOptions.__annotations__ if name in options}
        wishes = Wishes.of(goal, target)
        if verdict.is_shared:  # The choice must not depend on where in the pipeline it is made.
            chooser = Chooser(Pricer(None, (), goal.get("objective")), wishes)
        else:
            # Qiskit's Clifford+T pipeline gives no target here, but names its metric.
            counts_t = getattr(options.get("optimization_metric"), "name", None) == "COUNT_T"
            basis = () if target is None else target.operation_names
            pricer = Pricer(coupling_map, ["t"] if counts_t else basis, goal.get("objective"))
            chooser = Chooser(pricer, wishes, _MODIFIED_HANDICAP if site.may_be_modified else 1)
        choice = chooser.choose(request, verdict, site)
        if choice.refusal or (gate := choice.gate) is None:
            return None
        circuit = QuantumCircuit(gate.num_qubits)
        if request.resets:
            circuit.reset(range(high_level_object.num_qubits))
        return circuit.compose(request.modified(gate).definition)


def _site(request: Request, is_routed: bool, options: dict[str, Any]) -> Site:
    from ..qiskit_internals import hls_first_method, hls_may_be_modified, hls_starts_from_zero
    from .safety import Site

    firsts = (hls_first_method(options, n) for n in ("state_preparation", "state_preparation_dg"))
    everywhere = all(first == "fbdd" or isinstance(first, SynthesisMethod) for first in firsts)
    n = request.base.num_qubits
    return Site(
        from_zero=hls_starts_from_zero(options, n),
        num_clean=options.get("num_clean_ancillas", 0),
        num_dirty=options.get("num_dirty_ancillas", 0),
        max_ancillas=options.get("max_ancillas"),
        # Qiskit may leave a two-qubit gate until after routing, and all uses must fare alike.
        may_be_routed=is_routed or (everywhere and request.depends_on_input and n <= 2),
        may_be_modified=hls_may_be_modified(options),
        everywhere=everywhere,
        num_clean_everywhere=0,  # A method sees one use at a time, so it can count on no ancilla.
    )
