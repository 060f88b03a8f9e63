"""The text files of FDS and Pathfinder, as they are really left."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.fds.evacuation import read_occupant_export
from riskhouse.ingest.fds.folder import find_runs
from riskhouse.ingest.fds.input_file import Device, read_input_file
from riskhouse.ingest.fds.series_file import read_series_file
from riskhouse.ingest.fds.simulation import distinct_names
from tests.ingest.fds.samples import OCCUPANTS

NAN = float("nan")
FORTRAN = 's,C,C\nTime,"A","B"\n 0.000E+000, 2.000E+001,-1.500E-003\n 1.000E+001, 3.125E+002, 4.000E+001\n'


def read(text, encoding="utf-8"):
    return read_series_file(text.encode(encoding))


@pytest.mark.parametrize(
    "text",
    [
        's,C\nTime,"A, b"\n0,20.5\n10,1030.25',
        's,C\r\nFDS Time,"A, b"\r\n 0.0E+000, 2.05E+001\r\n 1.0E+001, 1.03025E+003\r\n\r\n',
        "s;C\rTime;A, b\r0;20,5\r10;1.030,25\r",
        "sep=;\ns;C;;\nTime;A, b;;\n0,00E+00;2,05E+01;;\n10;1030,25;;\n;;;\n",
        "s\tC\nTime\tA, b\n0\t20.5\n10\t1,030.25\n",
        '"s","C"\n"Time","A, b"\n"0","20,5"\n"10","1030,25"\n',
        's,C\nTime,"A, b"\n0,20.5\n10,"1,030.25"\n',
        's,C\nTime,"A, b"\n0,2.05D+01\ns,C\nTime,"A, b"\n10,1.03025+003\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_reads_the_same_however_it_was_saved(text, encoding):
    file = read(text, encoding)
    assert (file.ids, file.units, file.warnings) == (["A, b"], ["C"], [])
    assert (file.time_s.tolist(), file.values.tolist()) == ([0, 10], [[20.5, 1030.25]])


def test_names_in_a_code_page_and_the_zero_bytes_of_a_crash():
    assert read("s,C\nTime,케이블\n0,1\n\0\0\0\0001,2\n", "cp949").ids == ["케이블"]


@pytest.mark.parametrize("cell", ["NaN", " Infinity", "-Inf", "**********", ""])
def test_a_missing_value_is_never_a_number(cell):
    file = read(f"s,C\nTime,A\n0,1.5-101\n1,{cell}\n2,90\n")
    np.testing.assert_array_equal(file.values, [[1.5e-101, NAN, 90]])
    assert "A at 1 s" in file.warnings[0]


@pytest.mark.parametrize("length", range(len(FORTRAN) + 1))
def test_a_file_cut_anywhere_gives_only_true_values(length):
    file = read(FORTRAN[:length])
    steps = (length >= FORTRAN.index("\n 1.0")) + (length >= len(FORTRAN) - 1)
    assert file.time_s.tolist() == [0, 10][:steps]
    if steps:
        assert file.values.tolist() == [[20, 312.5][:steps], [-0.0015, 40][:steps]]


@given(st.lists(st.integers(0, 12), min_size=1, max_size=25))
def test_after_restarts_the_later_run_wins(times):
    expected = []
    for value, time in enumerate(times):
        expected = [row for row in expected if row[0] < time] + [(time, value)]
    file = read("s,C\nTime,A\n" + "".join(f"{time},{value}\n" for value, time in enumerate(times)))
    assert list(zip(file.time_s, file.values[0], strict=True)) == expected
    assert bool(file.warnings) == (len(expected) < len(times))


@pytest.mark.parametrize(
    ("ending", "values"),
    [
        (" 1.000E+001,        NaN\n 2.000E+001, 4.5", [20, NAN]),
        (" 1.000E+001, 1.500-101\n 2.000E+001, 4.500E+0", [20, 1.5e-101]),
        (" 1.000E+001, 1.500-101", [20, 1.5e-101]),
        ("10,4.5E+", [20]),
        (" 1.000E+001, 4.500E\n 1.000E+001, 3.000E+001\n", [20, 30]),
    ],
)
def test_a_cut_line_among_other_oddities(ending, values):
    np.testing.assert_array_equal(read("s,C\nTime,A\n 0.000E+000, 2.000E+001\n" + ending).values, [values])


@pytest.mark.parametrize("step_s", [0.3, 1, 4])
def test_times_that_a_spreadsheet_rounded_lose_no_row(step_s):
    time_s = np.arange(0, 1200, step_s)
    file = read("s,C\nTime,A\n" + "".join(f"{at_s:.2E},{row}\n" for row, at_s in enumerate(time_s)))
    assert file.values[0].tolist() == list(range(len(time_s)))
    assert np.diff(file.time_s).min() > 0
    assert file.time_s == pytest.approx(time_s, rel=0.007)
    assert ["rounded" in warning for warning in file.warnings] == [True]


def test_a_line_that_a_restart_ran_into_is_left_out():
    file = read("s,C,C\nTime,A,B\n0,1,2\n1,3, 4.0E+0 2,5,6\n3,7,8\n4,9\n5,1,1\n")
    assert file.time_s.tolist() == [0, 3, 5]
    assert "line 4" in file.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Time,A\n0,1\n", "row of units"),
        ("s,C\nTime,A,B\n0,1,2\n", "1 units above 2 names"),
        ("s,C\nTime,A\n0,1\n1,hot\n", 'line 4, column A: "hot"'),
        ("s;C\nTime;A\n0;1,5\n1;1.030\n", 'line 4, column A: "1.030"'),
        ("s,C\nTime,A\n0,1\nNaN,2\n", "line 4 has no time"),
        ("s,C\nTime,A\n0,20,5\n1,30,5\n2,40,5\n", "decimal mark"),
    ],
)
def test_what_cannot_be_read_is_refused(text, words):
    with pytest.raises(FileRefusedError, match=words):
        read(text)


@given(st.lists(st.sampled_from(["A", "A (2)", "A (3)", "B"])))
def test_repeated_names_become_distinct_and_the_first_keeps_its_own(names):
    distinct = distinct_names(names)
    assert len(set(distinct)) == len(names)
    assert all(distinct[names.index(name)] == name for name in names)


def test_the_input_file():
    given = read_input_file(
        """&HEAD CHID="a/b" TITLE='it & that' / a remark with ' in it
        // &MISC TMPA=99 /
        &MISC TMPA=31. / &TIME T_END=1 /
        &time t_end = 6.0D2 ! minutes/10
        /
        &PROP ID='gauge', QUANTITY='GAUGE HEAT FLUX' /
        &DEVC ID='g', PROP_ID='gauge', XYZ(1:3)=2*1.5,,3 /
        &DEVC XBP=0,10,1,1,2,2, POINTS=3, ID='co', QUANTITY='VOLUME FRACTION', SPEC_ID='CARBON MONOXIDE' /
        &DEVC ID='mean', XB=0,2,0,4,0,6 /
        &TAIL /
        &DEVC ID='late' /"""
    )
    assert (given.chid, given.title, given.ambient_c, given.end_s) == ("a/b", "it & that", 31, 600)
    assert given.devices == [
        Device("g", "GAUGE HEAT FLUX", (1.5, 1.5, 3)),
        *(Device(f"co-{n}", "CARBON MONOXIDE VOLUME FRACTION", (x, 1, 2)) for n, x in ((1, 0), (2, 5), (3, 10))),
        Device("mean", None, (1, 2, 3)),
    ]


@pytest.mark.parametrize(
    ("files", "names"),
    [
        ("x_1_devc.csv", ["x_1"]),
        ("x_1_devc.csv x_2_devc.csv x_3_devc.csv x_hrr.csv", ["x"]),
        ("x_1_devc.csv x.fds=x", ["x"]),
        ("x_1_devc.csv x_2_devc.csv a.fds=x_1 b.fds=x_2", ["x_1", "x_2"]),
        ("x_1_devc.csv x_2_devc.csv x_1_hrr.csv x_2_hrr.csv", ["x_1", "x_2"]),
        ("x_devc.csv x_2_devc.csv x.fds=x", ["x", "x_2"]),
        ("x_devc.csv x_1_devc.csv x_2_devc.csv", ["x", "x_1", "x_2"]),
        ("renamed_devc.csv renamed.fds=x", ["x"]),
        ("results.csv results_mass.csv", ["results"]),
    ],
)
def test_a_runs_name(tmp_path, files, names):
    for name, _, chid in (file.partition("=") for file in files.split()):
        (tmp_path / name).write_text(f"&HEAD CHID='{chid}' /" if chid else FORTRAN)
    assert sorted(run.name for run in find_runs(tmp_path, list(tmp_path.iterdir()))) == names


@pytest.mark.parametrize(
    "text",
    [
        OCCUPANTS,
        OCCUPANTS.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        OCCUPANTS.replace(",", ", "),
        f"sep=,\n{OCCUPANTS},,,,,\n",
    ],
)
def test_occupants_keep_their_highest_dose_and_an_unknown_one_is_not_zero(text):
    export = read_occupant_export(text)
    assert export.occupants.select("occupant", "dose", "dose_is_complete", "got_out", "distance_m").rows() == [
        ("007", 0.25, False, True, 2.5),
        ("008", None, False, True, 1),
        ("009", 0.125, True, False, 0),
    ]
    assert [name in said for name, said in zip(("008", "007", "009"), export.warnings, strict=True)] == [True] * 3


def test_an_occupant_export_that_is_cut_or_damaged():
    assert "cut short" in read_occupant_export(OCCUPANTS + '3.000000,2,"009",0.000000,"Hall",0.1').warnings[0]
    with pytest.raises(FileRefusedError, match=r'line 6, column \*FED_TOTAL\*: "high"'):
        read_occupant_export(OCCUPANTS.replace("0.250000", "high"))
    with pytest.raises(FileRefusedError, match="line 6 lacks its time"):
        read_occupant_export(OCCUPANTS.replace('1.000000,0,"007"', ',0,"007"'))


def test_an_occupant_export_in_feet_and_with_a_second_dose():
    export = read_occupant_export("t,id,name,distance,FED,*FED_TOTAL*\ns,,,ft,,\n0,0,a,10,0.1,0.4\n")
    assert export.occupants.select("distance_m", "dose").row() == pytest.approx((3.048, 0.4))
    with pytest.raises(FileRefusedError, match='distances are in "yd"'):
        read_occupant_export(OCCUPANTS.replace('"m"', '"yd"'))
