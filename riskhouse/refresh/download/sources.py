"""Bring downloads/ up to date with the sources' urls. The refresh then loads it as it does the inbox."""

import shutil
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

from riskhouse.refresh.download.single_url import download
from riskhouse.refresh.download.unzip import TABLE_SUFFIXES, unpacked
from riskhouse.refresh.journal import Journal
from riskhouse.warehouse.archive import sha256_of, sha256_of_file
from riskhouse.workspace.fingerprints import known_hashes
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.schedule_settings import Feed, ScheduleSettings
from riskhouse.workspace.state_files import read_state, write_state
from riskhouse.workspace.urls import TransferError, filled_in

Note = dict[str, Any]
"""Of one source: the hash of what was asked for, the conditions for next time, the files that came, any problem."""


def fetch_all(layout: Layout, plan: ScheduleSettings, journal: Journal) -> None:
    notes = read_state(layout.download_state)
    for source, feed in plan.feeds.items():
        if feed.url:
            journal.progress(f"Fetching {source}")
            try:
                notes[source] = _fetch(layout, source, filled_in(feed.url), feed, notes.get(source, {}))
            except TransferError as error:
                problem = f"its url could not be fetched: {error} The data already loaded stays in use."
                notes[source] = {**notes.get(source, {}), "problem": problem}
                journal.say("error", source, problem)
            write_state(layout.download_state, notes)


def _fetch(layout: Layout, source: str, url: str, feed: Feed, before: Note) -> Note:
    folder, scratch = layout.downloads_of(source), layout.state_folder / "arriving"
    asked = sha256_of(f"{url} {feed.unpack}".encode(errors="replace"))
    present = {path.name: known_hashes(layout).if_readable(path) for path in layout.downloaded(source)}
    conditions = before.get("conditions", {}) if (before.get("asked"), before.get("files")) == (asked, present) else {}
    # The url's own name for the file may be a secret, and may change from one export to the next.
    suffix = PurePosixPath(urlsplit(url).path).suffix.lower()
    target = scratch / folder.name / (folder.name + suffix * (suffix in TABLE_SUFFIXES))
    shutil.rmtree(scratch, ignore_errors=True)  # left by a refresh that was killed
    try:
        target.parent.mkdir(parents=True)
        if (following := download(url, target, conditions, feed.timeout_s)) is None:
            return {"asked": asked, "conditions": conditions, "files": present}
        files = _put_in_place(unpacked(target, feed.unpack), folder, present)
    except OSError as error:
        raise TransferError(f"it could not be saved ({error.strerror}). Check the free space.") from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return {"asked": asked, "conditions": following, "files": files}


def _put_in_place(arrived: list[Path], folder: Path, present: dict[str, str | None]) -> dict[str, str]:
    """A file that has not changed is not touched."""
    files = {path.name: sha256_of_file(path) for path in arrived}
    folder.mkdir(parents=True, exist_ok=True)
    for path in arrived:
        if files[path.name] != present.get(path.name):
            shutil.move(path, folder / path.name)
    for name in present.keys() - files.keys():
        (folder / name).unlink()
    return files
