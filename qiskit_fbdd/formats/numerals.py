"""Numbers and bitstrings as people write them: ``0.5-0.5i``, ``1/sqrt(2)``, ``|01>``."""

from __future__ import annotations

import cmath
import math
import re

_DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_REAL = rf"(?:{_DECIMAL}|sqrt\({_DECIMAL}\)|√{_DECIMAL})"
_TERM = re.compile(
    rf"(?P<sign>[+-]{{0,2}})(?P<before>[ij]\*?)?(?P<top>{_REAL})?(?P<after>\*?(?:im|i|j))?"
    rf"(?:/(?P<bottom>{_REAL}))?"
)
_SPLIT_DIGITS = re.compile(r"[0-9.]\s+[0-9.]")
_PLAIN = re.compile(rf"[+-]?{_DECIMAL}")
_BITSTRING = re.compile(r"([01]+)|0b([01]+)|\|([01]+)[>⟩]|'([01]+)'?|=\"([01]+)\"")
# Spreadsheets write -0.5 as (0.5), and 01 is a bitstring in the wrong place.
_MISLEADING = re.compile(rf"\({_DECIMAL}\)|0[01]+")


def parse_bitstring(text: str) -> str | None:
    """Return the bits in ``01``, ``0b01``, ``|01>``, ``'01`` or ``="01"``, or else ``None``."""
    match = _BITSTRING.fullmatch(text)
    return match[match.lastindex or 0] if match else None


def why_no_number(text: str) -> str:
    """Return advice to end the message about a text that :func:`parse_complex` refuses."""
    if not _MISLEADING.fullmatch(text.replace(",", ".")):
        return ""
    if text[0] == "(":
        return ": brackets may mean a negative number, so write it with a sign or without them"
    return ": that is a bitstring, which needs an amplitude beside it"


def parse_complex(text: str) -> complex | None:
    """Return the finite number that ``text`` spells, or ``None``. A comma is a decimal point."""
    if _SPLIT_DIGITS.search(text):
        return None
    text = "".join(text.lower().split()).replace("\u2212", "-").replace(",", ".")
    if _MISLEADING.fullmatch(text):
        return None
    if _PLAIN.fullmatch(text):
        return complex(number) if math.isfinite(number := float(text)) else None
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    parts: dict[bool, float] = {}
    at = 0
    while at < len(text):
        term = _TERM.match(text, at)
        if term is None or (at and not term["sign"]) or (term["before"] and term["after"]):
            return None
        imaginary = bool(term["before"] or term["after"])
        bottom = _real(term["bottom"])
        if imaginary in parts or not (imaginary or term["top"]) or not bottom:
            return None
        parts[imaginary] = (-1) ** term["sign"].count("-") * _real(term["top"]) / bottom
        at = term.end()
    value = complex(parts.get(False, 0), parts.get(True, 0))
    return value if parts and cmath.isfinite(value) else None


def _real(text: str | None) -> float:
    if text and text[0] in "s√":
        return math.sqrt(float(text.strip("sqrt()√")))
    return float(text or 1)
