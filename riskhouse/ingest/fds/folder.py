"""Which files of a folder make up which run, and which others FDS and its companions left there."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from riskhouse.ingest.fds.evacuation import is_occupant_export
from riskhouse.ingest.fds.input_file import read_input_file
from riskhouse.ingest.fds.run_file import Content, head_of
from riskhouse.ingest.fds.series_file import is_series_file, starts_with_units
from riskhouse.ingest.fds.smokeview import read_smokeview

_HEAD_BYTES = 2**16
_LONGEST_UNITS_ROW_BYTES = 2**21
_TEXT_TABLES = {".csv", ".tsv", ".txt", ".dat", ""}
_TABLES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".jsonl", ".ndjson"}
_TABLE_OR_NOT = {".txt", ".dat", ".json", ""}
_OUTPUT_SUFFIXES = {
    *(".out", ".end", ".stop", ".restart", ".sf", ".bf", ".be", ".s3d", ".sz", ".q", ".xyz", ".iso", ".viso", ".prt5"),
    *(".bnd", ".gbnd", ".ge", ".ge2", ".gcf", ".binfo", ".sinfo", ".svz", ".smv", ".fds", ".pickle", ".pkl", ".err"),
    *(".s3dd", ".rle", ".gsf", ".ter", ".hvac", ".notready"),
}
# What follows the CHID in the names of FDS's other tables.
_OUTPUT_TABLE = (
    r"_(steps|cpu|(\d+_)?ctrl|devc_ctrl_log|mass|line|git|state|pressit|cfl|hvac|prof_\d+|evac\w*|hist|tga|mms"
    r"|cvode_substeps|.+_cdf|(uvw|tmp|spec)_t\d+_m\d+|radf_\d+_\d+)\.(csv|txt)"
)
_SERIES_FILE = re.compile(r"(.+)_(devc|hrr)\.(csv|tsv|txt)", re.I)


@dataclass
class FoundRun:
    name: str
    folder: Path
    files: dict[Path, Content] = field(default_factory=dict)

    @property
    def has_output(self) -> bool:
        """Whether the run has results to load. Slices alone are none, since only the .smv file says where they lie."""
        contents = set(self.files.values())
        return bool(contents - {"input", "smokeview", "slice"}) or contents >= {"smokeview", "slice"}


def find_runs(folder: Path, paths: Sequence[Path]) -> list[FoundRun]:
    """The runs that a folder's files make up. `paths` are the files of that one folder."""
    runs: dict[str, FoundRun] = {}

    def add(name: str, path: Path, content: Content) -> None:
        runs.setdefault(name, FoundRun(name, folder)).files[path] = content

    paths = sorted(paths, key=lambda path: [part.zfill(9) for part in re.split(r"(\d+)", path.name)])
    series = {path: found for path in paths if (found := _series_prefix(path))}
    prefixes = {prefix for prefix, _ in series.values()}
    chids: dict[str, str] = {}
    described, written = _described(paths)
    for path, chid, content in described:
        if content not in runs.get(chid, FoundRun(chid, folder)).files.values():
            add(chid, path, content)
            chids[chid] = chid
            if chid not in prefixes:  # the files were renamed after the run
                chids.setdefault(path.stem, chid)
    whole_runs = {prefix for prefix, content in series.values() if content == "heat_release"}
    unsplit = {prefix for prefix, content in series.values() if content == "devices"}
    for path, (prefix, content) in series.items():
        stem = re.sub(r"_\d+$", "", prefix)
        is_part = stem in chids or {f"{stem}_1", f"{stem}_2"} <= prefixes - chids.keys()
        # FDS writes x_devc.csv or its parts, never both: one of them is another run's.
        is_part = is_part and (stem not in unsplit or path.name in written)
        prefix = stem if is_part and prefix not in chids and prefix not in whole_runs else prefix
        add(chids.get(prefix, prefix), path, content)
    known = {**{name: name for name in runs}, **chids}
    for path in paths:
        if path.suffix.lower() == ".sf":
            candidates = [re.sub(rf"(_\d+){{1,{numbers}}}$", "", path.stem) for numbers in (2, 1)]
            add(next((known[prefix] for prefix in candidates if prefix in known), candidates[0]), path, "slice")
        elif path not in series and _is_text_table(path) and is_occupant_export(head_of(path, _HEAD_BYTES)):
            add(path.stem, path, "occupants")
    return list(runs.values())


def is_by_product(path: Path, run_names: Sequence[str], in_folder_of_run: bool) -> bool:
    """Whether a file near these runs is to be passed over. A table that may be the user's own never is."""
    if _is_output_table(path):
        return any(_is_output_table(path, f"{re.escape(name)}(_cat)?") for name in run_names)
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix in _TABLES or (suffix in _TABLE_OR_NOT and (path.suffix.lower() == ".gz" or _has_records(path))):
        return False
    return in_folder_of_run or suffix in _OUTPUT_SUFFIXES or path.name.startswith(tuple(run_names))


def _described(paths: Sequence[Path]) -> tuple[list[tuple[Path, str, Content]], set[str]]:
    """The .smv and .fds files with their CHIDs, the likeliest first where several share one; the files they name."""
    found: list[tuple[Path, str, Content]] = []
    named: set[str] = set()
    for path in paths:
        if path.suffix.lower() == ".smv":
            head = read_smokeview(head_of(path, _HEAD_BYTES))
            found.append((path, head.chid or path.stem, "smokeview"))
            named.update(filter(None, [head.input_file, *head.series_files]))
        elif path.suffix.lower() == ".fds":
            found.append((path, read_input_file(head_of(path, _HEAD_BYTES)).chid or path.stem, "input"))
    return sorted(found, key=lambda one: (one[0].name not in named, one[0].stem != one[1])), named


def _series_prefix(path: Path) -> tuple[str, Content] | None:
    if named := _SERIES_FILE.fullmatch(path.name):
        return named[1], "devices" if named[2].lower() == "devc" else "heat_release"
    if _is_output_table(path) or not (_is_text_table(path) and starts_with_units(head_of(path, 256))):
        return None
    return (path.stem, "devices") if is_series_file(head_of(path, _LONGEST_UNITS_ROW_BYTES)) else None


def _is_output_table(path: Path, chid: str = ".+") -> bool:
    return re.fullmatch(f"{chid}(?i:{_OUTPUT_TABLE})", path.name) is not None


def _is_text_table(path: Path) -> bool:
    return path.suffix.lower() in _TEXT_TABLES


def _has_records(path: Path) -> bool:
    """Whether a text file holds a table, as against notes, logs or settings."""
    head = head_of(path, _HEAD_BYTES)
    if path.suffix.lower() == ".json":
        return re.search(r"\[\s*\{|\}\s*\n\{", head) is not None
    lines = [line for line in head.splitlines()[:50] if line.strip()]
    return any(sum(separator in line for line in lines) > max(1, 0.7 * len(lines)) for separator in "\t,;|")
