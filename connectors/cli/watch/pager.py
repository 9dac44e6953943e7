"""Gathers `watch`'s alerts into incidents, and prints their turns."""

import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path

from connectors.cli.console import clear_progress, complain, counted, remarks, say, show_result
from connectors.cli.flags.incidents import incident_settings
from connectors.cli.flags.output import write_report
from connectors.errors import InputError
from connectors.files.limits import MAX_SERIES
from connectors.files.notices import listed
from connectors.incidents import Incidents, Settings, Traces, Turn
from connectors.incidents.signals import Departure


def pager_for(arguments: Namespace, base: Settings) -> "Pager | None":
    if (settings := incident_settings(arguments, base)) is None:
        return None
    incidents = Incidents(settings, Traces(MAX_SERIES) if arguments.report else None)
    return Pager(incidents, arguments.format if arguments.incidents else None)


class Pager:
    """With no `output_format` it prints nothing, and only keeps the incidents."""

    def __init__(self, incidents: Incidents, output_format: str | None) -> None:
        self.incidents, self.output_format = incidents, output_format
        self.turns: Counter[str] = Counter()
        self.on_turn: Callable[[Turn], None] = self._print
        self.insists_on_labels = True
        self._warned = False

    def release(self, clocks: Mapping[str, float]) -> None:
        if self.incidents.lookouts:
            self._check_labels()
            self._check_order()
            for turn in self.incidents.release(clocks):
                self.turns[turn.status] += 1
                self.on_turn(turn)

    def sum_up(self) -> None:
        still_open = sum(each.state == "open" for each in self.incidents.recent.values())
        ends = [(self.turns[status], status) for status in ("resolved", "settled")]
        rest = remarks([*ends, (still_open, "still open")])
        say(f"{counted(self.turns['opened'], 'incident')} opened{rest}")

    def report(self, path: Path, title: str) -> None:
        write_report(path, [self.incidents], "standard input" if title == "-" else title)

    def _print(self, turn: Turn) -> None:
        if self.output_format is None:
            return
        clear_progress()
        show_result(self.output_format, turn.sentence(), turn.to_dict())
        sys.stdout.flush()

    def _check_labels(self) -> None:
        if not self.insists_on_labels:
            return
        known = {name for each in self.incidents.lookouts.values() for name in each.series.labels}
        found = self.incidents.settings.grouping(dict.fromkeys(known, ""))
        for label in self.incidents.settings.group_by:
            if label not in found:
                others = f"They have {listed(sorted(known))}" if known else "They have none"
                raise InputError(
                    f"--group-by: no series has the label {label!r}. {others}."
                    " In a table, the labels are the --key columns"
                )
        self.insists_on_labels = False

    def _check_order(self) -> None:
        settings, clock = self.incidents.settings, self.incidents.time_of()
        alerts = (signal for _, signal in self.incidents.held if isinstance(signal, Departure))
        alerts = (each for each in alerts if each.alert and each.movement.name != "absent")
        if not self._warned and any(a.time < clock - settings.joining(a.step) for a in alerts):
            self._warned = True
            complain(
                "some series come long after others of the same time, so one incident may be told"
                " as several. Sort the rows by time, or give a file in place of the pipe"
            )
