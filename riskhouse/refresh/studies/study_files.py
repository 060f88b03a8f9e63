"""The study files of a workspace, read, parsed and put in the order of their links."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from riskhouse.ingest import FileRefusedError
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.curves.criteria import TeamCriteria
from riskhouse.models.core.study.schema import Study
from riskhouse.models.kinds import KINDS
from riskhouse.models.studies import parse_study
from riskhouse.text import printable
from riskhouse.workspace.files import parse_toml, read_bytes
from riskhouse.workspace.layout import Layout


@dataclass
class StudyFile:
    name: str
    path: Path
    shown: str
    content: bytes | None = None
    kind: str | None = None
    study: Study | None = None
    problems: tuple[str, ...] = ()


def read_studies(layout: Layout, team: TeamCriteria) -> dict[str, StudyFile]:
    files: dict[str, StudyFile] = {}
    for path in layout.study_files():
        file = read_study(path, layout.shown(path), team)
        if twin := files.get(file.name):
            file.problems = (f"{twin.shown} has the same name. Rename one of them.",)
        files[file.name] = file
    return files


def read_study(path: Path, shown: str, team: TeamCriteria) -> StudyFile:
    file = StudyFile(printable(path.stem), path, shown)
    try:
        file.content = read_bytes(path)
        keys = parse_toml(file.content)
        file.kind = next((kind for kind in KINDS if kind == keys.get("kind")), None)
        file.study = parse_study(keys, team)
    except FileRefusedError as error:
        file.problems = (str(error),)
    except StudyRefusedError as error:
        file.problems = error.problems
    return file


def in_order_of_links(files: dict[str, StudyFile]) -> list[str]:
    """Each study after those it links to. The studies of a cycle are marked as refused."""
    links = {
        name: sorted({link.study for link in file.study.links().values()} & files.keys()) if file.study else []
        for name, file in files.items()
    }
    while True:
        try:
            return list(TopologicalSorter(links).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            for name in cycle:
                files[name].problems = (f"its links run in a circle: {' -> '.join(cycle)}. Link to a rate study.",)
                links[name] = []
