"""What the benchmark commands share."""

import csv
import re
import time
from pathlib import Path

import numpy as np

from . import workloads

DOCS = Path(__file__).resolve().parents[1] / "docs"


def timed(job, *arguments):
    start = time.perf_counter()
    result = job(*arguments)
    return result, time.perf_counter() - start


def dense(name):
    n, amplitudes = workloads.STATES[name]()
    vector = np.zeros(2**n, dtype=complex)
    vector[list(amplitudes)] = list(amplitudes.values())
    return vector


def targets(kind):
    """The rows of ``state_targets.csv`` or ``oracle_targets.csv``, by workload."""
    with open(workloads.DATA / f"{kind}_targets.csv") as file:
        return {row.get("state") or row["function"]: row for row in csv.DictReader(file)}


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(section, text):
    """Print a section of the benchmark page, and put it between its markers there."""
    print(text, end="\n\n", flush=True)
    page, marker = DOCS / "benchmarks.md", f"<!-- {section} -->"
    pattern = f"{marker}.*?{marker}"
    new = f"{marker}\n\n{text}\n\n{marker}"
    page.write_text(re.sub(pattern, lambda _: new, page.read_text(), flags=re.DOTALL))
