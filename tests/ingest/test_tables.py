import gzip
from datetime import UTC, datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cdlda_pipeline.errors import InputError
from tests.ingest.reading import read, write

MOMENTS = [datetime(2025, 3, 4, 0, 20, 30), datetime(2025, 3, 14, 12, 5)]
EXPECTED = [(str(MOMENTS[0]), "007", "Câble coupé"), (str(MOMENTS[1]), "ne 2", "NA")]


def rows(result):
    return list(zip(result.times, result["source"], result["text"], strict=True))


def table(spell=str, separator=",", header=("Occurred On", "NE Name", "Alarm Name")):
    body = [(spell(moment), *row[1:]) for moment, row in zip(MOMENTS, EXPECTED, strict=True)]
    quoted = (
        [f'"{cell}"' if separator in cell else cell for cell in row] for row in [header, *body]
    )
    return [separator.join(row) for row in quoted]


@pytest.mark.parametrize("separator", ",;\t|^~: ")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_any_separator_and_encoding_with_a_title_and_empty_rows(tmp_path, separator, encoding):
    header, first, second = table(separator=separator)
    content = [
        "Alarm history, north",
        "2025-03-20 10:00:00 by admin",
        "",
        header,
        first,
        separator * 2,
        second,
    ]
    result = read(write(tmp_path, "\r\n".join(content).encode(encoding)))
    assert rows(result) == EXPECTED
    assert (result["kind"], result["line"], result.rejects) == (["alarm"] * 2, [5, 7], [])


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M:%S", "%Y%m%dT%H%M%SZ", "%Y%m%d%H%M%S"),
        *("%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%Y %H:%M:%S", "%m/%d/%y %H:%M:%S"),
        *("%d-%b-%Y %H:%M:%S", "%d-%b-%y %H:%M:%S", "%B %d, %Y %I:%M:%S %p", "%b %d %H:%M:%S"),
        *("%a, %d %b %Y %H:%M:%S GMT", "%a %b %d %H:%M:%S UTC %Y", "%d/%b/%Y:%H:%M:%S +0000"),
    ],
)
def test_date_spellings(tmp_path, spelling):
    assert rows(read(write(tmp_path, table(lambda moment: moment.strftime(spelling))))) == EXPECTED


@pytest.mark.parametrize(
    "spell",
    [
        lambda seconds: f"{seconds:.0f}",
        lambda seconds: f"{seconds:.3f}",
        lambda seconds: f"{seconds:.0f}000",
        lambda seconds: f"{seconds:.0f}000000000",
        lambda seconds: f"{seconds / 86_400 + 25_569:.8f}",
    ],
)
def test_times_as_numbers(tmp_path, spell):
    content = table(lambda moment: spell(moment.replace(tzinfo=UTC).timestamp()))
    assert rows(read(write(tmp_path, content))) == EXPECTED


def test_relative_seconds(tmp_path):
    path = write(
        tmp_path, ["alarm_id,device_id,start_timestamp,end_timestamp", "1,2,0,9", "1,2,90,99"]
    )
    assert read(path).times == ["2000-01-01 00:00:00", "2000-01-01 00:01:30"]
    assert "input.time_origin" in read(path).notes
    assert read(path, time_origin="1970-01-01").times[1] == "1970-01-01 00:01:30"
    assert read(path, time_origin="2024-05-01", timezone="+02:00").times[0] == "2024-04-30 22:00:00"


def test_a_small_number_among_epochs_is_an_unset_clock(tmp_path):
    result = read(write(tmp_path, ["time,alarm", "1741083630,a", "31,b", "1741083631,c"]))
    assert result.reasons == {3: "the device's clock was not set"}


def test_day_and_month_that_the_file_does_not_settle(tmp_path):
    path = write(tmp_path, ["time,alarm", "01/02/2025 10:00,a", "02/02/2025 10:00,a"])
    with pytest.raises(InputError, match=r"day and month.*line 2.*01/02/2025.*input.date_order"):
        read(path)
    assert read(path, date_order="dmy").times[0] == "2025-02-01 10:00:00"
    assert read(path, date_order="mdy").times[0] == "2025-01-02 10:00:00"


def test_date_and_time_in_two_columns_and_messages_for_alarms(tmp_path):
    result = read(write(tmp_path, ["Date,Time,Host,Level,Message", "2025-03-04,10:20:30,a,err,x"]))
    assert rows(result) == [("2025-03-04 10:20:30", "a", "x")]
    assert (result["kind"], result["severity"]) == (["syslog"], [3])


def test_a_column_named_utc_ignores_the_zone_setting(tmp_path):
    path = write(tmp_path, table(header=("Time (UTC)", "node", "alarm")))
    assert rows(read(path, timezone="Asia/Tokyo")) == EXPECTED


def test_the_time_at_which_an_alarm_was_raised_is_chosen(tmp_path):
    content = ["Clear Time,Alarm Raised Time,Source Device,Name", "1741083690,1741083630,a,x"]
    assert rows(read(write(tmp_path, content))) == [("2025-03-04 10:20:30", "a", "x")]


def test_unusual_columns_are_asked_for_and_can_be_set(tmp_path):
    path = write(tmp_path, table(header=("wann", "wo", "was")))
    with pytest.raises(InputError, match=r"input.columns.timestamp.*'wann', 'wo', 'was'"):
        read(path)
    columns = {"timestamp": "wann", "source": "wo", "text": "was"}
    assert rows(read(path, columns=columns)) == EXPECTED
    assert read(path, columns=columns, kind="syslog")["kind"] == ["syslog"] * 2
    with pytest.raises(InputError, match=r"input.columns.source=ort"):
        read(path, columns=columns | {"source": "ort"})


def test_a_bad_row_spoils_no_other(tmp_path):
    at = "2025-03-04 10:20:30"
    content = [
        "time,host,message",
        f'{at},a,"two',
        'lines, ""quoted"""',
        f'{at},b,"never closed',
        f'{at},c,"fine"',
        "time,host,message",
        f"{at},d,one,cell too many",
        "soon,e,no time",
        f"{at},f,",
        *[f"{at},g,fine"] * 3,
        at,
    ]
    result = read(write(tmp_path, content))
    assert result["text"] == ['two\nlines, "quoted"', *["fine"] * 4]
    assert list(result.reasons) == [4, 7, 8, 9, 13]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "times",
    [
        pa.array(MOMENTS, pa.timestamp("ns")),
        pa.array(MOMENTS, pa.timestamp("ms", "Asia/Tokyo")),
        pa.array([moment.replace(tzinfo=UTC).timestamp() * 1000 for moment in MOMENTS]),
    ],
)
def test_parquet(tmp_path, times, pack):
    names = pa.array([row[2] for row in EXPECTED]).dictionary_encode()
    file = pa.BufferOutputStream()
    pq.write_table(pa.table({"ts": times, "node": ["007", "ne 2"], "alarm": names}), file)
    assert rows(read(write(tmp_path, pack(file.getvalue().to_pybytes())))) == EXPECTED


def test_every_sheet_of_a_workbook(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Exported by the night shift"])
    for moment, (_, source, name) in zip(MOMENTS, EXPECTED, strict=True):
        sheet = workbook.create_sheet()
        for row in (["Alarms"], [], ["Raised", "Node", "Alarm"], [moment, source, name]):
            sheet.append(row)
    workbook.save(tmp_path / "export")
    result = read(tmp_path / "export")
    assert rows(result) == EXPECTED
    assert "left out" in result.notes


@pytest.mark.parametrize("content", [b"PAR1 and no more", b"PK\x03\x04 and no more"])
def test_a_damaged_container_gets_a_message(tmp_path, content):
    with pytest.raises(InputError, match=r"sw9.log"):
        read(write(tmp_path, content))


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("Time (UTC+08:00)", "2025-03-04 18:20:30"),
        ("Time (GMT -3:30)", "2025-03-04 06:50:30"),
        ("Time (UTC)", "2025-03-04 11:20:30 CET"),
        ("Resolved Time,Detected Time", "2025-03-04 11:00:00,2025-03-04 10:20:30"),
        ("Closed Time,Send Time", "2025-03-04 11:00:00,2025-03-04 10:20:30"),
        ("Date,Time", "2025-03-04 00:00:00,10:20:30"),
        ("Date,Hour", "2025-03-04,10:20:30"),
        ("Date Raised,Time Raised", "2025-03-04,10:20:30"),
    ],
)
def test_the_header_says_when_an_alarm_began(tmp_path, names, cells):
    result = read(write(tmp_path, [f"{names},Node,Problem", f"{cells},n1,LOS"]))
    assert (result.times, result["text"]) == (["2025-03-04 10:20:30"], ["LOS"])


def test_dates_without_a_time_of_day_are_reported(tmp_path):
    path = write(tmp_path, ["Date,Uhr,Node,Alarm", "2025-03-04,10:20:30,n1,LOS"])
    assert "midnight was assumed" in read(path).notes
    result = read(path, columns={"timestamp": "Uhr"})
    assert (result.times, "midnight" in result.notes) == (["2025-03-04 10:20:30"], False)
