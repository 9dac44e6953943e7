import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.fleet import Fleet
from connectors.formats.naming import series_name
from connectors.service.monitor_section import MonitorSection
from connectors.source.presets import PRESETS
from connectors.source.series_options import split_name
from tests.support.fleets import steps

RATE = 'rate(x{code=~"[45].."}[5m]){job="api",pod="web-1"}'


def options_for(*overrides, **options):
    return MonitorSection(overrides=overrides, **options).options_for


@pytest.mark.parametrize(
    ("override", "series", "matches"),
    [
        ({"series": RATE}, RATE, True),
        ({"series": 'rate(x{code=~"[45].."}[5m])*'}, RATE, True),
        ({"series": 'rate(*[5m]){*pod="web-[12]"}'}, RATE, True),
        ({"series": 'rate(*[5m]){*pod="web-[34]"}'}, RATE, False),
        ({"series": "rate(*[1h])*"}, RATE, False),
        ({"series": "disk-[5m]"}, "disk-m", True),
        ({"series": "disk-[!a]"}, "disk-a", False),
        ({"labels": {"job": "api", "pod": "web-*"}}, RATE, True),
        ({"labels": {"job": "api", "pod": "db-*"}}, RATE, False),
        ({"labels": {"code": "*"}}, RATE, False),
        ({"labels": {"code": 500}}, 'x{code="500"}', True),
        ({"labels": {"path": "/a[0]"}}, 'x{path="/a[0]"}', True),
        ({"series": "sum*", "labels": {"job": "api"}}, RATE, False),
    ],
)
def test_an_override_matches_by_name_and_by_labels(override, series, matches):
    assert options_for(override | {"order": 1})(series) == ({"order": 1} if matches else {})


@given(st.dictionaries(st.sampled_from(["a", "b_1", "k8s.pod"]), st.text('{}",=\\\né a')))
def test_a_name_gives_back_its_labels(labels):
    assert split_name(series_name("sum(x)", labels)) == ("sum(x)", labels)


def test_an_override_that_no_series_gets_is_complained_of():
    choose = options_for({"series": "db.*"}, {"series": "db.errors"}, {"labels": {"job": "ap"}})
    choose("db.errors")
    choose(RATE)
    told = [complaint.partition(" applies")[0] for complaint in choose.complaints()]
    assert told == ["the override for 'db.errors'", "the override for job='ap'"]


def test_the_more_particular_setting_wins():
    override = {"series": "b", "preset": "errors", "min_change": "5"}
    choose = options_for(override, min_change="1%", order=2)
    assert choose("a") == {"min_change": "1%", "order": 2}
    assert choose("a", preset="requests") == PRESETS["requests"] | {"order": 2}
    assert choose("b", preset="requests") == PRESETS["errors"] | {"order": 2, "min_change": 5}


def test_an_override_that_cannot_go_with_a_querys_preset_replaces_it():
    choose = options_for({"series": "a", "kinds": ["dynamics"]})
    assert choose("a", preset="latency") == {"kinds": ["dynamics"]}


@pytest.mark.parametrize(
    ("preset", "reported"),
    [
        ("requests", {30, 130, 300}),
        ("errors", {300}),
        ("latency", {130, 300}),
        ("resources", {115, 130, 300}),
    ],
)
def test_a_preset_reports_only_moves_that_matter(preset, reported):
    def alerts(level):
        return Fleet(options_for(preset=preset), 1).feed_many("x", None, steps(100, level))

    assert {level for level in (30, 106, 115, 130, 300) if alerts(level)} == reported
