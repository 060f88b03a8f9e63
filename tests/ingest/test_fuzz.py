"""A damaged file is loaded with every row accounted for, or refused with a code. FUZZ_ROUNDS makes it run longer."""

import io
import os
import random
import zipfile
from functools import partial

import pytest

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.formats import read_export
from riskhouse.ingest.mappings.starter import starter_mapping
from riskhouse.messages import code_of
from tests.ingest.mappings.samples import KM, MERGED, STACKED, TWO_ROWS, as_parquet
from tests.ingest.publishers import samples as publishers
from tests.ingest.publishers.samples import FORM_2002
from tests.ingest.saving import COLUMNS, LOG, as_csv, as_xlsx, read
from tests.samples import MILEAGE_CSV, incidents_csv, reports

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "25"))
PIECES = [*'",;|\t\n\r -:.\\*^$[{}]0', "", "\0", "\uff19", "가", "2021", "1e999", "9" * 30, "n/a", "\n\n", "time"]


def built_in(content):
    return read_export(content)[1]


SAMPLES = {
    "phmsa": (incidents_csv(reports(4)), built_in),
    "phmsa 2002": (FORM_2002, built_in),
    "mileage": (MILEAGE_CSV, built_in),
    "fra": (publishers.fra_csv(2016, weeks=3), built_in),
    "korail": (publishers.KORAIL, built_in),
    "eurostat": (publishers.EUROSTAT_VICTIMS, built_in),
    "eurostat traffic": (publishers.EUROSTAT_TRAFFIC, built_in),
    "log": (as_csv(LOG), read),
    "log without ids": (as_csv(LOG, "\t"), partial(read, keys=COLUMNS.replace('incident_id = "Ref", ', ""))),
    "json": ('[{"Ref": 7, "Date": "2021-03-05", "Cause": "Ice", "Killed": 0, "At": {"km": [1.5]}}]', read),
    "parquet": (as_parquet(), read),
    "xlsx": (as_xlsx(Log=LOG), read),
    "years down": (
        "Traffic\nYear;Km\n2021;1.234,5\n2022;7\n",
        partial(read, keys=KM + 'below = "Traffic"', table="exposure"),
    ),
    "years across": (as_csv(MERGED), partial(read, keys=TWO_ROWS, table="accident_statistics")),
    "stacked": (
        as_csv(STACKED),
        partial(read, keys='header_rows = "year"\nbelow = "Trains"', table="accident_statistics"),
    ),
}


def damaged(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.8:
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
            for name in old.namelist():
                new.writestr(name, damaged(old.read(name), chance) if "sheet1" in name else old.read(name))
        return packed.getvalue()
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(content) + 1)
        piece = chance.choice([chance.choice(PIECES).encode(), content[chance.randrange(at + 1) : at][:40]])
        content = content[:at] + piece + content[at + chance.choice([0, 0, 1, 1, 3, 12, 60]) :]
    return content


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "seeds", [pytest.param(range(2), id="first"), pytest.param(range(2, ROUNDS), id="rest", marks=pytest.mark.long)]
)
def test_a_damaged_file_is_refused_or_accounts_for_every_row(name, seeds):
    sample, reader = SAMPLES[name]
    sample = sample.encode() if isinstance(sample, str) else sample
    assert reader(sample).rejected.is_empty()
    for seed in seeds:
        content = damaged(sample, random.Random(f"{name} {seed}"))
        try:
            starter_mapping(content, "file.csv")
            export = reader(content)
        except FileRefusedError as error:
            assert str(error).endswith((".", "?"))
            assert code_of(str(error)), error
            continue
        except BaseException as error:
            error.add_note(repr(content))
            raise
        accounted = export.rows["row_number"].n_unique() + export.rows_merged + export.rejected.height
        assert export.rows_read == accounted, content
        warnings = [*export.warnings, export.caveat, *(check.finding for check in export.checks)]
        assert [warning for warning in warnings if warning and not code_of(warning)] == []
