import io
import os
import select
import subprocess
import sys
import threading
import time

import pytest

from qiskit_fbdd import FBDD, WFBDD, FBDDPhaseOracle, library, load, progress, verify
from qiskit_fbdd.progress import stage


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def shows(self, text):
        """Wait for the text, for long enough that a busy machine does not matter."""
        deadline = time.monotonic() + 30
        while text not in self.getvalue() and time.monotonic() < deadline:
            time.sleep(0.002)
        return text in self.getvalue()

    def is_blank(self):
        return not self.getvalue().rstrip("\r").rpartition("\r")[2].strip()


class Cell(Terminal):
    def __init__(self):
        super().__init__()
        self.parent_header = {"msg_id": "1"}

    def isatty(self):
        return False


@pytest.fixture
def use(monkeypatch):
    """Return a function that replaces standard error, which pytest resets after the fixtures."""
    monkeypatch.delenv("QISKIT_FBDD_PROGRESS", raising=False)
    monkeypatch.setattr(progress, "_TICK_SECONDS", 0.002)

    def use(stream, quiet_seconds=0):
        monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet_seconds)
        monkeypatch.setattr(sys, "stderr", stream)
        return stream

    return use


@pytest.fixture
def started(monkeypatch):
    """The threads that get started."""
    threads, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda self: (threads.append(self), start(self)))
    return threads


@pytest.mark.parametrize("kind", [Terminal, Cell])
def test_long_work_shows_a_line_and_leaves_nothing_behind(use, started, kind):
    screen = use(kind())
    with pytest.raises(KeyboardInterrupt), stage("Working"):
        assert screen.shows("Working [00:") and not screen.is_blank()
        raise KeyboardInterrupt
    assert screen.is_blank()
    (watcher,) = started
    watcher.join(30)
    assert not watcher.is_alive()


def test_nested_stages_share_a_line_without_repeats(use):
    screen = use(Terminal())
    with stage("Reading"):
        with stage("Building"), stage("Building"):
            assert screen.shows("\rReading: Building [")
        screen.truncate(screen.seek(0))
        assert screen.shows("\rReading [")


def test_short_work_is_silent_and_shares_one_thread(use, started):
    screen = use(Terminal(), quiet_seconds=600)
    with stage("Transpiling"):
        for _ in range(1000):
            with stage("Planning"):
                pass
        time.sleep(0.02)
    assert (screen.getvalue(), len(started)) == ("", 1)


@pytest.mark.parametrize(
    ("kind", "switch"), [(io.StringIO, "1"), (type(None), "1"), (Terminal, "0"), (Cell, "Off")]
)
def test_nothing_is_watched_in_a_pipe_or_when_switched_off(use, started, monkeypatch, kind, switch):
    use(kind())
    monkeypatch.setenv("QISKIT_FBDD_PROGRESS", switch)
    with stage("Working"):
        assert started == []


def test_the_line_passes_to_the_thread_that_is_still_working(use):
    screen, entered, done = use(Terminal()), threading.Event(), threading.Event()

    def work():
        with stage("Second"):
            entered.set()
            done.wait(60)

    worker = threading.Thread(target=work)
    with stage("First"):
        worker.start()
        assert entered.wait(30) and screen.shows("\rFirst [")
    shown = screen.shows("\rSecond [")
    done.set()
    worker.join()
    assert shown and screen.is_blank() and "First: Second" not in screen.getvalue()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_leaves_the_line_to_its_parent():
    program = """
import os, sys, time
from qiskit_fbdd import progress
from test.test_progress import Terminal

progress._QUIET_SECONDS, progress._TICK_SECONDS = 0, 0.002
sys.stderr = screen = Terminal()
with progress.stage("Parent"):
    assert screen.shows("Parent")
    if child := os.fork():
        os._exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    before = screen.getvalue()
    with progress.stage("Child"):
        time.sleep(0.05)
os._exit(screen.getvalue() != before)
"""
    root = os.path.dirname(os.path.dirname(__file__))
    environment = {**os.environ, "QISKIT_FBDD_PROGRESS": "1"}
    subprocess.run(
        [sys.executable, "-c", program], cwd=root, env=environment, check=True, timeout=120
    )


def test_long_operations_announce_themselves(use, monkeypatch, tmp_path):
    function, state, path = library.one_hot(3), library.dicke(3, 1), tmp_path / "f.json"
    gate, seen = FBDDPhaseOracle(function), []
    use(Terminal())
    monkeypatch.setattr(progress._display, "add", lambda stage, _: seen.append(stage.description))
    for description, operation in [
        ("Building the diagram", lambda: FBDD.from_cnf([[1, 2]])),
        ("Building the diagram", lambda: WFBDD.from_statevector([1, 0])),
        ("Combining diagrams", lambda: function & function),
        ("Compressing", function.compress),
        ("Compressing", state.compress),
        ("Saving", lambda: function.save(path)),
        (f"Reading {path}", lambda: load(path)),
        ("Verifying", lambda: verify(gate)),
    ]:
        seen.clear()
        operation()
        assert seen[0] == description


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_real_terminal_that_reports_no_size_shows_the_line(use):
    reader, writer = os.openpty()
    with open(reader, "rb", buffering=0) as screen, open(writer, "w") as stream:
        use(stream)
        with stage("Working"):
            assert select.select([screen], [], [], 30)[0]
            assert screen.read(100).startswith(b"\rWorking [00:")
