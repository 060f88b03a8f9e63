"""Tell the webhook of each run that changed a verdict or a SIL.

The only note kept is the last run that it was told of. Notices are made from the warehouse's history, so none is lost,
wherever a refresh is killed. One that was killed just after a delivery repeats it.
"""

from pathlib import Path

from riskhouse.refresh.journal import Journal
from riskhouse.text import unexpected
from riskhouse.warehouse.reading import open_published
from riskhouse.warehouse.run_records import RunRecords
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.schedule_settings import ScheduleSettings
from riskhouse.workspace.state_files import read_state, write_state
from riskhouse.workspace.urls import TransferError, filled_in


def mark_start(layout: Layout, plan: ScheduleSettings) -> None:
    """Before anything is published: a new webhook hears of this refresh, and of none before."""
    if plan.webhook:
        latest, told = max([0, *_runs(layout), *RunRecords(layout.archive).run_ids]), _last_told(layout)
        # Runs that were told of are gone where both warehouse and archive were put back from a backup.
        write_state(_notes_of(layout), {"last_run_told": latest if told is None else min(told, latest)})
    elif not plan.problems and layout.settings.exists():
        _notes_of(layout).unlink(missing_ok=True)


def send_notices(layout: Layout, plan: ScheduleSettings, journal: Journal) -> None:
    """In the order of the runs, so one that fails holds back the later ones."""
    if plan.webhook is None:
        return
    told = _last_told(layout) or 0
    for run_id in (run_id for run_id in _runs(layout) if run_id > told):
        try:
            _tell(layout, plan.webhook.url, run_id, journal)
        except Exception as error:  # the run is published, and must be reported as such
            reason = error if isinstance(error, TransferError) else unexpected(error)
            journal.say(
                "warning", "webhook", f"it was not told of run {run_id}: {reason} The next refresh tries again."
            )
            return
        write_state(_notes_of(layout), {"last_run_told": run_id})


def _tell(layout: Layout, url: str, run_id: int, journal: Journal) -> None:
    from riskhouse.refresh.webhook.payload import notice_of, post

    with open_published(layout.warehouse) as reader:
        notice = notice_of(reader, run_id, layout.root.name)
    if notice:
        journal.progress("Telling the webhook")
        post(filled_in(url), notice)
        journal.say("info", "webhook", f"told of run {run_id}.")


def _runs(layout: Layout) -> list[int]:
    if not layout.warehouse.exists():
        return []
    with open_published(layout.warehouse) as reader:
        return [row["run_id"] for row in reader.rows("SELECT run_id FROM runs ORDER BY run_id")]


def _last_told(layout: Layout) -> int | None:
    told = read_state(_notes_of(layout)).get("last_run_told")
    return told if isinstance(told, int) else None


def _notes_of(layout: Layout) -> Path:
    return layout.state_folder / "webhook.json"
