"""The checks of a study before it is saved: those of a refresh that need no data, and its files' places."""

from riskhouse.messages import about, msg
from riskhouse.models import StudyRefusedError
from riskhouse.refresh.studies.parsing import in_generations, kind_of, parse_definition
from riskhouse.refresh.studies.team_criteria import CriteriaFile
from riskhouse.results import RiskhouseError
from riskhouse.workspace.definitions import StudyDefinition, read_definitions
from riskhouse.workspace.layout import Layout

_OUTSIDE = msg("save.outside", "it lies outside the workspace. Copy the file into the workspace, and name it there.")


def check_definition(layout: Layout, definition: StudyDefinition) -> None:
    """Raise RiskhouseError for faulty keys, a link that cannot be met, or a named file outside the workspace."""
    team, definitions = CriteriaFile(layout).team, read_definitions(layout) | {definition.name: definition}
    upstream, waiting = {}, [definition.name]
    while waiting:
        name = waiting.pop()
        if name in definitions and name not in upstream:
            upstream[name] = parsed = parse_definition(definitions[name], team)
            waiting += [link.study for link in parsed.study.links().values()] if parsed.study else []
    list(in_generations(upstream))  # marks a circle of links
    try:
        study = upstream[definition.name].require_study({name: kind_of(one) for name, one in definitions.items()})
        if outside := [use for use in study.files() if not layout.holds(use.path)]:
            raise StudyRefusedError(*(about(use.key, about(use.path, _OUTSIDE)) for use in outside))
    except StudyRefusedError as error:
        raise RiskhouseError(about(definition.origin, error)) from None
