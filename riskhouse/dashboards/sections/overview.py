"""The three questions of the first page, and the assets in the order in which they need attention."""

import polars as pl

from riskhouse import Status
from riskhouse.dashboards.blocks import Cell
from riskhouse.dashboards.language import tr
from riskhouse.dashboards.navigation import KIND_NAMES, study_link
from riskhouse.dashboards.phrasing import ratio_figure
from riskhouse.dashboards.ranking import STANDINGS, Finding, ranked_assets
from riskhouse.dashboards.sections.change_summary import show_change_summary
from riskhouse.dashboards.sections.findings import marked, show_studies, show_targets, show_verdicts
from riskhouse.dashboards.sections.sources import show_concerns, show_freshness_summary
from riskhouse.dashboards.widgets import badge, caption, columns, folded, heading, notice, table
from riskhouse.dashboards.wording import chance_in_words, few
from riskhouse.warehouse.reading import Reader


def show_overview(reader: Reader, status: Status) -> None:
    """Speaks only of the studies and sources in `status`."""
    if status.studies.is_empty():
        _show_first_steps(status)
        show_concerns(status)
        return
    assets = ranked_assets(reader, status)
    risk, changes, freshness = columns(1, 1, 1)
    with risk:
        heading(tr("What is intolerable, or close to it?"), 2)
        _show_worst(assets, status)
    with changes:
        heading(tr("What changed, and why?"), 2)
        show_change_summary(reader, status.studies["study"].to_list())
    with freshness:
        heading(tr("Is the data fresh?"), 2)
        show_freshness_summary(status)
    if assets:
        _show_ranking(assets, status)
    show_concerns(status)
    if status.verdicts.height:
        show_verdicts(reader, status)
    show_targets(reader, status)
    show_studies(status)


def _show_first_steps(status: Status) -> None:
    notice("info", tr("Three steps fill these pages."), tr("There is no study yet."))
    data = tr("Put incident exports, traffic figures or fire simulations into the workspace's inbox/ folder.")
    notice("acceptable" if status.sources.height else "info", data, "1.")
    study = tr("Describe an asset: rename an example in studies/ to end in .toml, or run `riskhouse new`.")
    notice("info", study, "2.")
    notice("info", tr("Run `riskhouse refresh`. To see a filled workspace first, run `riskhouse demo`."), "3.")


def _show_worst(assets: list[Finding], status: Status) -> None:
    names = {standing: [asset.study for asset in assets if asset.standing == standing] for standing in STANDINGS}
    leads = {
        "intolerable": tr("Intolerable: {count} of {all}.", count=len(names["intolerable"]), all=len(assets)),
        "misses its target": tr("Target missed: {count}.", count=len(names["misses its target"])),
        "close to the limit": tr("Close to the limit: {count}.", count=len(names["close to the limit"])),
        "not known": tr("Not known: {count}.", count=len(names["not known"])),
    }
    if len(names["not judged"]) == len(assets):
        text = tr("A verdict needs a criterion, in a pipeline with people, an event tree with deaths, or a tunnel.")
        notice("info", text, tr("There is no verdict yet."))
    elif not any(names[standing] for standing in leads):
        doubt = tr("But the results are not complete or up to date.") if status.concerns else ""
        notice("warning" if doubt else "acceptable", doubt, tr("Nothing is intolerable, or close to it."))
    for standing, lead in leads.items():
        if names[standing]:
            notice(STANDINGS[standing], few(names[standing]), lead)


def _show_ranking(assets: list[Finding], status: Status) -> None:
    studies = {row["study"]: row for row in status.studies.iter_rows(named=True)}
    has_chances = any(asset.chance is not None for asset in assets)

    def cells(rank: int, asset: Finding) -> dict[str, Cell]:
        kind, state = studies[asset.study]["kind"], studies[asset.study]["state"]
        standing, name = marked(asset.standing, state == "stale"), f"{rank}. {asset.study}"
        return {
            tr("Asset"): study_link(asset.study, kind, name) if kind else name,
            tr("Kind"): kind and tr(KIND_NAMES[kind]).replace(" ", "\N{NO-BREAK SPACE}"),
            tr("Standing"): badge(STANDINGS[asset.standing], standing),
            tr("Times its limit"): None if asset.ratio is None else ratio_figure(asset.ratio),
            **({tr("Chance of exceeding"): chance_in_words(asset.chance)} if has_chances else {}),
            tr("Worst finding"): asset.text,
        }

    heading(tr("Assets, the worst first"))
    data = pl.DataFrame(assets, infer_schema_length=None).with_row_index("rank", 1)
    table(
        (cells(rank, asset) for rank, asset in enumerate(assets, 1)),
        (tr("Kind"), tr("Standing"), tr("Worst finding")),
        data.with_columns(state=pl.Series([studies[asset.study]["state"] for asset in assets])),
    )
    with folded(tr("How the assets are ranked")):
        caption(
            tr(
                "Each asset is ranked by its worst finding: first by its standing, and within a standing by how many "
                "times its own limit it reaches. The limits differ in kind, so the order says where to look first, "
                "and not which asset would kill more people."
            )
        )
        table(
            ({tr("Standing"): badge(STANDINGS[name], tr(name)), tr("Meaning"): text} for name, text in _meanings()),
            (tr("Meaning"),),
        )


def _meanings() -> list[tuple[str, str]]:
    texts = (
        tr("Accidents of some size come more often than a criterion allows."),
        tr(
            "A safety function needs more than SIL 4, or fails more often than is tolerable. Or a target in a fire "
            "zone is damaged even by the smallest pool that was studied, or by a fire that no dike limits."
        ),
        tr(
            "Tolerable, but at a tenth of the limit or more; or a chance of 10% or more that the limit is exceeded. "
            "Or a target in a fire zone is safe only up to a size of pool."
        ),
        tr("The study has no result, a fire's peak is in doubt, or a safety function has too short a field record."),
        tr("Under the limit, and still to be made as low as reasonably practicable (ALARP)."),
        tr("Under a criterion's lower line, or shown to meet its target."),
        tr("The study gives figures, but has nothing to hold them against."),
    )
    return list(zip(STANDINGS, texts, strict=True))
