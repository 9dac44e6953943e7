"""Say what each series was doing at a time, and why it did or did not alert."""

import math
import time
from argparse import ArgumentParser, Namespace
from typing import Any

from connectors.alert.wording import figures, iso_time, printable
from connectors.cli.console import say, show_result
from connectors.cli.flags.incidents import incident_settings
from connectors.cli.flags.prometheus import moment
from connectors.cli.watch import command as watch
from connectors.cli.watch.pager import Pager
from connectors.errors import InputError
from connectors.files.limits import MAX_SERIES
from connectors.files.lines.waiting import stops_deferred
from connectors.incidents import Incidents, Settings, Traces, wording
from connectors.incidents.explanation import Explanation, explain
from connectors.incidents.signals import UNDATED_STEP
from connectors.incidents.trace import FEWEST_POINTS


def declare(parser: ArgumentParser) -> None:
    watch.declare_sources(parser)
    parser.add_argument(
        "--at",
        type=moment,
        metavar="WHEN",
        help="a time, how far back, or without dates a sample's number; default: the end",
    )
    parser.add_argument("--format", choices=["text", "jsonl"], default="text", help="default: text")
    parser.set_defaults(state=None, plot=None, report=None, incidents=True)


def run(arguments: Namespace) -> int:
    if arguments.file is None:
        arguments.until = arguments.at or arguments.until
    watch.check(arguments)
    with stops_deferred():
        status, incidents = _replay(arguments)
    if status:
        return status
    known = [each for group in incidents.groups.values() for each in group.incidents]
    found = [
        (explain(lookout, rows, len(rows) - 1, known), lookout.dated)
        for lookout in incidents.lookouts.values()
        if lookout.trace and len(rows := lookout.trace.rows(2 * FEWEST_POINTS + 1))
    ]
    if not found:
        raise InputError("--at: no series has a sample by then")
    latest, dated = max((each.time, dated) for each, dated in found)
    say(f"As of {wording.moment(latest, dated)}{' UTC' * dated}, the most unusual first:")
    for each, dated in sorted(found, key=lambda pair: _urgency(pair[0])):
        show_result(arguments.format, _sentence(each, dated, latest), _document(each, dated))
    return 0


def _replay(arguments: Namespace) -> tuple[int, Incidents]:
    traces = Traces(MAX_SERIES, FEWEST_POINTS)
    if arguments.config:
        from connectors.cli.watch.from_config import ConfigReplay

        replay = ConfigReplay(arguments, None, traces)
        return replay.run(), replay.pager.incidents
    pager = Pager(Incidents(incident_settings(arguments, Settings()) or Settings(), traces), None)
    watcher = watch.watcher_for(arguments, None, pager)
    watcher.until = arguments.at.time(time.time()) if arguments.at else math.inf
    return watch.watch(arguments, watcher), pager.incidents


def _urgency(found: Explanation) -> tuple[bool, bool, float, str]:
    is_held = found.held_by in ("filter", "routine", "told")
    return found.alert is None, not is_held, -found.nearness, found.series


def _sentence(found: Explanation, dated: bool, latest: float) -> str:
    expected, low, high = found.usual
    value, usual = figures(found.value, found.value if math.isnan(expected) else expected)
    if found.time < latest:
        value += f" at {wording.moment(found.time, dated)}"
    if not math.isnan(expected):
        value += f", usually {usual} ({' to '.join(figures(low, high))})"
    return printable(f"{found.series}  {value}: {found.verdict}")


def _document(found: Explanation, dated: bool) -> dict[str, Any]:
    when = {"time": iso_time(found.time)} if dated else {"sample": round(found.time / UNDATED_STEP)}
    usual = [None if math.isnan(figure) else figure for figure in found.usual]
    return {
        "series": found.series,
        **when,
        "value": found.value,
        **dict(zip(("usual", "low", "high"), usual, strict=True)),
        "nearness": min(found.nearness, 1e6),
        "held_by": found.held_by,
        "alert": found.alert and found.alert.alert,
        "incident": found.incident,
        "message": found.verdict,
    }
