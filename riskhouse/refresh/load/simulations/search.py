"""Find the runs among the inbox's files, among those that the user names, and where runs were loaded from before."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from riskhouse.ingest.fds.folder import FoundRun, find_runs, is_by_product
from riskhouse.refresh.load.simulations.listing import Listing
from riskhouse.workspace.layout import Layout


@dataclass
class Search:
    """The runs that were found, by where they come from."""

    in_inbox: list[FoundRun] = field(default_factory=list)
    explicit: list[FoundRun] = field(default_factory=list)
    followed: list[FoundRun] = field(default_factory=list)
    """The runs outside the inbox that were loaded before."""
    without_output: list[FoundRun] = field(default_factory=list)
    taken: set[str] = field(default_factory=set)
    """The files that belong to a run, or are passed over as its by-products."""


def search(layout: Layout, inbox: Mapping[str, Path], explicit: Mapping[str, Path], known: Iterable[Listing]) -> Search:
    found, runs = Search(), dict[Path, list[FoundRun]]()
    files = {
        shown: path.parent.resolve() / path.name for shown, path in {**inbox, **explicit}.items() if path.is_file()
    }
    inbox_folders = dict.fromkeys(files[shown].parent for shown in inbox if shown in files)
    named = {files[shown] for shown in explicit if shown in files}

    def runs_in(folder: Path) -> list[FoundRun]:
        if folder not in runs:
            runs[folder] = find_runs(folder, files_in(folder))
        return runs[folder]

    for folder in dict.fromkeys(path.parent for path in files.values()):
        for run in runs_in(folder):
            # Any one of its files stands for the whole run.
            if folder in inbox_folders or any(_belongs_to(path, run) for path in named if path.parent == folder):
                if run.has_output:
                    (found.in_inbox if folder in inbox_folders else found.explicit).append(run)
                elif "slice" in run.files.values() or not any(other.has_output for other in runs[folder]):
                    found.without_output.append(run)
    wanted = [*found.in_inbox, *found.explicit, *found.without_output]
    names: dict[Path, list[str]] = {run.folder: [other.name for other in runs[run.folder]] for run in wanted}
    members = {path for folder in names for run in runs[folder] for path in run.files}
    run_folders = names.keys() - {layout.inbox.resolve(), layout.root}
    for shown, path in files.items():
        in_folder_of_run = not run_folders.isdisjoint(path.parents)
        if path in members or (
            (in_folder_of_run or path.parent in names)
            and is_by_product(path, names.get(path.parent, []), in_folder_of_run)
        ):
            found.taken.add(shown)
    for listing in known:
        if (folder := layout.root / listing.folder) not in inbox_folders:
            found.followed += [
                run
                for run in runs_in(folder)
                if run.name == listing.name and run.has_output and run not in found.explicit
            ]
    return found


def _belongs_to(path: Path, run: FoundRun) -> bool:
    return path in run.files or (path.name.startswith(f"{run.name}.") and is_by_product(path, [run.name], False))


def files_in(folder: Path) -> list[Path]:
    try:
        return [path for path in folder.iterdir() if not path.name.startswith((".", "~$")) and path.is_file()]
    except OSError:  # a share that is not mounted now
        return []
