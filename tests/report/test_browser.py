"""The report in headless Chromium, offline. Every test also fails on an error or a request."""

import shutil
from contextlib import contextmanager
from itertools import combinations
from types import SimpleNamespace

import pytest

from cdlda_pipeline.report import html
from cdlda_pipeline.report.drawing import WIDTH, draw
from cdlda_pipeline.report.fragments import svg
from cdlda_pipeline.report.html import write_report
from tests.report.warehouse import add_cause_and_recovery, make_warehouse

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect

MARKUP = "</script><img src=x onerror=alert(1)><a href='#x'>{{7*7}}</a><!--\"\x1b"
SHOWN = MARKUP.replace("\x1b", "\\x1b")
PATIENCE_MS = 180_000  # a busy machine takes long to load the charting library
SECOND_FAULT = "#incident-14"
SECOND_FAULT_BY_EVENT = "#event-1-at-20240301T050000"
LINK = "Link edge1 - edge2 down"


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("no browser: install chromium and put it on PATH")
    expect.set_options(timeout=PATIENCE_MS)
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
            context.set_default_timeout(PATIENCE_MS)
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
    for name in ("Families", "Offenders", "Events", "Trust", "Incidents"):
        page.locator("nav").get_by_text(name, exact=True).click()
        expect(page.locator("nav [aria-current]")).to_have_text(name)
        check_view(page)
    page.get_by_role("link", name="Message types against time").click()
    check_view(page)
    page.go_back()


def check_view(page):
    expect(page.locator(".view:visible")).to_have_count(1)
    for chart in page.locator(".chart:visible").all():
        expect(chart.locator(".main-svg").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_from_the_list_to_the_story_its_lines_and_the_event(opened):
    with opened(add_cause_and_recovery(make_warehouse())) as page:
        expect(page.locator("h1:visible")).to_have_text("213 lines came down to 3 incidents")
        expect(labels(page)).to_have_text(["Fan stopped", LINK, LINK])
        rows = page.locator("#list li")
        assert [row.locator(".tag").all_inner_texts() for row in rows.all()] == [
            ["open", "new"],
            [],
            ["new"],
        ]
        expect(rows.nth(1)).to_contain_text("for 55 s · root edge1 Gi0/1 · 2 sources · Link down")
        expect(rows.first).to_contain_text("for 1 h 35 min")  # open up to the last line
        rows.nth(1).click()
        assert page.url.endswith(SECOND_FAULT)
        story = page.locator(SECOND_FAULT)
        expect(story.locator(".facts dd")).to_have_text(
            [
                "2024-03-01 05:00",
                "edge1 Gi0/1",
                "cleared at 05:00:55, after 55 s",
                "2 sources, 42 messages",
                "Link down",
                "once, last on 2024-03-01 01:00",
                "once before",
            ]
        )
        expect(story.get_by_role("link", name="2024-03-01 01:00")).to_have_attribute(
            "href", "#incident-11"
        )
        expect(story.locator(".steps li")).to_contain_text(
            ["Configured from console", "edge2 joins in", "10.0.0.1 recovers", "state to up"]
        )
        expect(story.locator(".drawing .root")).to_have_text("edge1")
        expect(story.locator(".drawing text")).to_have_text(["Gi0/1", "10.0.0.1", "edge1", "edge2"])
        expect(story.locator(".drawing")).to_contain_text("it logged first")
        port, session = story.locator(".conditions details").all()
        track, bar = (port.locator(each).bounding_box() for each in (".track", ".track i"))
        assert bar["width"] / track["width"] == pytest.approx(52 / 60, abs=0.02)
        expect(session.locator(".track i")).to_have_count(2)
        port.locator("summary").click()
        expect(port.locator(".raw:visible")).to_contain_text(["neighbor 106 Down", "state to up"])
        expect(port).to_contain_text("net.log:106")
        story.get_by_text("More of its lines").click()
        expect(page.locator(".lines li:visible").first).to_contain_text("%LINK-3-UPDOWN")
        page.get_by_role("link", name="signature and history").click()
        expect(page.locator("#event-1 .bars li").first).to_contain_text("98%")
        page.get_by_role("link", name="family 21").click()
        expect(page.locator("#family-21")).to_be_visible()
        page.get_by_role("link", name="Trust").click()
        for part in ("no time", "Too many rejects", "0.9%", "input.year", "chosen"):
            expect(page.locator("#trust")).to_contain_text(part)


def test_from_a_family_and_an_offender_to_their_incidents(opened):
    with opened(make_warehouse(), "#families") as page:
        page.get_by_role("link", name="Link down").click()
        family = page.locator("#family-21")
        for part in ("call the carrier", "Usual time to clear56 s", "98%", "2 times"):
            expect(family).to_contain_text(part)
        family.get_by_role("link", name="2024-03-01 05:00").click()
        expect(page.locator(SECOND_FAULT)).to_be_visible()
        page.get_by_role("link", name="Offenders").click()
        ports, _, by_incidents, by_time = page.locator("#offenders table").all()
        expect(ports).to_contain_text("edge1 Gi0/1 - edge2 Gi0/2")
        expect(by_incidents.locator("b")).to_have_text(["edge1", "core2"])
        expect(by_time.locator("b")).to_have_text(["core2", "edge1"])
        by_incidents.get_by_role("link", name="2", exact=True).click()
        expect(labels(page)).to_have_text([LINK, LINK])


def test_packed_pages_are_opened_and_searched_and_old_links_hold(opened, monkeypatch):
    monkeypatch.setattr(html, "_MOST_UNPACKED", 0)
    with opened(make_warehouse(hostile=MARKUP), SECOND_FAULT_BY_EVENT) as page:
        expect(page.locator(SECOND_FAULT)).to_be_visible()
        for anchor, shown in [
            ("event-1-at-20240301T005800", "#incident-11"),  # its start has moved since
            ("event-1-at-20240301T030000", "#event-1"),
            ("event-3-at-20240301T020000", "#event-3-at-20240301T020000"),
            ("incident-16", "#incident-16"),
            ("incident-99", "#missing"),
        ]:
            page.evaluate("anchor => { location.hash = anchor }", anchor)
            expect(page.locator(shown)).to_be_visible()
        assert page.locator("img, a[href='#x']").count() == 0
        page.reload()
        page.fill("[name=text]", "neighbor 106")
        expect(labels(page)).to_have_count(1)
        page.fill("[name=text]", f"failed{SHOWN}")
        expect(labels(page)).to_contain_text(["Fan stopped"])


def test_filters(opened):
    with opened(make_warehouse()) as page:
        for field, value, count in [("family", "21", 2), ("state", "open", 1)]:
            page.select_option(f"[name={field}]", value)
            expect(labels(page)).to_have_count(count)
            page.get_by_role("button", name="Clear").click()
        page.get_by_role("button", name="More filters").click()
        for field, value, count in [
            ("text", "FAN", 1),
            ("text", "changed state", 2),
            ("text", "neighbor 106", 1),
            ("text", "nothing like it", 0),
            ("root", "edge1 gi0/1", 2),
            ("root", "edge2", 0),
            ("source", "edge2", 2),
            ("source", "core", 1),
            ("from", "2024-03-01T04:00", 2),
            ("to", "2024-03-01T05:00", 1),
        ]:
            page.fill(f"[name={field}]", value)
            expect(labels(page)).to_have_count(count)
            page.get_by_role("button", name="Clear").click()
            expect(labels(page)).to_have_count(3)
        page.select_option("[name=order]", "earliest")
        expect(labels(page).last).to_contain_text("Fan stopped")


def test_the_timeline_folds_routine_zooms_and_leads_to_an_incident(opened):
    with opened(make_warehouse()) as page:
        expect(lanes(page)).to_have_text(["Link down", "Fan", "Messages per 5 minutes"])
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
        page.wait_for_timeout(600)  # or the drag and this click would be one double click
        page.mouse.down()
        page.mouse.up()
        expect(page.locator(SECOND_FAULT)).to_be_visible()
        page.go_back()
        page.locator("#timeline-chart .nsewdrag").first.dblclick(position={"x": 5, "y": 5})
        expect(labels(page)).to_have_count(3)


@pytest.mark.parametrize("anchor", [SECOND_FAULT, SECOND_FAULT_BY_EVENT])
def test_a_link_opens_one_incident_even_without_scripts(opened, anchor):
    with opened(make_warehouse(), anchor, java_script_enabled=False) as page:
        assert page.locator(".view:visible").count() == 1
        assert "neighbor 106 Down" in page.inner_text(".view:visible")


def test_markup_in_logs_stays_text_on_a_phone(opened):
    phone = {"width": 360, "height": 740}
    with opened(make_warehouse(hostile=MARKUP), viewport=phone) as page:
        expect(lanes(page).nth(1)).to_contain_text("Fan</script><")
        visit_every_view(page)
        labels(page).first.click()
        check_view(page)
        expect(page.locator(".raw:visible").first).to_contain_text(f"failed{SHOWN}")
        expect(page.locator(".facts:visible")).to_contain_text("still open after 1 h 35 min")
        page.locator(".conditions:visible summary").click()
        check_view(page)
        for anchor in ("family-22", "event-2"):
            page.evaluate("anchor => { location.hash = anchor }", anchor)
            expect(page.locator(f"#{anchor} .bars .raw")).to_contain_text(f"failed{SHOWN}")
            check_view(page)
        assert page.locator("img, a[href='#x'], svg a").count() == 0


@pytest.mark.parametrize("others", [1, 7, 8])
def test_long_names_in_a_drawing_are_whole_and_apart(browser, others):
    names = [f"Interconnect-0N{number:03}" for number in range(others + 1)]
    occurrence = SimpleNamespace(root_source=names[0], sources=names, source_count=len(names))
    drawn = draw(occurrence, SimpleNamespace(evidence=SimpleNamespace(joins=[])), {})
    with browser.new_page() as page:
        style = "text { font: 12px sans-serif; text-anchor: middle }"
        page.set_content(f"<style>{style}</style>{svg(drawn)}")
        boxes = page.locator("text").evaluate_all(
            "all => all.map(e => e.getBBox()).map(b => [b.x, b.y, b.x + b.width, b.y + b.height])"
        )
    assert all(left >= 0 and right <= WIDTH for left, _, right, _ in boxes)
    for one, other in combinations(boxes, 2):
        assert any(one[n + 2] <= other[n] or other[n + 2] <= one[n] for n in (0, 1))


def test_no_incident_at_all(opened):
    with opened(make_warehouse(incidents=False)) as page:
        expect(page.locator("h1:visible")).to_have_text("No incidents in 213 lines")
        expect(page.locator("#incidents")).to_contain_text("cdlda explain --source")
        visit_every_view(page)
