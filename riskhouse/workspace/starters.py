"""A commented study file to start from."""

import re
from importlib.resources import files
from pathlib import Path

from riskhouse.models.kinds import KINDS
from riskhouse.results import RiskhouseError
from riskhouse.text import quoted, suggestion
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.schemas import write_schemas

_MOST_NAME_BYTES = 200
# Windows forbids these in a file's name, and a refresh passes over one that starts with a dot or ~$.
_UNFIT_NAME = re.compile(r'[\\/:*?"<>|\x00-\x1f]|^[.\s]|^~\$|\s$|^$')
_ONLY_OF_AN_EXAMPLE = re.compile(r"(?m)^# Rename this file.*\n")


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
        file.write(_starter(kind))
    return path


def _starter(kind: str) -> str:
    """The example that `init` leaves, unless that needs data or another study to run."""
    folders = (files(__package__) / "templates" / folder for folder in ("starters", "init/studies"))
    texts = (file.read_text("utf-8") for folder in folders for file in folder.iterdir())
    return _ONLY_OF_AN_EXAMPLE.sub("", next(text for text in texts if f'\nkind = "{kind}"' in text))
