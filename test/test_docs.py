"""Every snippet and tutorial runs, and the manual builds without a warning."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

from qiskit_fbdd.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_snippets(page, scratch):
    namespace = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)


def test_shell_snippets(scratch):
    text = "".join(block for page in PAGES for block in blocks(page, "sh"))
    commands = re.findall(r"qiskit-fbdd (.*)", text)
    assert len(commands) >= 5
    assert [main(shlex.split(command)) for command in commands] == [0] * len(commands)


def test_ci_runs_the_readmes_test_command():
    assert blocks(ROOT / "README.md", "sh")[1] in (ROOT / ".ci" / "run").read_text()


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("path", sorted(ROOT.glob("tutorials/*.ipynb")), ids=lambda p: p.stem)
def test_tutorials_need_only_the_samples(path, scratch, monkeypatch):
    matplotlib.use("agg")
    Path("tutorials").mkdir()
    monkeypatch.chdir("tutorials")
    cells = [c for c in json.loads(path.read_text("utf-8"))["cells"] if c["cell_type"] == "code"]
    assert any(
        "image/png" in output.get("data", {}) for cell in cells for output in cell["outputs"]
    )
    namespace = {}
    for cell in cells:
        exec(compile("".join(cell["source"]), path.name, "exec"), namespace)


def test_the_manual_builds(tmp_path):
    command = [sys.executable, "-m", "sphinx", "-W", "-q", ROOT / "docs", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "from_product_weights" in (tmp_path / "api.html").read_text("utf-8")


def test_the_map_of_the_paper_names_real_code():
    places = re.findall(
        r"`(\S+\.py)::(\w+)`", (ROOT / "docs" / "contributing.md").read_text("utf-8")
    )
    assert len(places) >= 40
    for file, name in places:
        source = (ROOT / ("test" if "test_" in file else "qiskit_fbdd") / file).read_text("utf-8")
        assert re.search(rf"(def|class) {name}\b", source), (file, name)
