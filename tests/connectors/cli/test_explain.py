import numpy as np
import pytest

from tests.connectors.cli.conftest import START, bare, steps
from tests.support.incidents import pods
from tests.support.prometheus import ScriptedApi, serving

AT = "2026-03-02T16:50"  # sample 1010


@pytest.fixture
def table(saved):
    values = pods(5, 1200)
    values[0, 1000:] += 40
    values[1, 1000:] += 8
    values[2, :1000] = np.nan
    values[3, 1008] += 5
    rows = (f"{START + 60 * at},{','.join(map(str, row))}\n" for at, row in enumerate(values.T))
    return saved("time,paged,slight,young,spiked,calm\n" + "".join(rows))


def test_each_series_has_its_value_what_was_usual_and_what_held_it_back(changemon, table):
    done = changemon("explain", table, "--at", AT, "--min-change", "50%", "--format", "jsonl")
    found = {record["series"]: record for record in done.records}
    assert list(found)[:3] == ["paged", "slight", "spiked"]
    assert {record["time"] for record in done.records} == {f"{AT}:00Z"}
    held = {name: record["held_by"] for name, record in found.items() if record["held_by"]}
    assert held == {"slight": "filter", "young": "learning"}
    assert (found["paged"]["value"], found["paged"]["usual"]) == pytest.approx((80, 40), abs=3)
    assert found["spiked"]["nearness"] > found["calm"]["nearness"]
    *_, turn = changemon(
        "watch", table, "--min-change", "50%", "--incidents", "--format", "jsonl"
    ).records
    assert (found["paged"]["incident"], found["paged"]["alert"]) == (turn["id"], *turn["alerts"])


def test_it_says_where_the_group_or_the_wait_held_an_alert_back(changemon, table, saved):
    assert (
        "had not lasted long enough" in changemon("explain", table, "--at", AT, "--for", "1h").out
    )
    values = pods(40, 1200)
    values[0, 1000:] += 2.5
    path = saved("".join(",".join(map(str, row)) + "\n" for row in values.T), "many.csv")
    first = changemon("explain", path, "--at", "1100").out.splitlines()[0]
    assert first.endswith("that was too little to page a group of its size")


def test_a_nightly_job_is_called_routine(changemon, saved):
    values = np.array(steps([50], 6 * 1440))
    for day in range(2, 6):
        values[day * 1440 + 20 * day :][:60] += 40
    path = saved("".join(f"{START + 60 * at},{value}\n" for at, value in enumerate(values)))
    done = changemon("explain", path, "--at", START + 60 * (5 * 1440 + 115), "--period", "0")
    assert "so it is routine" in done.out


def test_a_query_is_replayed_up_to_that_time(changemon):
    values = steps([10, 30], 1000)
    with serving(ScriptedApi(0, ({}, lambda time: values[(time - START) // 60]))) as url:
        query = ("--prometheus", url, "--query", "x", "--since", "10h")
        assert "level up" in changemon("explain", *query, "--at", AT).out
        before, after = (changemon("watch", *query, "--until", t) for t in ("2026-03-02 16:00", AT))
    assert (before.out, after.out.count("level up")) == ("", 1)
    assert "in 600 samples" in after.err


@pytest.mark.parametrize(
    ("at", "complaint"), [("-1", "no series has a sample"), ("soon", "nor a time")]
)
def test_a_bad_time(changemon, saved, at, complaint):
    done = changemon("explain", saved(bare(steps([10]))), f"--at={at}")
    assert (done.status, complaint in done.err) == (2, True)
