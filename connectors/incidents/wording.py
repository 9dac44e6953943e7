"""An incident as a person reads it."""

from collections import Counter
from collections.abc import Mapping, Sequence

from connectors.alert.wording import figures, printable
from connectors.alert.wording import moment as utc
from connectors.fleet.names import split_name
from connectors.incidents.incident import Incident
from connectors.incidents.signals import UNDATED_STEP, Departure

Labels = Mapping[str, str]

NAME = "__name__"
MOST = 0.8  # of the series must have a label for it to describe them
MOST_LABELS = LEADERS = 3
ENDINGS = {"resolved": "back to usual after", "settled": "the new normal after"}


def describe(incident: Incident, roster: Mapping[str, Labels]) -> None:
    """Bring its `shared`, `scope` and `origin` up to date."""
    firsts = [member.first for member in incident.ranked()]
    counts = Counter(pair for first in firsts for pair in first.labels.items())
    shared = (pair for pair, count in counts.items() if count == len(firsts) and pair[0] != NAME)
    incident.shared = dict(sorted(shared))
    incident.scope = incident.origin = firsts[0].series
    incident.measure = ""
    if len(firsts) == 1:
        return
    common = {pair for pair, count in counts.items() if count >= MOST * len(firsts)}
    fitting = [first.labels for first in firsts if common <= first.labels.items()]
    unit = _telling_label(fitting, {name for name, _ in common})
    alike = [labels for labels in roster.values() if common <= labels.items()]
    peers = len({labels[unit] for labels in alike if unit in labels}) if unit else len(alike)
    noun = "series" if unit is None else unit if unit.endswith("s") else f"{unit}s"
    scope = f"{len(fitting):,} of {max(peers, len(fitting)):,} {noun}"
    if common:
        scope += f" of {', '.join(value for _, value in sorted(common)[:MOST_LABELS])}"
    if others := len(firsts) - len(fitting):
        scope += f" and {others:,} other series"
    incident.scope = scope
    measure, named = split_name(firsts[0].series)
    if unit and unit in named and common <= firsts[0].labels.items():
        incident.origin, incident.measure = named[unit], measure


def _telling_label(labels: Sequence[Labels], common: set[str]) -> str | None:
    """A label with a value of its own for each series, such as `pod`. The shortest is plainest."""
    names = sorted(labels[0].keys() - common - {NAME}, key=lambda n: (len(n), n)) if labels else []
    distinct = (n for n in names if len({each[n] for each in labels if n in each}) == len(labels))
    return next(distinct, None)


def summary(incident: Incident) -> str:
    """What happened, where it began and, once it has, how it ended."""
    since = moment(incident.since, incident.dated)
    first = f", first {incident.origin}" if len(incident.members) > 1 else ""
    text = f"{incident.scope}{first}: {origin_moved(incident)}, since {since}"
    if worse := far_worse(incident):
        text += f"; worst {worse}"
    if incident.is_flapping:
        text += f"; flapping, {incident.relapses + 1} times"
    if incident.ended_at is not None:
        end = incident.back_at if incident.state == "resolved" else None
        lasted = span((incident.ended_at if end is None else end) - incident.since, incident.dated)
        text += f"; {'accepted as ' * (incident.is_accepted and end is None)}"
        text += f"{ENDINGS[incident.state]} {lasted}"
        if some := recovery(incident):
            text += f", with {some}"
    return printable(text)


def recovery(incident: Incident) -> str | None:
    """One straggler keeps an incident from resolving, and must not hide that the rest are well."""
    back, size = sum(not each.away for each in incident.members.values()), len(incident.members)
    return f"{back:,} of its {size:,} series back" if 0 < back < size else None


def leaders(incident: Incident) -> str:
    """The first series in rank, a line for each."""
    firsts = [member.first for member in incident.ranked()]
    zone = " UTC" if incident.dated else ""
    lines = [
        printable(f"{each.series}: {moved(each)}, since {moment(each.start, each.dated)}{zone}")
        for each in firsts[:LEADERS]
    ]
    rest = len(firsts) - len(lines)
    return "\n".join([*lines, f"and {rest:,} more"] if rest else lines)


def origin_moved(incident: Incident) -> str:
    return printable(f"{incident.measure} {moved(incident.lead)}".lstrip())


def far_worse(incident: Incident) -> str | None:
    """A mild beginning must not hide the outage that followed it."""
    worst, lead = incident.worst, incident.lead
    is_news = worst.dwarfs(lead) and worst.effect >= 2 * lead.effect
    return printable(f"{worst.series}: {moved(worst)}") if is_news else None


def moved(alert: Departure) -> str:
    """Such as "level down 1,200 → 600 (-50%)"."""
    if alert.movement.name != "level":
        return str(alert.movement)
    share, remarks = alert.percent, []
    if share and abs(share) < 1e5:
        remarks.append(f"{share:+.2g}%" if abs(share) < 9.5 else f"{share:+,.0f}%")
    if alert.usual is not None:
        remarks.append(f"usually {figures(alert.usual, alert.movement.after)[0]}")
    return f"{alert.movement} ({', '.join(remarks)})" if remarks else str(alert.movement)


def moment(time: float, dated: bool) -> str:
    if not dated:
        return f"sample {round(time / UNDATED_STEP)}"
    return f"{utc(time):%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def span(seconds: float, dated: bool) -> str:
    """
    >>> span(50, True), span(4500, True), span(3 * 86400, True), span(600, False)
    ('50s', '1h15m', '3d', '10 samples')
    """
    if not dated:
        return f"{round(seconds / UNDATED_STEP):,} samples"
    parts: list[str] = []
    rest = max(round(seconds), 0)
    for unit, size in ("d", 86400), ("h", 3600), ("m", 60), ("s", 1):
        count, rest = divmod(rest, size)
        if count or parts:
            parts.append(f"{count}{unit}" if count else "")
    return "".join(parts[:2]) or "0s"
