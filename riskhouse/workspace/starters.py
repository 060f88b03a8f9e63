"""A commented study file to start from."""

import re
from pathlib import Path

from riskhouse.models.kinds import KINDS
from riskhouse.results import RiskhouseError
from riskhouse.text import quoted, suggestion
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.schemas import write_schemas

_MOST_NAME_BYTES = 200
# Windows forbids these in a file's name, and a refresh passes over one that starts with a dot or ~$.
_UNFIT_NAME = re.compile(r'[\\/:*?"<>|\x00-\x1f]|^[.\s]|^~\$|\s$|^$')
# A starter with this line is also one of the examples that `init` leaves.
_EXAMPLE_LINE = re.compile(r"(?m)^# Rename this file to (\S+) .*\n")


def write_examples(layout: Layout) -> None:
    """Add the starters that serve as examples, under names that do not run. No file is overwritten."""
    for kind in KINDS.values():
        if (line := _EXAMPLE_LINE.search(kind.starter)) and not (
            path := layout.studies / f"{line[1]}.example"
        ).exists():
            path.write_bytes(kind.starter.encode())


def write_starter(layout: Layout, kind: str, name: str) -> Path:
    kind, name = kind.replace("-", "_"), name.removesuffix(".toml")
    if kind not in KINDS:
        raise RiskhouseError(f"There is no kind of study {quoted(kind)}. {suggestion(kind, KINDS)}")
    if _UNFIT_NAME.search(name) or not name.isprintable() or len(name.encode()) > _MOST_NAME_BYTES:
        raise RiskhouseError(f"{name!r} cannot be a file's name. Use a few words, with letters, digits and hyphens.")
    if taken := [path for path in layout.study_files() if path.stem.casefold() == name.casefold()]:
        raise RiskhouseError(f"{layout.shown(taken[0])} is there already. Choose another name.")
    write_schemas(layout)
    layout.studies.mkdir(exist_ok=True)
    path = layout.studies / f"{name}.toml"
    with path.open("x", encoding="utf-8") as file:
        file.write(_EXAMPLE_LINE.sub("", KINDS[kind].starter))
    return path
