"""What the service would have paged: its alerts and incidents, and how many pages to expect."""

import math
from collections import Counter
from collections.abc import Iterable

from connectors.alert import Alert
from connectors.alert.wording import moment
from connectors.cli.console import counted, say, show_result
from connectors.incidents import Turn
from connectors.prometheus.metrics import time_of

DAY = 86_400.0
DAYS_FOR_A_DAY, DAYS_FOR_A_WEEK = 3, 21  # that a monitor takes to learn each cycle
NOISIEST = 5


class Preview:
    """A sink that keeps the alerts until `flush`, since the queries are read one by one.

    A page is an incident that opens. With `shows_incidents`, turns are printed in place of alerts.
    """

    def __init__(self, output_format: str, shows_incidents: bool) -> None:
        self._format, self._shows_incidents = output_format, shows_incidents
        self._alerts: list[Alert] = []
        self._turns: list[Turn] = []
        self._first, self._last = math.inf, -math.inf

    def cover(self, first: float, last: float) -> None:
        """There were samples from `first` to `last`."""
        self._first, self._last = min(self._first, first), max(self._last, last)

    def send(self, alert: Alert) -> None:
        self._alerts.append(alert)

    def note(self, turn: Turn) -> None:
        self._turns.append(turn)

    def flush(self) -> None:
        results: Iterable[Alert | Turn] = self._turns if self._shows_incidents else self._alerts
        for result in sorted(results, key=_time_of):
            learning = self._is_learning(result)
            sentence = result.sentence() + ("  (learning)" if learning else "")
            show_result(self._format, sentence, result.to_dict() | {"learning": learning})

    @property
    def has_reported(self) -> bool:
        return bool(self._turns if self._shows_incidents else self._alerts)

    def sum_up(self) -> None:
        if self._learning_days:
            until = f"{moment(self._learnt_at):%Y-%m-%d %H:%M}"
            say(f"The first {self._learning_days} days, until {until}, count as learning.")
        if self._learning_days < DAYS_FOR_A_WEEK:
            cycle = "weekly" if self._learning_days else "daily"
            say(f"The history is too short to learn a {cycle} cycle, so pages may grow rarer.")
        pages = [t for t in self._turns if t.status == "opened" and not self._is_learning(t)]
        alerts = sum(not self._is_learning(alert) for alert in self._alerts)
        seconds = self._last - self._learnt_at
        seen = f"{counted(len(pages), 'incident')} from {counted(alerts, 'alert')}"
        seen += f" in {_span(seconds)}"
        if seconds < DAY:
            say(f"{seen}; it takes a day or more to tell the pages a week.")
        else:
            weekly = counted(round(len(pages) * 7 * DAY / seconds), "page")
            say(f"Expect about {weekly} a week ({seen}).")
        if pages:
            self._name_the_noisiest(pages)

    def _name_the_noisiest(self, pages: list[Turn]) -> None:
        members = {turn.id: turn.series for turn in self._turns}  # the last turn has them all
        counts = Counter(series for page in pages for series in members[page.id])
        say("The noisiest series, by pages:")
        for series, count in counts.most_common(NOISIEST):
            say(f"{count:6,}  {series}")

    def _is_learning(self, result: Alert | Turn) -> bool:
        return _time_of(result) < self._learnt_at

    @property
    def _learning_days(self) -> int:
        """As many as leave some days to judge by."""
        days = (self._last - self._first) / DAY
        if days >= DAYS_FOR_A_WEEK + 3:
            return DAYS_FOR_A_WEEK
        return DAYS_FOR_A_DAY if days >= DAYS_FOR_A_DAY + 1 else 0

    @property
    def _learnt_at(self) -> float:
        return self._first + self._learning_days * DAY


def _time_of(result: Alert | Turn) -> float:
    return result.time if isinstance(result, Turn) else time_of(result)


def _span(seconds: float) -> str:
    return f"{seconds / DAY:.1f} days" if seconds >= DAY else f"{seconds / 3600:.1f} hours"
