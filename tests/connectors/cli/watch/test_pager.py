import json
from datetime import datetime

import pytest

from tests.connectors.cli.conftest import START, bare, next_line, steps, timed
from tests.support.incidents import pods

INCIDENTS = ("--incidents", "--format", "jsonl", "--false-alarm-interval", "1e9")
HEADER = "time,pod,shelf,latency\n"


@pytest.fixture(scope="module")
def rows():
    """Six pods on two shelves, in time order. Four step at about sample 400, for an hour."""
    values = pods(6, 600)
    for pod in range(4):
        values[pod, 406 - 2 * pod : 460] += 20
    return [
        f"{START + 60 * at},pod-{pod},{('top', 'low')[pod % 2]},{values[pod, at]:.2f}\n"
        for at in range(600)
        for pod in range(6)
    ]


def test_each_turn_has_the_documented_fields(changemon, saved, rows):
    path = saved(HEADER + "".join(rows))
    result = changemon("watch", path, *INCIDENTS)
    first, *growth, last = result.records
    assert [first["status"], last["status"]] == ["opened", "resolved"]
    assert {turn["status"] for turn in growth} == {"grew"}
    assert len({turn["id"] for turn in result.records}) == 1
    assert datetime.fromisoformat(last["since"]).timestamp() == START + 60 * 400
    assert first["since"] <= first["time"] < last["time"]
    assert "pod-3" in last["series"][0]
    alerts = changemon("watch", path, *INCIDENTS[1:]).records
    assert set(last["alerts"]) == {alert["id"] for alert in alerts}
    assert "1 incident opened; 1 resolved" in result.err


def test_a_file_sorted_by_pod_gives_the_same_turns(changemon, saved, rows, monkeypatch):
    monkeypatch.setattr("connectors.files.reader._MOST_BLOCK_BYTES", 4096)
    by_pod = sorted(rows, key=lambda row: row.split(",")[1])
    one, other = (
        changemon("watch", saved(HEADER + "".join(r)), *INCIDENTS) for r in (rows, by_pod)
    )
    assert one.records == other.records != []


@pytest.mark.parametrize("cut", [300, 404, 430, 463, 480])
def test_runs_that_share_state_give_the_turns_of_one(changemon, saved, rows, tmp_path, cut):
    whole = changemon("watch", saved(HEADER + "".join(rows)), *INCIDENTS).records
    flags, parts = (*INCIDENTS, "--state", tmp_path / "state"), []
    for end in (6 * cut, len(rows), len(rows)):
        parts += changemon("watch", saved(HEADER + "".join(rows[:end])), *flags).records
    assert parts == whole


def test_group_by_takes_a_column_that_is_no_key(changemon, saved, rows):
    turns = changemon("watch", saved(HEADER + "".join(rows)), *INCIDENTS, "--group-by", "Shelf")
    ends = [turn for turn in turns.records if turn["status"] == "resolved"]
    assert sorted(turn["group"]["shelf"] for turn in ends) == ["low", "top"]
    assert all(turn["message"].startswith("2 of 3 pods of ") for turn in ends)


def test_without_dates_turns_have_samples(changemon, saved):
    path = saved(bare(steps([10, 30])))
    opened, settled = changemon("watch", path, *INCIDENTS, "--settle-after", "4h").records
    assert (opened["time"], opened["samples"]["since"]) == (None, 400)
    assert settled["samples"]["time"] == opened["samples"]["time"] + 240
    assert "since sample 400" in changemon("watch", path, "--incidents").out


def test_a_pipe_tells_of_an_incident_at_once(spawn):
    process = spawn("watch", "-", *INCIDENTS)
    process.stdin.write(timed(steps([10, 30])[:430]).encode())
    assert json.loads(next_line(process.stdout))["status"] == "opened"


def test_fail_on_change_goes_by_the_incidents(changemon, saved):
    for levels, status in ([10, 30], 3), ([10], 0):
        path = saved(timed(steps(levels)))
        assert changemon("watch", path, *INCIDENTS, "--fail-on-change").status == status


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--incidents", "--group-by", "zone"], "no series has the label 'zone'. They have"),
        (["--group-by", "pod"], "--group-by only goes with --incidents or --report"),
        (["--incidents", "--false-page-interval", "nan"], "must be a number of samples above 1"),
        (["--incidents", "--settle-after", "soon"], "is not a duration"),
        (["--report", "page.png"], "must end in .html"),
        (["--report", "nowhere/page.html"], "its folder is missing"),
    ],
)
def test_bad_flags(changemon, saved, rows, flags, complaint):
    result = changemon("watch", saved(HEADER + "".join(rows)), *flags)
    assert (result.status, result.out) == (2, "")
    assert complaint in result.err
