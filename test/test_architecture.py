import ast
from pathlib import Path

import pytest

import qiskit_fbdd

PACKAGE = Path(qiskit_fbdd.__file__).parent

# What each folder holds, lowest first. A part imports only from the lines above its own.
LAYERS = {
    "": [
        "moved_modules process progress work",
        "diagrams",
        "forms",
        "inputs",
        "formats",
        "library",
        "qiskit_internals",
        "circuits",
        "planning",
        "constructions",
        "gates",
        "verification dropin",
        "transpiler",
        "cli",
        "__main__",
    ],
    "diagrams": ["table", "core", "building output", "analysis"],
    "forms": [
        "fermions matrix_products networks permutations stabilizers",
        "angles functions paulis vectors",
        "matrices",
    ],
    "inputs": ["aliases base", "cost fbdd", "wfbdd formula"],
    "qiskit_internals": [
        "trials",
        "appending expressions gate_fields high_level_synthesis layouts native_code",
    ],
    "circuits": [
        "program coupling",
        "cost expansion two_qubits",
        "consolidation",
        "clifford_t measurement routing",
        "blocks",
        "terms",
        "select",
    ],
    "planning": [
        "goal task diagram_views",
        "offers routing",
        "search",
        "rules allowance",
        "agenda",
        "planner",
        "refusals",
    ],
    "constructions": [
        "fitting level_rotations samples suitability",
        "states oracles",
        "general reductions approximations",
        "diagonals",
        "conversions",
        "registry",
    ],
    "verification": [
        "flat_circuit outcome report",
        "allowance measured",
        "simulators",
        "expected",
        "proof",
        "sampling",
        "checks",
        "harness",
    ],
}
# Folders whose files may import each other freely, and the folders that they hold.
UNLAYERED = {
    "formats": {"csv"},
    "forms/networks": {"compiling", "fewer_ands"},
    "gates": {"block_encodings", "oracles"},
    "transpiler": {"choosing", "reading"},
}
LOWEST_WITH_QISKIT = "qiskit_internals"


def ranks(folder):
    return {part: rank for rank, line in enumerate(LAYERS[folder]) for part in line.split()}


def modules(folder):
    """Yield the path of each module below a folder, and the part of the folder that it is in."""
    for path in sorted((PACKAGE / folder).rglob("*.py")):
        part = path.relative_to(PACKAGE / folder).parts[0].removesuffix(".py")
        if part != "__init__":
            yield path, part


def imported_modules(path):
    package = path.relative_to(PACKAGE.parent).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*package[: len(package) + 1 - node.level]] if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, alias.name] for alias in node.names)


@pytest.mark.parametrize("folder", LAYERS)
def test_every_part_has_a_layer(folder):
    assert {part for _, part in modules(folder)} == set(ranks(folder))


def test_every_folder_is_listed():
    listed = {Path(folder, part) for folder in LAYERS for part in ranks(folder)}
    listed |= {Path(folder, part) for folder, parts in UNLAYERED.items() for part in parts}
    assert {path.parent.relative_to(PACKAGE) for path, _ in modules("")} - listed == {Path()}


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_run_one_way(folder):
    rank, prefix = ranks(folder), [PACKAGE.name, *Path(folder).parts]
    wrong = []
    for path, part in modules(folder):
        allowed = {part} | {other for other in rank if rank[other] < rank[part]}
        for name in imported_modules(path):
            # The package's own public names, which load from any layer, are not allowed either.
            if name[: len(prefix)] == prefix and not allowed & {*name[len(prefix) :][:1]}:
                wrong.append(f"{path.relative_to(PACKAGE)} imports {'.'.join(name)}")
    assert wrong == []


def test_verification_uses_no_construction():
    names = (name for path, _ in modules("verification") for name in imported_modules(path))
    assert [name for name in names if name[1:2] == ["constructions"]] == []


def test_the_lower_layers_do_not_import_qiskit():
    rank = ranks("")
    wrong = [
        f"{path.relative_to(PACKAGE)} imports {top}"
        for path, part in modules("")
        if rank[part] < rank[LOWEST_WITH_QISKIT]
        for top, *_ in imported_modules(path)
        if top.startswith("qiskit") and top != PACKAGE.name
    ]
    assert wrong == []


def test_every_public_name_loads():
    for name in qiskit_fbdd.__all__:
        assert getattr(qiskit_fbdd, name).__name__.endswith(name)
