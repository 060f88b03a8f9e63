import json

from riskhouse import RefreshReport
from riskhouse.messages import codes_in, msg
from riskhouse.results import Message
from riskhouse.schedule.worker import report_from_json, report_to_json


def test_a_report_keeps_its_codes_and_studies_between_processes():
    text = msg("test.outer", "Refused: {problem}", problem=msg("test.inner", "too long."))
    messages = (Message("error", "studies/line.toml", text, study="line"), Message("info", "a.csv", "plain"))
    report = RefreshReport(messages, ("a.csv",), ("line",), 3)
    received = report_from_json(json.loads(json.dumps(report_to_json(report))))
    assert received == report
    assert [(list(codes_in(message.text)), message.study) for message in received.messages] == [
        (["test.outer", "test.inner"], "line"),
        ([], None),
    ]
