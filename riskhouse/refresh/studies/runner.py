"""Studies are recomputed, in the order of their links, where an input has changed."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import polars as pl

from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.study.schema import Study
from riskhouse.models.core.tables import STUDY_WARNINGS
from riskhouse.models.kinds import RESULT_TABLES
from riskhouse.models.studies import StudyResults, compute_study
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.studies.cache import tidy_cache
from riskhouse.refresh.studies.inputs import StudyRow, StudyWaitingError, check_references, hash_of_inputs, lineage
from riskhouse.refresh.studies.model_inputs import model_inputs
from riskhouse.refresh.studies.named_files import NamedFiles
from riskhouse.refresh.studies.simulations import simulation_lineage
from riskhouse.refresh.studies.study_files import StudyFile, in_order_of_links, read_studies
from riskhouse.refresh.studies.team_criteria import CriteriaFile
from riskhouse.results import Level
from riskhouse.text import unexpected
from riskhouse.warehouse.archive import Archive, sha256_of
from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.study_results import replace_results
from riskhouse.warehouse.tables import STUDIES, STUDY_INPUTS
from riskhouse.workspace.layout import Layout

_TABLES_OF_A_STUDY = (*(result.name for result in RESULT_TABLES), STUDY_INPUTS.name)

ReasonToWait = Callable[[Path, Study | None], str | None]
"""Why a study file, or a file that it names, is not ready to be read."""


class Replay(NamedTuple):
    """What is known of a run that is being made again, by study."""

    held_back: Mapping[str, StudyRow]
    """Those that were not current."""
    layouts: Mapping[str, Layout]
    """Where the files are that each one named."""


class StudyRunner:
    def __init__(
        self, layout: Layout, draft: Draft, archive: Archive, journal: Journal, replay: Replay | None = None
    ) -> None:
        self._replay, self._is_rehearsal = replay or Replay({}, {}), archive.dry_run and replay is None
        self._layout, self._draft, self._archive, self._journal = layout, draft, archive, journal
        self._criteria = CriteriaFile(layout, archive, journal)
        self._files = read_studies(layout, self._criteria.team)
        self._before = {row["study"]: row for row in draft.rows("SELECT * EXCLUDE run_id FROM studies")}
        self._done: dict[str, StudyRow] = {}
        self._waiting: set[str] = set()

    @property
    def studies(self) -> list[Study]:
        return [file.study for file in self._files.values() if file.study]

    def run_all(self, reason_to_wait: ReasonToWait = lambda _path, _study: None) -> None:
        for name in sorted(self._before.keys() - self._files.keys()):
            for table in _TABLES_OF_A_STUDY:
                self._draft.retire(table, "study", name)
            # With no study left, nothing can fail a check. That is more often a drive not mounted than meant.
            level: Level = "info" if self._files else "warning"
            self._journal.say_once(level, f"studies/{name}.toml", "the file is gone, so its results moved to history.")
        for name in in_order_of_links(self._files):
            self._done[name] = row = self._run(self._files[name], reason_to_wait)
            was_stale = self._before.get(name, {}).get("state") == "stale"
            if was_stale != (row["state"] == "stale"):
                self._draft.mark_stale(name, not was_stale)
        self._draft.sync(STUDIES.name, "study", list(self._done.values()))
        if not self._archive.dry_run:
            tidy_cache(self._layout, self._files)

    def _run(self, file: StudyFile, reason_to_wait: ReasonToWait) -> StudyRow:
        before = self._before.get(file.name, {})
        has_results = before.get("inputs_sha256") is not None
        row = {
            "study": file.name,
            "kind": before["kind"] if has_results else file.kind,
            "study_sha256": None if file.content is None else sha256_of(file.content),
            "inputs_sha256": before.get("inputs_sha256"),
            "computed_run_id": before.get("computed_run_id"),
        }
        try:
            if recorded := self._replay.held_back.get(file.name):
                row["study_sha256"] = recorded["study_sha256"]
                raise (StudyWaitingError if recorded["state"] == "waiting" else StudyRefusedError)(recorded["message"])
            if reason := reason_to_wait(file.path, file.study):
                raise StudyWaitingError(reason)
            if file.content is not None:
                self._archive.add(file.content, file.shown, "study")
            return {**row, **self._bring_up_to_date(file, row), "state": "current", "message": None}
        except StudyWaitingError as error:
            self._waiting.add(file.name)
            self._journal.say("waiting", file.shown, str(error))
            state, message = "waiting", str(error)
        except StudyRefusedError as error:
            self._journal.say("error", file.shown, *error.problems)
            state, message = "refused", str(error)
        if has_results:
            self._journal.say("warning", file.shown, "its last good results are kept, marked stale.")
        return {**row, "state": "stale" if has_results else state, "message": message}

    def _bring_up_to_date(self, file: StudyFile, row: StudyRow) -> StudyRow:
        if file.problems or file.study is None or file.content is None:
            raise StudyRefusedError(*file.problems)
        check_references(file.study, {name: other.kind for name, other in self._files.items()})
        named = NamedFiles(self._replay.layouts.get(file.name, self._layout), file.study)
        inputs = [
            *lineage(self._draft, file.study, file.shown, row["study_sha256"], self._done, self._waiting),
            *simulation_lineage(self._draft, file.study),
            *named.lineage(),
            *self._criteria.lineage(file.study),
        ]
        if hash_of_inputs(inputs) == row["inputs_sha256"]:
            named.keep(self._archive)  # which may have lost them
            return {}
        self._journal.progress(f"Computing {file.name}")
        frames = model_inputs(
            self._layout,
            self._draft,
            file.name,
            file.study,
            named,
            self._journal.progress,
            rehearsal=self._is_rehearsal,
        )
        results = guarded_compute(file.study, frames)
        named.keep(self._archive)
        results[STUDY_INPUTS.name] = pl.DataFrame(inputs)
        for table in _TABLES_OF_A_STUDY if row["inputs_sha256"] else results:
            replace_results(self._draft, table, file.name, results.get(table))
        self._draft.keep_codes(results.messages)
        self._journal.computed.append(file.name)
        self._journal.say("info", file.shown, "computed.")
        self._journal.say("warning", file.shown, *results[STUDY_WARNINGS.name]["warning"])
        return {"kind": file.kind, "inputs_sha256": hash_of_inputs(inputs), "computed_run_id": self._draft.run_id}


def guarded_compute(study: Study, inputs: Inputs) -> StudyResults:
    """A fault of ours refuses this study alone."""
    try:
        return compute_study(study, inputs)
    except StudyRefusedError:
        raise
    except (Exception, pl.exceptions.PanicException) as error:
        raise StudyRefusedError(unexpected(error)) from error
