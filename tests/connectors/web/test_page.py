import json
from urllib.parse import urlencode

import numpy as np
import pytest

from connectors.cli import main
from connectors.web.live import LivePage
from connectors.web.report import report
from tests.support.browser import DESKTOP, PHONE, visiting
from tests.support.incidents import pods, watched

MARKUP = "</script><img src=x onerror=alert(1)>&amp; $style #é"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.html"
    assert main(["demo", "--report", str(path)]) == 0
    return path.as_uri()


def spans(page):
    return page.evaluate("charts.plots.map(({scales: {x}}) => x.max - x.min)")


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_from_the_overview_to_an_incident_and_its_series(browser, demo, viewport):
    with visiting(browser, demo, viewport) as page:
        assert page.locator("a.card .tag").all_inner_texts() == ["open", "open", "resolved"]
        page.get_by_text("30 of 32 pods of checkout").click()
        page.wait_for_selector("canvas")
        assert 'pod="pod-7"' in page.locator("a.name").first.inner_text()
        page.get_by_text("Show more (20 left)").click()
        page.locator("canvas").nth(19).wait_for()
        [whole] = set(spans(page))
        page.get_by_label("Zoom in").click()
        assert spans(page) == [whole / 2] * 20
        assert page.evaluate("document.documentElement.scrollWidth") == viewport["width"]
        page.locator("a.name").first.click()
        page.get_by_text("back to usual: level down").wait_for()


def test_a_series_is_found_by_name_and_zoomed_by_dragging(browser, demo):
    with visiting(browser, demo) as page:
        page.get_by_label("Find a series").fill("SEARCH pod-2")
        page.get_by_text("1 of 46 series").wait_for()
        page.locator(".list a").click()
        box = page.locator(".u-over").bounding_box()
        assert "level down" in page.inner_text("main")
        [whole] = spans(page)
        page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 50)
        assert ", expected " in page.inner_text(".reading")
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 50, steps=3)
        page.mouse.up()
        assert spans(page) == [pytest.approx(whole / 4, rel=0.05)]


def test_names_stay_text_and_young_series_are_said_to_be_learning(browser, tmp_path):
    values = pods(2, 500)
    values[0, 400:] += 20
    values[1, 10:] = np.nan
    incidents, _ = watched(values, labels=lambda pod: {MARKUP: f"{MARKUP}{pod}\udc80"})
    (tmp_path / "r.html").write_bytes(report([incidents], MARKUP))
    with visiting(browser, (tmp_path / "r.html").as_uri()) as page:
        assert page.inner_text("#title") == MARKUP
        assert ". 1 still learning" in page.inner_text("main")
        page.locator("a.card").click()
        page.wait_for_selector("canvas")
        assert f"{MARKUP}={MARKUP}0" in page.inner_text("main")
        assert not page.locator("img").count()


@pytest.mark.end_to_end
def test_ten_thousand_series_put_only_a_screenful_on_the_page(browser, tmp_path):
    incidents, _ = watched(pods(10_000, 2))
    (tmp_path / "r.html").write_bytes(report([incidents], "many"))
    with visiting(browser, (tmp_path / "r.html").as_uri()) as page:
        assert page.locator("main *").count() < 300
        page.get_by_label("Find a series").fill("pod-9999")
        page.get_by_text("1 of 10,000 series").wait_for()


def test_the_live_page_answers_for_every_series_that_it_lists():
    incidents, _ = watched(pods(2, 50), labels=lambda pod: {"pod": ["a&b=/", "\u200b\udc80"][pod]})
    live = LivePage(lambda: [incidents], list)
    listed = json.loads(live.answer("/api/overview", "")[1])["series"]
    answers = [live.answer("/api/series", urlencode({"id": key})) for key, *_ in listed]
    assert [len(json.loads(body)["values"]) for _, body in answers] == [50, 50]
    assert live.answer("/api/series", "id=/other") is live.answer("/api/incident", "") is None
