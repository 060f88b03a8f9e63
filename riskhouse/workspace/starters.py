"""A commented study file to start from."""

import re
from pathlib import Path

from riskhouse.messages import msg
from riskhouse.models.kinds import KINDS
from riskhouse.results import RiskhouseError
from riskhouse.text import quoted, suggestion
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.saving import save_study, unsaved_study
from riskhouse.workspace.schemas import write_schemas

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
    """Write a kind's starter as a new study, and return its path."""
    kind = kind.replace("-", "_")
    if kind not in KINDS:
        raise RiskhouseError(
            msg(
                "kind.no_starter",
                "There is no kind of study {kind}. {advice}",
                kind=quoted(kind),
                advice=suggestion(kind, KINDS),
            )
        )
    definition = unsaved_study(layout, name, _EXAMPLE_LINE.sub("", KINDS[kind].starter))
    write_schemas(layout)
    return save_study(layout, definition)
