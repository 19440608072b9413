"""Amplitudes in NumPy's .npy format. Nothing is ever unpickled.

The header is read here. NumPy's own reader hands it to Python's parser, and warns of old
spellings in a way that cannot be silenced without changing the filters of every thread.
"""

from __future__ import annotations

import math
import re

import numpy as np
from numpy.lib.format import MAGIC_PREFIX as MAGIC

from ..inputs.wfbdd import WFBDD
from .source import Options, Source
from .vectors import state_of

_MAX_HEADER = 10_000
"""NumPy's own limit on a header's bytes."""
_TYPE = re.compile(
    r"""['"]descr['"]\s*:\s*u?(?:\[|['"]([<>|=]?([A-Za-z])[0-9]*)(?:\[\w+\])?['"])"""
)
_ORDER = re.compile(r"""['"]fortran_order['"]\s*:\s*(True|False)\s*[,}]""")
_SHAPE = re.compile(r"""['"]shape['"]\s*:\s*\(([^()]*)\)\s*[,}]""")
_LENGTH = re.compile(r"[0-9]{1,18}L?")  # Python 2 wrote an L after a long integer.
_NOT_NUMBERS = {"O": "object", "U": "str", "S": "bytes", "M": "datetime", "m": "timedelta"}
_DAMAGED = "the .npy header is missing, damaged or cut short: write it with numpy.save"


def read(source: Source, options: Options) -> WFBDD:
    """Return the diagram of the array."""
    header, start = _header(source)
    kind, order, lengths = (pattern.search(header) for pattern in (_TYPE, _ORDER, _SHAPE))
    if not (kind and order and lengths):
        raise source.error(None, _DAMAGED)
    dtype, shape = _dtype(source, kind[1], kind[2]), _shape(source, lengths[1])
    size, available = math.prod(shape), (len(source.data) - start) // dtype.itemsize
    if size != available:
        raise source.error(
            None, f"the header declares {size:,} entries, but there are {available:,}"
        )
    entries = np.frombuffer(source.data, dtype, size, start)
    return state_of(entries.reshape(shape, order="F" if order[1] == "True" else "C"), options)


def _header(source: Source) -> tuple[str, int]:
    """Return the header's text, and where the entries start."""
    data, after_version = source.data, len(MAGIC) + 2
    start = after_version + (2 if data.startswith(MAGIC + b"\1") else 4)
    length = int.from_bytes(data[after_version:start], "little")
    if not data.startswith(MAGIC) or length > min(_MAX_HEADER, len(data) - start):
        raise source.error(None, _DAMAGED)
    return data[start : start + length].decode("latin-1"), start + length


def _dtype(source: Source, code: str | None, letter: str | None) -> np.dtype:
    if code is None or letter not in set("biufc"):
        name = _NOT_NUMBERS.get(letter or "", "structured or raw")
        raise source.error(None, f"the array holds {name} values, not numbers")
    try:
        return np.dtype(code)
    except TypeError:
        raise source.error(None, _DAMAGED) from None


def _shape(source: Source, text: str) -> tuple[int, ...]:
    words = text.replace(",", " ").split()
    if not all(map(_LENGTH.fullmatch, words)):
        raise source.error(None, f"the .npy header declares the impossible shape ({text})")
    return tuple(int(word.rstrip("L")) for word in words)
