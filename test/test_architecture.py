import ast
from pathlib import Path

import pytest

import qiskit_fbdd

PACKAGE = Path(qiskit_fbdd.__file__).parent
LAYERS = ["diagrams", "formats", "library", "synthesis", "gates", "verification", "transpiler"]


def imported_modules(path):
    package = path.relative_to(PACKAGE.parent).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*package[: len(package) + 1 - node.level]] if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    for path in (PACKAGE / layer).rglob("*.py"):
        for top, *rest in imported_modules(path):
            assert top != "qiskit_fbdd" or rest[0] in allowed, path
            assert not top.startswith("qiskit") or top == "qiskit_fbdd" or "synthesis" in allowed, (
                path
            )


def test_every_public_name_loads():
    for name in qiskit_fbdd.__all__:
        assert getattr(qiskit_fbdd, name).__name__.endswith(name)
