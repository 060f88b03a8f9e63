"""The performance page, from the latest record of each benchmark."""

import json
import os
import platform
import re
from dataclasses import asdict, dataclass
from datetime import date
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness.figures import Figure
from riskhouse import __version__

RECORDS = Path(__file__).parents[1] / "measured.json"
PAGE = Path(__file__).parents[2] / "docs" / "performance.md"
_LIBRARIES = ("DuckDB", "Polars", "NumPy", "SciPy", "Streamlit")
_INTRODUCTION = """# Performance

Written by `python -m benchmarks --data FOLDER --hyram PYTHON`, in a clone, on Linux. FOLDER holds the
[publishers' files](validation.md#publishers-files); a section whose option is left out keeps its earlier figures.
`python -m benchmarks NAME ...` measures only some sections. `--quick` runs small sizes and writes nothing.

A speed is judged as a ratio to a bare library doing the core of the same job in the same run, since seconds differ
between machines. Unless a section says otherwise, a time is that of a whole process by the clock, the median of three
rounds in which the jobs take turns. Memory is the highest of them, workers included. On a shared host, ratios move by
a tenth or more between runs.
"""


@dataclass(frozen=True)
class Record:
    title: str
    method: str
    machine: str
    figures: list[Figure]


def this_machine() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory_gb = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"on {date.today()}, with {len(os.sched_getaffinity(0))} cores of "
        f"{processor[1] if processor else platform.machine()} and {memory_gb:.0f} GB, under {platform.system()}; "
        f"riskhouse {__version__}, Python {platform.python_version()}, "
        + ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    )


def read_records() -> dict[str, Record]:
    stored = json.loads(RECORDS.read_text("utf-8")) if RECORDS.exists() else {}
    return {
        name: Record(**{**record, "figures": [Figure(**figure) for figure in record["figures"]]})
        for name, record in stored.items()
    }


def write(records: dict[str, Record], names: list[str]) -> None:
    """`names` are all benchmarks that there are: the record of any other is dropped."""
    kept = {name: asdict(records[name]) for name in names if name in records}
    RECORDS.write_text(json.dumps(kept, indent=1, ensure_ascii=False) + "\n", "utf-8")
    PAGE.write_text(page(records, names), "utf-8")


def page(records: dict[str, Record], names: list[str]) -> str:
    measured = {name: records[name] for name in names if name in records}
    lines = [_INTRODUCTION, *_machines(measured), "", *_tally(measured)] if measured else [_INTRODUCTION.rstrip()]
    if absent := [f"`{name}`" for name in names if name not in records]:
        lines += ["", f"Not measured: {', '.join(absent)}."]
    for name, record in measured.items():
        lines += ["", f"## {record.title}", "", f"`python -m benchmarks {name}`", "", record.method, ""]
        lines += ["| figure | measured | target | result | from |", "|---|--:|---|---|---|", *map(row, record.figures)]
    return "\n".join(lines) + "\n"


def row(figure: Figure) -> str:
    result = {True: "met", False: "**missed**", None: ""}[figure.met]
    return f"| {figure.name} | {amount(figure.value, figure.unit)} | {_target(figure)} | {result} | {figure.detail} |"


def _machines(records: dict[str, Record]) -> list[str]:
    names_by_machine: dict[str, list[str]] = {}
    for name, record in records.items():
        names_by_machine.setdefault(record.machine, []).append(f"`{name}`")
    if len(names_by_machine) == 1:
        return [f"Measured {machine}." for machine in names_by_machine]
    return [f"- {', '.join(names)}: measured {machine}." for machine, names in names_by_machine.items()]


def _tally(records: dict[str, Record]) -> list[str]:
    judged = [(record, figure) for record in records.values() for figure in record.figures if figure.met is not None]
    missed = [
        f"- {record.title}. {figure.name}: {amount(figure.value, figure.unit)}; the target is {_target(figure)}."
        for record, figure in judged
        if not figure.met
    ]
    count = f"{len(judged) - len(missed)} of {len(judged)} targets are met."
    return [f"{count} Missed:", "", *missed] if missed else [count]


def _target(figure: Figure) -> str:
    if figure.at_most is not None:
        return f"at most {amount(figure.at_most, figure.unit)}"
    return "" if figure.at_least is None else f"at least {amount(figure.at_least, figure.unit)}"


def amount(value: float, unit: str) -> str:
    return f"{float(f'{value:.3g}'):,.10g}{'' if unit == '%' else ' '}{unit}".strip()
