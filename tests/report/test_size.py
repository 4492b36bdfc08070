import re

import pytest

from cdlda_pipeline.report import html
from cdlda_pipeline.report.html import write_report
from cdlda_pipeline.store import lines
from tests.report.warehouse import make_crowded_warehouse, make_warehouse


def test_the_file_stays_small_and_says_what_it_left_out(tmp_path):
    # Quotes grow fivefold when they are escaped.
    write_report(make_crowded_warehouse(padding='"' * 300), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert len(page.encode()) < 10_000_000
    assert "came down to 5,000 incidents" in page
    assert "To stay small, this file holds" in page
    strongest, latest = "event-1-at-20240301T000000", "event-500-at-20240304T111900"
    assert f'<section class="view reading" id="{strongest}">' in page
    assert f'<section class="view reading" id="{latest}">' in page


@pytest.mark.parametrize(("most_searched", "with_lines"), [(1000, 3 + 3), (100, 3 + 1)])
def test_in_a_large_home_all_incidents_but_few_jobs_get_lines(
    tmp_path, monkeypatch, most_searched, with_lines
):
    monkeypatch.setattr(lines, "MOST_SEARCHED", most_searched)
    monkeypatch.setattr(html, "_ROUTINE_WITH_LINES", 1)
    write_report(make_warehouse(), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert len(re.findall(r'<section class="view reading" id="event-\d+-at-', page)) == with_lines
