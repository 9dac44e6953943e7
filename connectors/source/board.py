"""Where a source of the service puts its incidents, for the log, the metrics and the page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from connectors.incidents import Incidents, Settings, Traces, Turn


@dataclass
class Board:
    """A source that has only a part of the fleet sets `notes`, to say which."""

    settings: Settings = field(default_factory=Settings)
    is_asked_for: bool = False  # by an [incidents] table
    traces: Traces | None = None
    announce: Callable[[Turn], None] = lambda turn: None
    notes: Callable[[], Sequence[str]] = list
    _shown: dict[Incidents, None] = field(default_factory=dict, init=False)

    def new(self) -> Incidents:
        return Incidents(self.settings, self.traces)

    def show(self, incidents: Incidents) -> None:
        self._shown[incidents] = None

    def hide(self, incidents: Incidents) -> None:
        self._shown.pop(incidents, None)

    def shown(self) -> list[Incidents]:
        """Safe in any thread."""
        return list(self._shown)
