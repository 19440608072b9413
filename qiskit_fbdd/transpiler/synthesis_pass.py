"""The pass that rebuilds Qiskit's state preparations and oracles through diagrams."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import TYPE_CHECKING

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit import AncillaRegister, Gate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Target, TransformationPass

from ..qiskit_internals import can_add_qubits, record_added_qubits
from ..synthesis.goal import Goal, PassOptions
from .candidates import Wishes
from .choice import Choice, Chooser
from .decisions import Decision
from .nesting import occurrences
from .price import Pricer
from .requests import Request, recognise
from .rewriter import Rewriter, has_candidates
from .safety import Permission, Refusal, Site, judge

if TYPE_CHECKING:
    from typing_extensions import Unpack

_LOG = logging.getLogger(__name__)
_OUT_OF_REACH = Refusal(
    "It is under a power, in a controlled wrapper or in a wrapper with control flow.",
    "Take it out of the wrapper.",
)
_UNLIMITED = 100_000


class FBDDSynthesis(TransformationPass):
    """Rebuilds state preparations and oracles, Qiskit's and our own, with fewer gates.

    It looks inside users' gates and control flow, and keeps an original that is cheaper, after
    routing if there is a coupling map. Ancillas are idle qubits in ``|0>``, then new qubits, and
    are reused from gate to gate. Run it before layout. It lists what it did with each gate, and
    why, in ``property_set["fbdd_decisions"]`` and in the log.

    Args:
        target: The device, or its backend. Operations that it runs natively are kept.
        coupling_map: The device's connections, if ``target`` does not give them.
        basis_gates: The device's gates, if there is no ``target``. With Clifford+T, T gates count.
        add_qubits: Whether to add qubits. By default it adds the spare qubits of a device with a
            coupling map, and none on a simulator, where each would double the memory.
        qubits_initially_zero: Whether the circuit's qubits start in ``|0>``.
        replace_everywhere: By default a state preparation is replaced only where its qubits are
            provably ``|0>``, so the circuit does exactly what it did. If this is set, all are
            replaced, and each inverse by the inverse of the same unitary. That is right where only
            the action on ``|0...0>`` matters, as in amplitude amplification.
        **options: The goal for each gate, as in the manual's table of options: ``max_ancillas``
            and the others.
    """

    def __init__(
        self,
        target: Target | None = None,
        *,
        coupling_map: CouplingMap | None = None,
        basis_gates: Collection[str] | None = None,
        add_qubits: bool | None = None,
        qubits_initially_zero: bool = True,
        replace_everywhere: bool = False,
        **options: Unpack[PassOptions],
    ) -> None:
        super().__init__()
        target = getattr(target, "target", target)
        if not isinstance(target, Target | None):
            raise TypeError(f"target must be a Target or a backend, not {type(target).__name__}")
        if coupling_map is None and target is not None:
            coupling_map = target.build_coupling_map()
        elif not isinstance(coupling_map, CouplingMap | None):
            coupling_map = CouplingMap(coupling_map)
        self._coupling_map = coupling_map
        self._native = frozenset(getattr(target, "operation_names", None) or basis_gates or ())
        if coupling_map is None:
            self._width = getattr(target, "num_qubits", None) or _UNLIMITED
        else:  # Dead qubits do not count.
            self._width = max(map(len, rx.weakly_connected_components(coupling_map.graph)))
        self._wishes = Wishes.of(options, target)
        self._max_ancillas = int(min(Goal.of(self._wishes.options).max_ancillas, _UNLIMITED))
        if add_qubits is None:
            is_device = coupling_map is not None and "save_state" not in self._native
            add_qubits = is_device and qubits_initially_zero
        self._add_qubits = add_qubits
        self._initially_zero = qubits_initially_zero
        self._everywhere = replace_everywhere

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the rebuilt circuit, or the same one if nothing in it gains."""
        circuit = dag_to_circuit(dag, copy_operations=False)
        decisions: list[Decision] = []
        self.property_set["fbdd_decisions"] = decisions
        if not has_candidates(circuit, self._native):
            return dag
        n = circuit.num_qubits
        may_add = self._add_qubits and self.property_set["layout"] is None and can_add_qubits()
        zero = set(range(0 if self._initially_zero else n, max(n, self._width * may_add)))
        pricer = Pricer(self._coupling_map, self._native, self._wishes.options.get("objective"))
        chooser = Chooser(pricer, self._wishes)
        uses = list(filter(None, map(recognise, occurrences(circuit, recognise))))
        shared = self._shared_room(circuit, zero, uses)
        undone = {request.key() for request in uses if request.inverted}
        unseen = Counter(request.key() for request in uses)

        def record(request: Request, choice: Choice) -> None:
            decisions.append(Decision.of(request.operation.name, choice, pricer.unit))
            _LOG.info("%s", decisions[-1])

        def replacement(request: Request, site: Site) -> Gate | None:
            unseen[key := request.key()] -= 1
            room = max(0, self._width - request.base.num_qubits + request.num_ancillas)
            num_clean, num_new = shared.get(key, (None, 0))
            site = replace(
                site,
                is_undone=key in undone,
                max_ancillas=min(room, self._max_ancillas),
                everywhere=self._everywhere or key in shared,
                num_clean_everywhere=num_clean,
                num_new_everywhere=num_new,
            )
            if isinstance(verdict := judge(request, site), Refusal):
                choice = Choice(None, refusal=verdict)
            else:
                choice = chooser.choose(request, verdict, site)
            record(request, choice)
            return None if choice.refusal or not choice.gate else request.modified(choice.gate)

        rewriter = Rewriter(replacement, self._native, n)
        rewritten = rewriter.rewrite(circuit, range(n), zero)
        for request in uses:
            if unseen[key := request.key()] > 0:
                unseen[key] -= 1
                record(request, Choice(None, refusal=_OUT_OF_REACH))
        if not rewriter.num_replaced:
            return dag
        result = circuit.copy_empty_like()
        if rewriter.width > n:
            self._widen(result, rewriter.width - n)
        return circuit_to_dag(
            rewritten.fill(result, range(result.num_qubits)), copy_operations=False
        )

    def _shared_room(
        self, circuit: QuantumCircuit, zero: set[int], uses: list[Request]
    ) -> dict[Hashable, tuple[int, int]]:
        """Return the clean and the new qubits for each state whose uses all get one new unitary.

        That takes ``replace_everywhere``, or a state for which Qiskit has no unitary to keep. A
        state is left out if some use is hidden from the rewriter and would keep the old one.
        """
        counts = Counter(request.key() for request in uses if request.depends_on_input)
        permits: dict[Hashable, list[Permission]] = {}
        refused: dict[Hashable, Request] = {}

        def survey(request: Request, site: Site) -> None:
            if not request.depends_on_input:
                return
            if isinstance(judge(request, site), Refusal):
                refused[request.key()] = request
            clean, new = site.num_clean, site.num_new
            hoped = replace(
                site, everywhere=True, num_clean_everywhere=clean, num_new_everywhere=new
            )
            if isinstance(verdict := judge(request, hoped), Permission) and verdict.is_shared:
                permits.setdefault(request.key(), []).append(verdict)

        if counts:
            n = circuit.num_qubits
            Rewriter(survey, self._native, n).rewrite(circuit, range(n), set(zero))
        room = {}
        for key, found in permits.items():
            if len(found) == counts[key] and (
                self._everywhere or (key in refused and refused[key].has_no_unitary())
            ):
                most = min(permit.max_ancillas for permit in found)
                room[key] = most, most - min(p.max_ancillas - p.num_new for p in found)
        return room

    def _widen(self, circuit: QuantumCircuit, count: int) -> None:
        """Add ancillas, in a register whose name is not taken."""
        name, taken = "fbdd", {register.name for register in circuit.qregs + circuit.cregs}
        while name in taken:
            name += "_"
        circuit.add_register(AncillaRegister(count, name))
        record_added_qubits(self.property_set, circuit.qubits, count)
