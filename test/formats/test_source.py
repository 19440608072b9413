"""A file reads the same however it was saved, and a damaged one gives a plain error."""

import gzip
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qiskit_fbdd import LimitError, load
from qiskit_fbdd.formats import source

ROOT = Path(__file__).parents[2]
SAMPLES = [*sorted((ROOT / "samples").iterdir()), ROOT / "test/formats/frozen/state_v1.json"]
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "no last newline": str.rstrip,
    "code page": lambda text: (
        text.replace("talk", "exposé").replace("full", "füll").encode("cp1252")
    ),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_ways_of_saving(read, sample, way):
    clean = load(sample, output=0)
    for name in (sample.name, "no_extension"):
        diagram = read(SAVED_AS[way](sample.read_text()), name, output=0)
        assert diagram == clean and diagram.var_names == clean.var_names


@settings(max_examples=300)
@given(st.sampled_from(SAMPLES), st.integers(0, 500), st.integers(0, 30), st.binary(max_size=3))
def test_damage_never_escapes_as_another_error(tmp_path_factory, sample, at, length, insert):
    content, path = sample.read_bytes(), tmp_path_factory.getbasetemp() / sample.name
    at %= len(content)
    path.write_bytes(content[:at] + insert + content[at + length :])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert load(path, output=0).num_vars >= 0
    except ValueError as error:
        assert sample.name in str(error)


def test_the_unpacked_size_is_limited(read, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1 << 20)
    with pytest.raises(LimitError, match="limit of 1 MiB"):
        read(gzip.compress(b" " * (2 << 20)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (gzip.compress(b"p cnf 1 1\n1 0\n", mtime=0)[:-9], "gzip data is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"just some words", "the format is not"),
        (b"PK\x03\x04\x14\0", "zip archive.*CSV"),
        ("p cnf 1 1\n1 0".encode("utf-16")[:-1], "line 2: .*cut short"),
    ],
)
def test_unreadable_files(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "p cnf 1000000000000 1\n1 0\n",
        ".i 1000000000000\n.o 1\n.e\n",
        ".ver DDDMP-2.0\n.nnodes 1\n.nsuppvars 1000000000000\n.nroots 1\n.rootids 1\n.nodes\n",
        '{"format": "qiskit-fbdd", "version": 1, "type": "FBDD", "num_vars": 1000000000000, '
        '"root": 1, "nodes": []}',
    ],
)
def test_a_header_with_too_many_variables(read, content):
    with pytest.raises(LimitError, match="limit of 1,000,000"):
        read(content)
