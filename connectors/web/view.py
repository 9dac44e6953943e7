"""What the page shows, as JSON: an overview, one incident, and one series."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import orjson

from connectors.alert.wording import printable
from connectors.incidents import Incident, Incidents, wording
from connectors.incidents.explanation import explain
from connectors.incidents.incident import Member
from connectors.incidents.lookout import Lookout
from connectors.incidents.pool import HINT_STEPS
from connectors.incidents.signals import Departure
from connectors.incidents.trace import COLUMNS, EVIDENCE, EXPECTED, HELD, SERIAL, TIME, VALUE, Rows

DIGITS = 3  # kept of a series' whole range
GAP_STEPS = 1.5  # without a sample
MOST_SIBLINGS = 8


def overview(sources: Sequence[Incidents], title: str, notes: Sequence[str] = ()) -> bytes:
    """Open incidents first, then the latest. `notes` say which part of the fleet this is."""
    incidents, series, dated = [], [], True
    for source in sources:
        with source.lock:
            incidents += [_headline(source, each) for each in source.recent.values()]
        for name, lookout in list(source.lookouts.items()):
            series.append([key(lookout.source, name), printable(name), _tag(lookout)])
            dated = dated and lookout.dated
    incidents.sort(key=lambda each: (each["state"] != "open", -each["since"]))
    clock = max((source.time_of() for source in sources), default=None)
    facts = {"title": printable(title), "notes": list(map(printable, notes)), "clock": clock}
    return orjson.dumps(facts | {"dated": dated, "incidents": incidents, "series": series})


def incident(source: Incidents, shown: Incident) -> bytes:
    with source.lock:
        members = list(map(_member, shown.ranked()))
        return orjson.dumps(_headline(source, shown) | {"step": shown.step, "members": members})


def series(lookout: Lookout, incidents: list[Incident], points: int = sys.maxsize) -> bytes:
    """`incidents` are those that it is part of. Lists of changes begin each row with its sample.

    `usual` has the value, the low and the high, and `verdicts` what `explain` says. No line is
    drawn to the samples in `gaps`. Between those of each pair in `thinned`, some were left out.
    """
    trace = lookout.trace
    exact = trace.rows(points) if trace else np.empty((0, COLUMNS))
    rows, name = _rounded(exact), lookout.series.name
    usual = rows[:, EXPECTED:EVIDENCE]
    siblings = sorted(set(lookout.siblings) - {name}, reverse=True)[:MOST_SIBLINGS]
    return orjson.dumps(
        {
            "start": float(rows[0, TIME]) if len(rows) else None,
            "steps": np.diff(rows[:, TIME], prepend=rows[:1, TIME]).round(6).tolist(),
            "values": rows[:, VALUE].tolist(),
            "usual": [[at, *usual[at].tolist()] for at in _changes(usual)],
            "verdicts": _verdicts(lookout, exact, incidents),
            "gaps": _gaps(exact),
            "thinned": _thinned(exact),
            "alerts": [_alert(*each) for each in trace.alerts] if trace else [],
            "incidents": [each.id for each in incidents],
            "siblings": [key(lookout.source, each) for each in siblings],
        }
    )


def incidents_by_series(sources: Iterable[Incidents]) -> dict[str, list[Incident]]:
    found: dict[str, list[Incident]] = {}
    for source in sources:
        with source.lock:
            for each in source.recent.values():
                for name, member in each.members.items():
                    found.setdefault(key(member.first.source, name), []).append(each)
    return found


def key(source: str, name: str) -> str:
    """Names a series among those of all sources."""
    return printable(f"{source}/{name}")


def _tag(lookout: Lookout) -> str | None:
    if any(trip.figure == "absent" for trip in lookout.trips):
        return "absent"
    return None if lookout.series.monitor.has_learnt else "learning"


def _changes(columns: Rows) -> list[int]:
    """The rows that differ from the one before, and the first."""
    columns = np.nan_to_num(columns, nan=np.inf)
    differs = np.any(columns[1:] != columns[:-1], axis=1)
    return list(np.flatnonzero(np.append(len(columns) > 0, differs)).tolist())


def _verdicts(lookout: Lookout, rows: Rows, incidents: list[Incident]) -> list[tuple[int, str]]:
    """They can change only where the state does, at an alert, or as evidence comes and fades."""
    if not len(rows) or not lookout.trace:
        return []
    felt = np.flatnonzero(rows[:, EVIDENCE] >= 0.01)
    alerts = rows[:, TIME].searchsorted([alert.time for alert, _ in lookout.trace.alerts], "right")
    states = np.array(_changes(rows[:, HELD : HELD + 1]))
    places = [states, felt, felt + HINT_STEPS, alerts - 1, alerts]
    found: list[tuple[int, str]] = []
    for at in np.unique(np.concatenate(places).clip(0, len(rows) - 1).astype(int)).tolist():
        verdict = printable(explain(lookout, rows, at, incidents).verdict)
        if not found or verdict != found[-1][1]:
            found.append((at, verdict))
    return found


def _gaps(rows: Rows) -> list[int]:
    """Uneven series have none short of their longest usual pauses."""
    if len(rows) < 3:
        return []
    seconds, samples = np.diff(rows[:, TIME]), np.maximum(np.diff(rows[:, SERIAL]), 1)
    step = np.percentile(seconds / samples, 90)
    return list((np.flatnonzero(seconds > (samples + GAP_STEPS) * step) + 1).tolist())


def _thinned(rows: Rows) -> list[list[int]]:
    """A few neighbours that were kept by chance do not end such a stretch."""
    cuts = np.flatnonzero(np.diff(rows[:, SERIAL]) > 1)
    runs = np.split(cuts, np.flatnonzero(np.diff(cuts) > HINT_STEPS) + 1)
    return [[int(run[0]), int(run[-1]) + 1] for run in runs if len(run)]


def _headline(source: Incidents, shown: Incident) -> dict[str, Any]:
    return {
        "id": shown.id,
        "state": shown.state,
        "flapping": shown.is_flapping,
        "accepted": shown.is_accepted,
        "scope": printable(shown.scope),
        "origin": printable(shown.origin) if len(shown.members) > 1 else None,
        "moved": wording.origin_moved(shown),
        "worst": wording.far_worse(shown),
        "recovery": wording.recovery(shown),
        "since": shown.since,
        "opened": shown.opened_at,
        "back": shown.back_at,
        "ended": shown.ended_at,
        "now": max(source.time_of(shown.sources), shown.alerted_at),
        "dated": shown.dated,
        "source": printable(shown.source),
        "labels": [printable(f"{name}={value}") for name, value in shown.shared.items()],
    }


def _member(member: Member) -> dict[str, Any]:
    first = member.first
    return _alert(first) | {
        "key": key(first.source, first.series),
        "name": printable(first.series),
        "back": None if member.away else member.active_at,
    }


def _alert(alert: Departure, is_return: bool = False) -> dict[str, Any]:
    times = {"start": alert.start, "earliest": alert.earliest, "latest": alert.latest}
    kind = {"is_return": is_return, "is_hint": not alert.alert}
    return times | kind | {"time": alert.time, "moved": wording.moved(alert)}


def _rounded(rows: Rows) -> Rows:
    """To what a chart can show, which makes a report a third of the size."""
    rows = rows.copy()
    if len(rows):
        width = np.subtract(*np.percentile(rows[:, VALUE], [75, 25]))
        if 1e-12 < width < 1e12:
            rows[:, VALUE:EVIDENCE] = rows[:, VALUE:EVIDENCE].round(DIGITS - int(np.log10(width)))
    return rows
