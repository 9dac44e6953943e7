"""Incidents as values that JSON can hold, to be saved beside the fleet whose series they follow."""

import base64
import json
import statistics
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from connectors.incidents.group import Group
from connectors.incidents.incident import Incident
from connectors.incidents.incidents import Incidents
from connectors.incidents.lookout import Lookout
from connectors.incidents.signals import Arrival, Departure, Return
from connectors.incidents.trace import COLUMNS, EVIDENCE, SERIAL
from connectors.incidents.trip import Trip
from monitor import StateError

KEY, FIRST_KEY = "incidents 2", "incidents 1"
CHART_POINTS = 400  # saved of a series that has been in trouble, so that its incident has a picture

Saved = TypeVar("Saved")


@dataclass
class _Lookout:
    trips: list[Trip]
    chart: str  # little-endian doubles, in Base64
    alerts: list[tuple[Departure, bool]]
    marks: list[float]


@dataclass
class _Incidents:
    groups: list[Group]  # without their rosters, which the fleet gives
    held: list[tuple[str, Departure | Return]]
    past: list[Incident]  # on the page, and in no group any more
    clocks: dict[str, float] = field(default_factory=dict)
    lookouts: dict[str, Any] = field(default_factory=dict)


def find(notes: Mapping[str, Any]) -> Any:
    """The saved incidents among other things, in either version."""
    return notes.get(KEY) or notes.get(FIRST_KEY)


def dump(incidents: Incidents) -> dict[str, Any]:
    groups = list(incidents.groups.values())
    live = {incident.id for group in groups for incident in group.incidents}
    saved = _Incidents(
        [replace(group, roster={}) for group in groups],
        [(name, signal) for name, signal in incidents.held if not isinstance(signal, Arrival)],
        [incident for incident in incidents.recent.values() if incident.id not in live],
        incidents.clocks,
    )
    lookouts = {name: dump_lookout(each) for name, each in incidents.lookouts.items()}
    return asdict(saved) | {"lookouts": {name: each for name, each in lookouts.items() if each}}


def load(state: dict[str, Any] | None, incidents: Incidents) -> None:
    """Add what `dump` saved to incidents that have their lookouts. Raises `StateError`."""
    if not state:
        return
    saved = parse(_Incidents, state)
    live = [incident for group in saved.groups for incident in group.incidents]
    for group in saved.groups:
        group.sources = group.sources or [json.loads(group.name)[0]]  # version 1 had one
        incidents.groups[group.name] = group
    incidents.held += saved.held
    with incidents.lock:
        incidents.clocks = incidents.clocks | saved.clocks
        for incident in [*saved.past, *live]:
            if not incident.sources:
                _take_up_incident(incident, live)
            if incident.told:
                incidents.recent[incident.id] = incident
    for name in saved.lookouts.keys() & incidents.lookouts.keys():
        load_lookout(saved.lookouts[name], incidents.lookouts[name], incidents)


def dump_lookout(lookout: Lookout) -> dict[str, Any] | None:
    """What a series' own snapshot leaves out. None for one that has had no trouble."""
    trace = lookout.trace
    if not (trace and trace.marks):
        return asdict(_Lookout(lookout.trips, "", [], [])) if lookout.trips else None
    chart = base64.b64encode(trace.rows(CHART_POINTS).astype("<f8").tobytes()).decode()
    return asdict(_Lookout(lookout.trips, chart, trace.alerts, trace.marks))


def load_lookout(state: dict[str, Any] | None, lookout: Lookout, incidents: Incidents) -> None:
    if state is None:
        return
    with _reading():
        rows = np.frombuffer(base64.b64decode(state["chart"]), "<f8")
        if "excursions" in state:
            saved = _take_up_lookout(state["excursions"], lookout, incidents)
            rows = _widened(rows.reshape(-1, EVIDENCE))
        else:
            saved = parse(_Lookout, state)
        lookout.trips = saved.trips
        if trace := lookout.trace:
            trace.refill(rows.reshape(-1, COLUMNS).astype(float))
            trace.alerts, trace.marks = saved.alerts, saved.marks


def _take_up_incident(incident: Incident, live: list[Incident]) -> None:
    """In version 1 it had one source, and no slot."""
    incident.sources = [incident.source]
    same = [each.id for each in live if each.grouping == incident.grouping and each.goes_on]
    incident.slot = same.index(incident.id) + 1 if incident.id in same else 1
    for member in incident.members.values():
        member.first = replace(member.first, source=incident.source)


def _take_up_lookout(excursions: list[Any], lookout: Lookout, incidents: Incidents) -> _Lookout:
    """Version 1 kept its own line of what was usual, and named each group after its source."""
    grouping, monitor = incidents.settings.grouping(lookout.series.labels), lookout.series.monitor
    group = json.dumps([lookout.source, grouping], sort_keys=True)
    trips, marks = [], []
    for each in (each for each in excursions if each["ended_at"] is None):
        (figure, before, after, _), outlook = each["movement"], each["outlook"]
        is_followed = monitor.is_away() or figure != "level"
        since = monitor.standing().since if is_followed else -1
        start, home = before * (figure != "level"), statistics.fmean(outlook["levels"])
        trips.append(Trip(each["alert"], group, figure, start, after - before, home, since))
        marks.append(outlook["start"])
    return _Lookout(trips, "", [], marks)


def _widened(rows: Any) -> Any:
    wide = np.zeros((len(rows), COLUMNS))
    wide[:, :EVIDENCE] = rows
    if len(rows) > 1 and (steps := np.diff(rows[:, 0])).max() > 0:
        wide[:, SERIAL] = np.round((rows[:, 0] - rows[0, 0]) / steps[steps > 0].min())
    return wide


def parse(kind: type[Saved], state: object) -> Saved:
    """The inverse of `dataclasses.asdict`. Raises `StateError`."""
    from pydantic import ValidationError

    try:
        parsed: Saved = _adapter(kind).validate_python(state)  # type: ignore[arg-type]
    except ValidationError as error:
        raise StateError(f"its incidents are malformed: {error.errors()[0]['msg']}") from None
    return parsed


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except StateError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        raise StateError(f"its incidents are malformed: {error!r}") from None


@cache
def _adapter(kind: type) -> Any:
    from pydantic import TypeAdapter  # slow to import, and `watch` seldom needs it

    return TypeAdapter(kind)
