from dataclasses import replace

import pytest
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.parser import text_string_to_metric_families

from connectors.incidents import Settings
from connectors.incidents.signals import Return
from connectors.service import incident_metrics
from connectors.service.incident_metrics import IncidentCollector
from connectors.source.board import Board
from tests.support.incidents import START, STEP, departure


@pytest.fixture
def board():
    return Board(Settings(group_by=("team",)))


def shown(board, source, labels=()):
    board.show(incidents := board.new())
    incidents.labels[source] = dict(labels)
    return incidents


def hear(incidents, *signals, team="web"):
    [source] = incidents.labels
    for signal in signals:
        signal = signal if isinstance(signal, Return) else replace(signal, source=source)
        incidents.hold(incidents.settings.group_name(source, {"team": team}), signal)
    return incidents.release({source: signals[-1].time})


def scraped(board):
    registry = CollectorRegistry()
    registry.register(IncidentCollector([board], "https://example.org/"))
    families = text_string_to_metric_families(generate_latest(registry).decode())
    return {family.name.removeprefix("changemon_incident_"): family.samples for family in families}


def test_its_labels_last_while_its_text_grows_and_its_end_is_shown_for_a_while(board):
    incidents = shown(board, "latency", {"tier": "1"})
    alerts = [departure(f"s{n}", 100 + n, labels={"app": "cart", "pod": f"p{n}"}) for n in (0, 1)]
    [turn] = hear(incidents, alerts[0])
    first = scraped(board)
    hear(incidents, alerts[1])
    grown = scraped(board)
    labels = {"incident": turn.id, "input": "latency", "team": "web", "tier": "1", "instance": ""}
    labels["page"] = "team=web #1"
    assert [(each.labels, each.value) for each in first["open"] + grown["open"]] == [
        (labels, 1)
    ] * 2
    assert (grown["series"][0].value, grown["start_timestamp_seconds"][0].value) == (2, turn.since)
    text = grown["text_timestamp_seconds"][0].labels
    assert text["summary"].startswith("2 of 2 pods of cart, first s0")
    assert text["url"] == f"https://example.org/#incident={turn.id}"

    hear(
        incidents, *(Return(each.series, START + 110 * STEP, [each.alert], None) for each in alerts)
    )
    incidents.release({"latency": START + 150 * STEP})
    assert [sample.value for samples in scraped(board).values() for sample in samples] == [0]
    incidents.release({"latency": START + 300 * STEP})
    assert not any(scraped(board).values())


def test_names_stay_text_and_take_no_label_of_ours(board):
    odd = 'a"\\\n\udc80'
    incidents = shown(board, odd, {"url": "mine", "severity": odd})
    hear(incidents, departure(odd, 100), team=odd)
    [text] = scraped(board)["text_timestamp_seconds"]
    assert text.labels["exported_url"] == "mine"
    assert text.labels["team"] == text.labels["exported_severity"] == 'a"\\\n\\udc80'


def test_a_flood_does_not_take_the_place_of_what_is_already_firing(board, monkeypatch):
    monkeypatch.setattr(incident_metrics, "MOST_SHOWN", 2)
    incidents = shown(board, "x")
    for at, team in enumerate("abc", start=100):
        hear(incidents, departure(team, at), team=team)
    assert [sample.labels["team"] for sample in scraped(board)["open"]] == ["a", "b"]
    board.hide(incidents)
    assert not any(scraped(board).values())
