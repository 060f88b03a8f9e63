"""The files that a study names: found, hashed, read for its model, and archived."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from riskhouse._layout import Layout
from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.companions import with_companions
from riskhouse.models import StudyRefusedError
from riskhouse.models.wording import suggestion
from riskhouse.warehouse.archive import Archive, sha256_if_readable, sha256_of_file
from riskhouse.warehouse.reading import Reader

if TYPE_CHECKING:
    from riskhouse.models.inputs import FileContent
    from riskhouse.models.schema import FileUse, Study

MAX_NAMED_FILE_BYTES = 16 * 2**30


class NamedFiles:
    def __init__(self, layout: Layout, study: Study) -> None:
        self._layout = layout
        self._hashes: dict[Path, str] = {}
        for use in study.files():
            try:
                for path in with_companions(self._find(use)):
                    if path not in self._hashes:
                        self._hashes[path] = sha256_of_file(path)
            except OSError as error:
                raise _refusal(use, f"it cannot be read ({error.strerror}). Check its permissions.") from None

    def lineage(self) -> list[dict[str, str]]:
        """Rows of `study_inputs`."""
        return [
            {"input_type": "input_file", "name": self._layout.shown(path), "version": sha256}
            for path, sha256 in self._hashes.items()
        ]

    def read(self, use: FileUse) -> FileContent:
        from riskhouse.ingest.named_files import Request, read_named_file
        from riskhouse.models.inputs import FileContent

        request = Request(self._find(use), use.columns, use.optional, use.crs, use.layer, use.near_wkb)
        try:
            rows, warnings, covered_wkb = read_named_file(use.holds, request)
        except FileRefusedError as error:
            raise _refusal(use, str(error)) from None
        return FileContent(rows, [f"{use.path}: {warning}" for warning in warnings], covered_wkb)

    def keep(self, archive: Archive) -> None:
        for path, sha256 in self._hashes.items():
            shown = self._layout.shown(path)
            if sha256_if_readable(path) != sha256 or not archive.add_file(path, sha256, shown, "study_input"):
                raise StudyRefusedError(f"{shown} changed while it was being used. Refresh again.")

    def _find(self, use: FileUse) -> Path:
        path = _path_of(self._layout, use)
        if not path.is_file():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            near = suggestion(path.name, set(beside) - {path.name})
            advice = near if near.startswith("Did") else "Give its path from the workspace's folder, or in full."
            raise _refusal(use, f"there is no such file. {advice}")
        if path.stat().st_size > MAX_NAMED_FILE_BYTES:
            raise _refusal(use, f"it is over the limit of {MAX_NAMED_FILE_BYTES // 2**30} GB. Cut out the part needed.")
        return path


def files_named_by(layout: Layout, studies: Iterable[Study]) -> frozenset[Path]:
    named: set[Path] = set()
    for use in (use for study in studies for use in study.files()):
        with suppress(OSError):  # the study is refused for it later
            named |= {path.parent.resolve() / path.name for path in with_companions(_path_of(layout, use))}
    return frozenset(named)


def changed_files(layout: Layout, reader: Reader, study: str) -> list[str]:
    """The files that a study named, and that are no longer as they were when it was computed."""
    used = reader.rows("SELECT name, version FROM study_inputs WHERE study = ? AND input_type = 'input_file'", study)
    return [row["name"] for row in used if sha256_if_readable(layout.root / row["name"]) != row["version"]]


def _path_of(layout: Layout, use: FileUse) -> Path:
    as_written = layout.root / use.path
    if use.path.startswith(("~/", "~\\")):
        return Path.home() / use.path[2:].replace("\\", "/")
    return as_written if as_written.is_file() else layout.root / use.path.replace("\\", "/")  # written on Windows


def _refusal(use: FileUse, problem: str) -> StudyRefusedError:
    return StudyRefusedError(f"{use.key}: {use.path}: {problem}")
