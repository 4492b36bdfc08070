"""The report in headless Chromium, offline. Every test also fails on an error or a request."""

import shutil
from contextlib import contextmanager

import pytest

from cdlda_pipeline.report.html import write_report
from tests.report.warehouse import make_warehouse

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect

MARKUP = "</script><img src=x onerror=alert(1)><a href='#x'>{{7*7}}</a><!--\"\x1b"
SHOWN = MARKUP.replace("\x1b", "\\x1b")
SECOND_FAULT = "#event-1-at-20240301T050000"


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("no browser: install chromium and put it on PATH")
    expect.set_options(timeout=30_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    @contextmanager
    def opened(connection, anchor="", **options):
        path = tmp_path_factory.mktemp("report") / "report.html"
        write_report(connection, path)
        trouble = []
        with browser.new_context(offline=True, **options) as context:
            page = context.new_page()
            page.on("console", lambda said: said.type == "error" and trouble.append(said.text))
            page.on("pageerror", trouble.append)
            page.on("dialog", trouble.append)
            local = (path.as_uri(), "data:", "blob:")
            page.on("request", lambda ask: ask.url.startswith(local) or trouble.append(ask.url))
            page.goto(path.as_uri() + anchor)
            yield page
        assert trouble == []

    return opened


def labels(page):
    return page.locator("#list .label")


def lanes(page):
    return page.locator("#timeline-chart .annotation-text")


def visit_every_view(page):
    for name in ("Events", "Trust", "Message types", "Incidents"):
        page.locator("nav").get_by_text(name, exact=True).click()
        expect(page.locator("nav [aria-current]")).to_have_text(name)
        for chart in page.locator(".chart:visible").all():
            expect(chart.locator(".main-svg").first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_from_the_list_to_raw_lines_and_the_event(opened):
    with opened(make_warehouse()) as page:
        expect(page.locator("h1:visible")).to_have_text("213 lines came down to 3 incidents")
        expect(labels(page)).to_have_text(["BGP down on edge2"] * 2 + ["Fan failed"])
        marks = [row.locator(".new").count() for row in page.locator("#list li").all()]
        assert marks == [0, 1, 1]
        labels(page).first.click()
        assert page.url.endswith(SECOND_FAULT)
        severest, first, *_ = page.locator(".lines li:visible").all()
        expect(severest).to_contain_text("%LINK-3-UPDOWN")
        expect(first).to_contain_text("net.log:106")
        expect(first).to_contain_text("Mar 01 05:00:03 edge1 %BGP-5-ADJCHANGE: neighbor 106 Down")
        expect(page.locator("tr:visible")).to_contain_text(["edge1", "edge2"])
        page.get_by_role("link", name="signature and history").click()
        expect(page.locator(".bars li:visible").first).to_contain_text("98%")
        page.get_by_role("link", name="Trust").click()
        for part in ("no time", "Too many rejects", "0.9%", "input.year", "chosen"):
            expect(page.locator("#trust")).to_contain_text(part)


def test_filters_by_text_source_and_time(opened):
    with opened(make_warehouse()) as page:
        for field, value, count in [
            ("text", "FAN", 1),
            ("text", "changed state", 2),
            ("text", "neighbor 106", 1),
            ("text", "nothing like it", 0),
            ("source", "edge1", 2),
            ("source", "core", 1),
            ("from", "2024-03-01T04:00", 2),
            ("to", "2024-03-01T05:00", 1),
        ]:
            page.fill(f"[name={field}]", value)
            expect(labels(page)).to_have_count(count)
            page.get_by_role("button", name="Clear").click()
            expect(labels(page)).to_have_count(3)
        page.select_option("[name=order]", "latest")
        expect(labels(page).first).to_contain_text("Fan failed")


def test_the_timeline_folds_routine_zooms_and_leads_to_an_incident(opened):
    with opened(make_warehouse()) as page:
        expect(lanes(page)).to_have_text(
            ["BGP down on edge2", "Fan failed", "Messages per 5 minutes"]
        )
        page.check("#routine")
        expect(lanes(page)).to_contain_text(["Backup", "Chatter"])
        area = page.locator("#timeline-chart .nsewdrag").first.bounding_box()
        page.mouse.move(area["x"] + 0.45 * area["width"], area["y"] + 20)
        page.mouse.down()
        page.mouse.move(area["x"] + 0.55 * area["width"], area["y"] + 20, steps=3)
        page.mouse.up()
        expect(labels(page)).to_have_count(1)
        expect(lanes(page).last).to_have_text("Messages per minute")
        bar = page.locator("#timeline-chart .point path").first.bounding_box()
        page.mouse.move(bar["x"] + bar["width"] / 2, bar["y"] + bar["height"] / 2)
        expect(page.locator(".hovertext")).to_contain_text("05:00")
        page.mouse.down()
        page.mouse.up()
        expect(page.locator(SECOND_FAULT)).to_be_visible()
        page.go_back()
        page.locator("#timeline-chart .nsewdrag").first.dblclick(position={"x": 5, "y": 5})
        expect(labels(page)).to_have_count(3)


def test_a_link_opens_one_incident_even_without_scripts(opened):
    with opened(make_warehouse(), SECOND_FAULT, java_script_enabled=False) as page:
        assert page.locator(".view:visible").count() == 1
        assert "neighbor 106 Down" in page.inner_text(".view:visible")


def test_markup_in_logs_stays_text_on_a_phone(opened):
    phone = {"width": 360, "height": 740}
    with opened(make_warehouse(hostile=MARKUP), viewport=phone) as page:
        expect(lanes(page).nth(1)).to_contain_text("Fan failed</script><")
        visit_every_view(page)
        labels(page).last.click()
        expect(page.locator(".raw:visible").first).to_contain_text(f"failed{SHOWN}")
        assert page.locator("img, a[href='#x'], svg a").count() == 0


def test_no_incident_at_all(opened):
    with opened(make_warehouse(incidents=False)) as page:
        expect(page.locator("h1:visible")).to_have_text("No incidents in 213 lines")
        visit_every_view(page)
