import base64
import gzip
import json
import re

import pytest

from cdlda_pipeline.report import contents, html
from cdlda_pipeline.report.html import write_report
from cdlda_pipeline.store import lines
from tests.report.warehouse import make_crowded_warehouse, make_warehouse


def pages_in(report):
    packed = re.search(r'id="packed">(.*?)<', report)[1]
    anchors = json.loads(gzip.decompress(base64.b64decode(packed))) if packed else {}
    return {*anchors, *re.findall(r'<section class="view[^"]*" id="(.*?)"', report)}


def test_the_file_stays_small_and_says_what_it_left_out(tmp_path):
    # Quotes grow fivefold when they are escaped.
    write_report(make_crowded_warehouse(padding='"' * 300), tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text()
    assert len(report.encode()) <= html.MOST_BYTES < 10_000_000
    assert "came down to 5,000 incidents" in report
    assert "To stay small, this file holds" in report
    pages, listed = pages_in(report), re.findall(r'href="#(incident-\d+)"', report)
    strongest, still_open, latest = "incident-1", "incident-2500", "incident-5000"
    assert {strongest, still_open, latest, *listed} <= pages


@pytest.mark.parametrize(("most_searched", "without_lines"), [(1000, 0), (100, 2)])
def test_in_a_large_home_all_incidents_but_few_jobs_get_lines(
    tmp_path, monkeypatch, most_searched, without_lines
):
    monkeypatch.setattr(lines, "MOST_SEARCHED", most_searched)
    monkeypatch.setattr(contents, "_ROUTINE_WITH_LINES", 1)
    write_report(make_warehouse(), tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text()
    assert report.count("the logs were not searched") == without_lines
