"""What the browser draws and says, against the samples."""

from contextlib import contextmanager

import numpy as np
import pytest

from connectors.fleet import Fleet
from connectors.incidents import Incidents, Settings, Traces
from connectors.pipeline import Pipeline
from connectors.web.live import LivePage
from connectors.web.report import report
from tests.connectors.web.test_page import spans
from tests.support.browser import visiting
from tests.support.incidents import RARE, START, STEP, feed, pods, released, watched
from tests.support.prometheus import serving
from tests.support.recordings import recordings

DAY = 1440
FAULT, GAP = slice(7 * DAY, 7 * DAY + 90), slice(7 * DAY + 400, 7 * DAY + 600)
USUAL = 1000 + 600 * np.sin(2 * np.pi * np.arange(8 * DAY) / DAY)


@pytest.fixture(scope="module")
def incidents():
    values = USUAL + 15 * (pods(3, len(USUAL)) - 40)
    values[0, FAULT] *= 0.3
    values[:, GAP] = np.nan
    return watched(values, RARE | {"replica_labels": ["pod"]})[0]


@pytest.fixture
def visit(browser, incidents, tmp_path):
    @contextmanager
    def opened(address="", shown=incidents):
        (tmp_path / "r.html").write_bytes(report([shown], "r"))
        with visiting(browser, f"{(tmp_path / 'r.html').as_uri()}{address}") as page:
            yield page

    return opened


def drawn(page):
    """The first chart's minutes, and its high, low, expected and values."""
    page.wait_for_selector("canvas")
    times, *lines = np.array(page.evaluate("charts.plots[0].data"), float)
    return (times - START) / STEP, *lines


def click_at(page, minute):
    x = page.evaluate(f"charts.plots[0].valToPos({START + STEP * minute}, 'x')")
    page.locator(".u-over").first.click(position={"x": x, "y": 40})
    return page.locator(".why").first.inner_text()


def test_the_expected_line_is_the_normal_day_during_a_fault_and_after_it(visit):
    with visit() as page:
        page.locator("a.card").click()
        minutes, high, low, expected, values = drawn(page)
        during, after = ((minutes >= a) & (minutes < a + 80) for a in (FAULT.start, FAULT.stop + 5))
        assert (during.sum(), after.sum()) == (80, 80)
        assert expected[during | after] == pytest.approx(
            USUAL[minutes[during | after].astype(int)], abs=30
        )
        assert np.all(values[during] < low[during])
        assert np.mean((low <= values)[after] & (values <= high)[after]) > 0.9
        assert ", level down " in click_at(page, FAULT.start + 40)
        assert "; incident " in click_at(page, FAULT.start + 40)
        assert "alert at" not in click_at(page, FAULT.start - 30)


def test_missing_hours_are_a_gap_and_an_old_stretch_says_what_was_kept(visit):
    with visit() as page:
        page.locator(".list a").first.click()
        minutes, *_, values = drawn(page)
        [gap] = minutes[np.isnan(values)]
        assert GAP.start < gap < GAP.stop
        assert click_at(page, gap).endswith("there is no sample.")
        legend = page.get_by_text("only highs and lows kept")
        assert legend.is_visible()
        page.evaluate(f"charts.show([{START + STEP * FAULT.start}, {START + STEP * FAULT.stop}])")
        legend.wait_for(state="hidden")


def test_a_series_links_to_its_incidents_and_stands_beside_its_siblings(visit):
    with visit() as page:
        page.locator(".list a").first.click()
        page.locator("canvas").nth(2).wait_for()
        assert len(set(spans(page))) == 1
        page.locator("a.card").click()
        page.get_by_text("Its id is").wait_for()


def test_the_address_has_the_search_and_the_zoom_and_back_leads_to_both(visit):
    with visit() as page:
        page.get_by_label("Find a series").fill("pod-1")
        page.get_by_text("1 of 3 series").click()
        searched = page.url
        page.locator(".list a").click()
        page.wait_for_selector("canvas")
        page.get_by_label("Zoom in").click()
        zoomed, width = page.url, spans(page)[0]
        page.go_back()
        page.get_by_text("1 of 3 series").wait_for()
    with visit(searched[searched.index("#") :]) as page:
        assert page.get_by_label("Find a series").input_value() == "pod-1"
    with visit(zoomed[zoomed.index("#") :]) as page:
        drawn(page)
        assert spans(page)[0] == pytest.approx(width)


def test_the_eight_digits_that_the_command_prints_find_the_incident(visit, incidents):
    [digits] = [name[:8] for name in incidents.recent]
    with visit(f"#incident={digits}") as page:
        assert f"Its id is {digits}" in page.inner_text("main")
        page.get_by_label("Find a series").fill(digits.upper())
        assert digits in page.locator("a.card").inner_text()


def test_charts_follow_the_system_into_the_dark(visit):
    def stroke():
        return page.evaluate("charts.plots[0].series[4]._stroke").strip()

    with visit() as page:
        page.locator("a.card").click()
        drawn(page)
        light = stroke()
        page.emulate_media(color_scheme="dark")
        page.wait_for_timeout(300)
        assert (light, stroke()) == ("#1f5fbf", "#6ea8ff")


@pytest.mark.parametrize(("level", "step"), [(0, 60), (1e12, 0.01), (1e-9, 86_400)])
def test_every_axis_has_three_ticks_and_no_two_alike(visit, level, step):
    values = level * (1 + 1e-11 * pods(1, 200))
    with visit(shown=watched(values, step=step)[0]) as page:
        page.locator(".list a").click()
        drawn(page)
        for ticks in page.evaluate("charts.plots[0].axes.map((axis) => axis._values)"):
            assert len(set(ticks)) == len(ticks) >= 3


def test_an_absent_series_is_listed_first_and_says_so(visit):
    values = pods(3, 400)
    values[2, 300:] = np.nan
    with visit(shown=watched(values, RARE | {"kinds": ["absent"]})[0]) as page:
        assert "1 absent" in page.inner_text("main")
        page.locator(".list a").first.click()
        page.get_by_text("It has stopped sending samples.").wait_for()
        assert "no samples, since 05:00" in page.inner_text("main")


def test_a_refresh_keeps_the_focus_and_a_page_without_its_service_says_since_when(
    browser, incidents
):
    live, is_up = LivePage(lambda: [incidents], list), [True]

    def answer(request):
        kind, body = live.answer(request.path, request.target.partition("?")[2])
        return (200, body, {"Content-Type": kind}) if is_up else (204, b"")

    with (
        serving(answer) as url,
        visiting(browser, f"{url}/#incident={min(incidents.recent)}") as page,
    ):
        page.get_by_label("Zoom in").focus()
        page.evaluate("go(true)")
        assert page.evaluate("document.activeElement.ariaLabel") == "Zoom in"
        is_up.clear()
        page.evaluate("go(true)")
        assert page.inner_text("#title") == "Out of date"
        assert "has not answered since 20" in page.inner_text("#trouble")
        is_up.append(True)
        page.evaluate("go(true)")
        assert (page.inner_text("#title"), page.is_visible("#trouble")) == ("Live", False)


def test_on_real_servers_the_charts_agree_with_the_sentences(public_data):
    contradicted, still_out = [], []
    for _, _, columns in recordings(public_data / "asd"):
        incidents = Incidents(Settings(), Traces(len(columns)))
        pipeline = Pipeline(Fleet(lambda _: {}, len(columns)), incidents=incidents)
        feed(pipeline, np.array(list(columns.values())), step=300)
        released(pipeline)
        for incident in incidents.recent.values():
            for name, member in incident.members.items():
                rows, first = incidents.lookouts[name].trace.rows(10**6), member.first
                figure, before, after, _ = first.movement
                if first.time < START + 3 * 86_400 or figure != "level" or not first.alert:
                    continue
                at = rows[:, 0].searchsorted(first.time)
                _, _, expected, low, high = rows[at - 5 : at + 1, :5].T
                miss = abs(expected - (before if first.usual is None else first.usual)).min()
                contradicted.append(miss > max(abs(after - before) / 4, (high - low)[-1] / 2))
                if not member.away:
                    at = rows[:, 0].searchsorted(member.active_at)
                    _, values, _, low, high = rows[at - 2 : at + 6, :5].T
                    is_out = abs(values - (high + low) / 2) > 0.75 * (high - low)
                    still_out.append(is_out.mean() > 0.5)
    assert min(len(contradicted), len(still_out)) > 200
    assert np.mean(contradicted) <= 0.02
    assert np.mean(still_out) <= 0.07
