"""The order of a report: the cover, the findings, what changed, each study, the sources."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from urllib.parse import parse_qs, urlsplit

from riskhouse._outcomes import Progress
from riskhouse.dashboards.blocks import Badge, Block, Cell, Chart, Heading, Link, Table, recording
from riskhouse.dashboards.language import tr
from riskhouse.dashboards.reports import cover
from riskhouse.dashboards.reports.document import Chapter, Part, Report, legible
from riskhouse.dashboards.reports.figures import drawn
from riskhouse.dashboards.reports.glossary import show_methods, show_terms
from riskhouse.dashboards.reports.provenance import show_provenance
from riskhouse.dashboards.reports.scope import Scope
from riskhouse.dashboards.sections.changes import show_changes
from riskhouse.dashboards.sections.overview import show_overview
from riskhouse.dashboards.sections.sources import show_sources
from riskhouse.dashboards.sections.study import KINDS, show_study
from riskhouse.dashboards.widgets import caption, notice
from riskhouse.warehouse.reading import Reader


def compose(reader: Reader, scope: Scope, progress: Progress) -> Report:
    anchors = {study: f"study-{number}" for number, study in enumerate(scope.studies, 1)}

    def chapter(
        anchor: str, title: str, *sections: Callable[[], None], subtitle: str = "", badges: Sequence[Badge] = ()
    ) -> Chapter:
        with recording() as blocks:
            for section in sections:
                section()
        return Chapter(anchor, title, subtitle, badges, list(_parts(blocks, anchor, title, anchors)))

    progress("Drawing the findings")
    status = scope.status
    chapters = [
        chapter(
            "findings",
            tr("Findings"),
            partial(show_overview, reader, status),
            partial(show_changes, reader, studies=() if scope.is_whole else scope.studies),
        )
    ]
    kinds = dict(status.studies.select("study", "kind").rows())
    for number, study in enumerate(scope.studies, 1):
        progress(f"Drawing {study} ({number} of {len(scope.studies)})")
        subtitle = tr(KINDS[kinds[study]].title) if kinds[study] in KINDS else ""
        section = partial(_study, reader, scope, study)
        chapters.append(chapter(anchors[study], study, section, subtitle=subtitle, badges=cover.badges(scope, study)))
    sources = partial(show_sources, reader, status), partial(show_provenance, reader, scope)
    chapters.append(chapter("sources", tr("Sources and credit"), *sources))
    present = set(kinds.values())
    chapters.append(
        chapter("methods", tr("Methods and terms"), partial(show_methods, present), partial(show_terms, present))
    )
    report: Report = legible(cover.with_cover(reader, scope, chapters))
    return report


def _study(reader: Reader, scope: Scope, study: str) -> None:
    if study in scope.linked:
        caption(tr("This study is included because another one in this report rests on it."))
    if scope.rests_on_synthetic(study):
        notice("warning", tr("These results describe no real asset."), tr("Synthetic data."))
    show_study(reader, scope.status, study)


def _parts(blocks: Sequence[Block], anchor: str, title: str, anchors: Mapping[str, str]) -> Iterator[Part]:
    for number, block in enumerate(blocks):
        if isinstance(block, Chart):
            yield drawn(block, title, f"{anchor}-{number}")
        elif isinstance(block, Table):
            rows = [{heading: _linked(cell, anchors) for heading, cell in row.items()} for row in block.rows]
            yield replace(block, rows=rows)
        else:
            title = block.text if isinstance(block, Heading) else title
            yield block


def _linked(cell: Cell, anchors: Mapping[str, str]) -> Cell:
    """A link to a study's page leads to its chapter. No other leads anywhere."""
    if not isinstance(cell, Link):
        return cell
    study = parse_qs(urlsplit(cell.address).query).get("study", [""])[0]
    return Link(cell.text, f"#{anchors[study]}") if study in anchors else cell.text
