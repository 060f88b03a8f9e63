"""riskhouse.toml as one class, for its schema. A refresh checks its parts one by one, so that a fault stays local."""

from pydantic import Field

from riskhouse._schedule.plan import Feed, Schedule, Webhook
from riskhouse.ingest.export import TableName
from riskhouse.ingest.mapping import Mapping
from riskhouse.models.schema import Section


class Source(Feed, Mapping):
    table: TableName | None = None  # type: ignore[assignment]  # a built-in source has none


class SettingsFile(Section):
    source: list[Source] = Field(default_factory=list)
    schedule: Schedule | str | None = None
    webhook: Webhook | str | None = None
