"""The studies that a workspace defines. Only this module knows how a study's name follows from a file's."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

from riskhouse.ingest import FileRefusedError
from riskhouse.messages import msg
from riskhouse.text import printable
from riskhouse.warehouse.archive import sha256_of
from riskhouse.workspace.files import parse_toml, read_bytes
from riskhouse.workspace.layout import Layout


@dataclass(frozen=True)
class StudyDefinition:
    """A study as it is written, before its keys are checked."""

    name: str
    origin: str
    """Where it is written, as messages and lineage name it."""
    path: Path
    """The file that it comes from."""
    content: bytes | None
    """Its TOML, which the archive keeps; None if that could not be read."""
    problem: str | None = None
    """Why it cannot be used, whatever its keys are."""

    @cached_property
    def sha256(self) -> str | None:
        return None if self.content is None else sha256_of(self.content)

    @cached_property
    def keys(self) -> dict[str, Any]:
        """Its keys, parsed when first asked for. Raises FileRefusedError."""
        if self.content is None:
            raise FileRefusedError(self.problem)
        return parse_toml(self.content)


def read_definitions(layout: Layout) -> dict[str, StudyDefinition]:
    """Every study of the workspace, by name."""
    definitions: dict[str, StudyDefinition] = {}
    for path in layout.study_files():
        definition = _from_file(path, layout.shown(path))
        if twin := definitions.get(definition.name):
            problem = msg("study.name_twice", "{file} has the same name. Rename one of them.", file=twin.origin)
            definition = replace(definition, problem=problem)
        definitions[definition.name] = definition
    return definitions


def study_name(file: str | PurePath) -> str:
    """The name of the study that a file defines."""
    return printable(PurePath(file).stem)


def usual_origin(name: str) -> str:
    """The file of a study of this name, for one that is gone or not yet written."""
    return f"studies/{name}.toml"


def _from_file(path: Path, origin: str) -> StudyDefinition:
    try:
        return StudyDefinition(study_name(path), origin, path, read_bytes(path))
    except FileRefusedError as error:
        return StudyDefinition(study_name(path), origin, path, None, str(error))
