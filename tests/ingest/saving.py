"""One small synthetic log, and the ways to save and read it."""

import csv
import io
import tomllib

import xlsxwriter

from riskhouse.ingest.mappings.mapping import Mapping
from riskhouse.ingest.mappings.reader import read_mapped

COLUMNS = 'columns = { incident_id = "Ref", occurred_on = "Date", cause = "Cause", fatalities = "Killed" }'
LOG = [
    ["Ref", "Date", "Cause", "Killed", "Site"],
    ["007", "2021-03-05", "Corrosión", "0", "North"],
    ["008", "2021-03-25", 'Digger, 30" pipe', "2", "South"],
    ["009", "2022-11-01", "Landslide", "", "North"],
]


def as_csv(rows, separator=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def as_xlsx(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "m/d/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return content.getvalue()


def mapping(keys=COLUMNS, table="incidents"):
    return Mapping.model_validate(tomllib.loads(f'name = "own"\nfiles = "*"\ntable = "{table}"\n{keys}'))


def read(content, keys=COLUMNS, table="incidents"):
    content = as_csv(content) if isinstance(content, list) else content
    return read_mapped(content.encode() if isinstance(content, str) else content, mapping(keys, table))


def findings(export):
    return {check.name: check.finding for check in export.checks if check.finding}
