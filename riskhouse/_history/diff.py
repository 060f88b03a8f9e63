"""What changed between two runs, and because of what."""

import re
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import polars as pl

from riskhouse._history.causes import CAUSES, CRITERIA_FILE, Causes
from riskhouse._history.figures import FIGURES
from riskhouse._history.incidents import changed_incidents, counted_anew
from riskhouse._history.key_results import KEY, key_results, side_by_side
from riskhouse._history.loaded import changed_files, changed_series
from riskhouse._history.outcomes import Diff, Run
from riskhouse._history.runs import find_run, publication_times
from riskhouse._outcomes import RiskhouseError
from riskhouse.warehouse.as_of import rows_at
from riskhouse.warehouse.reading import Reader

_STUDIES = pl.Schema(dict.fromkeys(("study", "kind", "change", "message"), pl.String))
_CAUSES = pl.Schema(
    dict.fromkeys(("study", "cause", "input_type", "name", "before", "after", "through", "detail"), pl.String)
)

Studies = Mapping[str, Mapping[str, Any]]


def diff(reader: Reader, before: Run | None = None, after: Run | None = None, *, most_rows: int | None = 1000) -> Diff:
    """By default the last two runs. `most_rows` limits the lists of data, by source and change; None lifts it."""
    published = publication_times(reader)
    last = find_run(reader, after)
    previous = max((run for run in published if run < last), default=0)
    first = previous if before is None else find_run(reader, before, may_be_empty=True)
    if first > last:
        raise RiskhouseError(f"Run {first} came after run {last}. Name the earlier one first.")
    old, new = (
        {row["study"]: row for row in reader.rows(f"FROM {rows_at('studies', run)} ORDER BY study")}
        for run in (first, last)
    )
    computed = {
        name: [side.get(name, {}).get("computed_run_id") or 0 for side in (old, new)]
        for name in sorted({*old, *new})
        if old.get(name, {}).get("inputs_sha256") != new.get(name, {}).get("inputs_sha256")
    }
    recomputed = {name: runs for name, runs in computed.items() if all(runs)}
    finder = Causes(reader)
    found = [{"study": name, **asdict(cause)} for name, runs in recomputed.items() for cause in finder.of(name, *runs)]
    found += [_first_or_last(name, old, new) for name in computed if name not in recomputed]
    causes = pl.DataFrame(found, _CAUSES).sort("study", maintain_order=True)
    counts, incidents = changed_incidents(reader, first, last, most_rows)
    return Diff(
        before=first,
        after=last,
        before_published_at=published.get(first),
        after_published_at=published[last],
        files=changed_files(reader, first, last),
        incident_counts=counts,
        incidents=incidents,
        counted=counted_anew(reader, first, last, list(recomputed), most_rows),
        series=changed_series(reader, first, last, most_rows),
        studies=_changed_studies(old, new),
        results=_moved_results(reader, first, last, list(computed), causes),
        causes=causes,
    )


def _first_or_last(name: str, old: Studies, new: Studies) -> dict[str, Any]:
    """The cause for a study that has results on one side only."""
    was, now = (side.get(name, {}).get("study_sha256") for side in (old, new))
    if name not in old or name not in new:
        cause, detail = "study", "the study is new" if name in new else "the study was removed"
    elif was != now:
        cause, detail = "study", "the study was edited"
    else:
        obstacle = old[name]["message"]
        is_of_a_study = old[name]["state"] == "refused" and re.search(r"\b[Ll]ink|\.toml", obstacle)
        cause, detail = "study" if is_of_a_study else "data", f"what held it up is gone: {obstacle}"
    return {
        "study": name,
        "cause": cause,
        "input_type": "study_file",
        "name": f"studies/{name}.toml",
        "before": was,
        "after": now,
        "detail": detail,
    }


def _changed_studies(old: Studies, new: Studies) -> pl.DataFrame:
    rows = []
    for name in sorted({*old, *new}):
        was, now = old.get(name), new.get(name)
        if now is None:
            rows.append({**old[name], "change": "removed", "message": None})
        elif was is None:
            rows.append({**now, "change": "added"})
        elif (was["state"], was["message"]) != (now["state"], now["message"]):
            rows.append({**now, "change": now["state"]})
        elif was["inputs_sha256"] != now["inputs_sha256"]:
            rows.append({**now, "change": "recomputed"})
    return pl.DataFrame(rows, _STUDIES)


def _moved_results(reader: Reader, before: int, after: int, studies: list[str], causes: pl.DataFrame) -> pl.DataFrame:
    old, new = (key_results(reader, run, studies) for run in (before, after))
    about = pl.concat([old, new]).group_by("study").agg(pl.last("kind", "stale"))
    moved = side_by_side(old, new).filter("moved").drop("moved").join(about, on="study", maintain_order="left")
    on = ["study", "quantity"]
    moved = moved.join(_reaching(moved.select(on).unique(), causes), on=on, how="left", maintain_order="left")
    ordered = moved.sort(~pl.col("word_changed"), "study", maintain_order=True)
    return ordered.select("study", "kind", pl.exclude(KEY[0], "kind"))


def _reaching(quantities: pl.DataFrame, causes: pl.DataFrame) -> pl.DataFrame:
    """The kinds of cause for each study and quantity. Only what cannot have moved it is ruled out."""
    is_key = pl.col("input_type") == "key"
    is_criterion = (pl.col("name") == CRITERIA_FILE) | (is_key & pl.col("name").str.starts_with("criteri"))
    is_judged = pl.col("quantity").is_in([figure.quantity for figure in FIGURES if figure.judged])
    is_link = is_key & pl.concat_str("before", "after", ignore_nulls=True).str.contains("{ rate", literal=True)
    reaches_link = is_link | pl.col("through").is_not_null() | (is_key & pl.col("name").str.ends_with("name"))
    is_measure = is_key & pl.col("name").str.contains(r"^(measure\[|cost_benefit\.)")
    reaches = (
        pl.when(is_measure)
        .then(pl.col("quantity") == "cost per life")
        .when(quantity="linked rate")
        .then(reaches_link)
        .otherwise(is_judged | ~is_criterion)
    )
    possible = quantities.join(causes, on="study").filter(reaches | ~reaches.any().over("study", "quantity"))
    kinds = pl.col("cause").cast(pl.Enum(CAUSES)).unique().sort().cast(pl.String)
    return possible.group_by("study", "quantity").agg(causes=kinds)
