"""riskhouse.toml: the mappings of a team's own files. A fault in one leaves the others in use."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from riskhouse._layout import Layout
from riskhouse._reading_files import parse_toml, read_bytes
from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.formats import built_in
from riskhouse.ingest.mapping import Mapping
from riskhouse.models import StudyRefusedError
from riskhouse.models.rates.units import checked_unit
from riskhouse.models.schema import Section
from riskhouse.models.validation import validated
from riskhouse.models.wording import quoted
from riskhouse.warehouse.archive import Archive


class _Keys(Section):
    source: Annotated[list[dict[str, Any]], Field(max_length=1_000)] = Field(default_factory=list)


class _SourceKeys(Mapping, Section):
    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if built_in(self.name):
            raise ValueError("name is that of a built-in source. Choose another.")
        if self.unit:
            checked_unit(self.unit)
        return self


@dataclass
class Settings:
    mappings: dict[str, Mapping] = field(default_factory=dict)
    refused_names: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)


def read_settings(layout: Layout, archive: Archive) -> Settings:
    settings = Settings()
    if not layout.settings.exists():
        return settings
    try:
        content = read_bytes(layout.settings)
        keys = validated(_Keys, parse_toml(content))
    except FileRefusedError as error:
        return Settings(problems=[str(error)])
    except StudyRefusedError as error:
        return Settings(problems=list(error.problems))
    names = [str(source.get("name", "")).strip() for source in keys.source]
    for number, (name, source) in enumerate(zip(names, keys.source, strict=True), 1):
        try:
            if name and names.count(name) > 1:
                raise StudyRefusedError("it is there twice. Remove or rename one.")
            settings.mappings[name] = validated(_SourceKeys, source)
        except StudyRefusedError as error:
            settings.refused_names |= {name} if name and not built_in(name) else set()
            called = f"source {quoted(name)}" if name else f"source[{number}]"
            settings.problems += [
                text for problem in error.problems if (text := f"{called}: {problem}") not in settings.problems
            ]
    archive.add(content, layout.settings.name, "settings")
    return settings
