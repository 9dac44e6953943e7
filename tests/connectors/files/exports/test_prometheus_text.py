import pytest

from tests.connectors.files.exports.conftest import LATENCY, LOAD, TIMES, assert_is_the_frame

SERIES = {r'job="a \"b\"", zone="1"': LATENCY, 'job="c"': LOAD}
NAMES = r'up{job="a \"b\"",zone="1"}', 'up{job="c"}'


@pytest.mark.parametrize(
    ("title", "point"),
    [
        ("up{{{labels}}} =>", "{value} @[{time}]"),
        ("", '{{__name__="up", {labels}}} {value} {time}000'),
        ("# HELP up 1 if so", 'up{{{labels}}} {value} {time} # {{trace="a"}} 1'),
    ],
    ids=["promtool query range", "promtool tsdb dump", "OpenMetrics"],
)
def test_forms(read, title, point):
    lines = []
    for labels, values in SERIES.items():
        lines.append(title.format(labels=labels))
        points = zip(TIMES, values, strict=True)
        lines += [point.format(labels=labels, time=time, value=value) for time, value in points]
    found = read("\n".join(lines))
    assert_is_the_frame(found, NAMES)
    assert found.labels[NAMES[0]] == {"job": 'a "b"', "zone": "1"}


def test_scrapes_with_no_times_and_a_bad_line(read):
    found = read("# TYPE up gauge\nup 1\nload 2.5\n" * 2 + "up one\nup NaN\n")
    assert found.values == {"up": [1, 1, None], "load": [2.5, 2.5]}
    assert "line 7: 'up one' is not a sample" in found.said


@pytest.mark.parametrize(
    "text",
    [
        '{__name__="http.latency", job="a", "service.name"="b"} 2.5 1772409600000',
        'http.latency{job="a", "service.name"="b"} =>\n2.5 @[1772409600]',
        '{"http.latency", job="a", "service.name"="b"} =>\n2.5 @[1772409600]',
        '{"http.latency",job="a","service.name"="b"} 2.5 1772409600.000',
    ],
)
def test_names_with_dots_as_prometheus_3_writes_them(read, text):
    found, name = read(f"{text}\n"), 'http.latency{job="a",service.name="b"}'
    assert found.values == {name: [2.5]}
    assert found.labels[name] == {"job": "a", "service.name": "b"}
