"""What the user may choose, and the spans of time that follow from a series' step."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass

MINUTE, HOUR, DAY = 60.0, 3600.0, 86_400.0
MEMORY = 6  # times the settling time for which a change can still be taken back


def incident_id(text: str) -> str:
    if not re.fullmatch("[0-9a-f]{8,16}", text := text.strip().lower()):
        raise ValueError(f"{text!r} is not an incident's id, which has 8 to 16 hexadecimal digits")
    return text


@dataclass(frozen=True)
class Settings:
    """Spans are in seconds. `false_page_interval` is in samples of one series.

    An incident pages once it has lasted `hold_for`. `accept` has the ids, or their first digits, of
    those whose change was intended.
    """

    group_by: tuple[str, ...] = ()
    false_page_interval: float | None = None
    join_within: float | None = None
    settle_after: float | None = None
    hold_for: float = 0.0
    accept: tuple[str, ...] = ()

    def grouping(self, labels: Mapping[str, str]) -> dict[str, str]:
        """Those of `group_by` that a series has, in whatever case."""
        known = {name.casefold(): value for name, value in labels.items()}
        found = {name: labels.get(name, known.get(name.casefold())) for name in self.group_by}
        return {name: value for name, value in found.items() if value is not None}

    def group_name(self, source: str, labels: Mapping[str, str]) -> str:
        """JSON. Series that share labels to group by are one group, whatever their source."""
        grouping = self.grouping(labels)
        return json.dumps(["" if grouping else source, grouping], sort_keys=True)

    def joining(self, step: float) -> float:
        """How far apart two starts may lie, and still be together."""
        return self.join_within or min(max(15 * step, 5 * MINUTE), max(2 * step, HOUR))

    def settling(self, step: float) -> float:
        """How long after its last alert an incident that may settle does so."""
        return self.settle_after or max(60 * step, 2 * DAY)

    def memory(self, step: float) -> float:
        return MEMORY * self.settling(step)

    def relapse(self, step: float) -> float:
        """How soon trouble must come back to be the same trouble."""
        return min(max(30 * step, 90 * MINUTE), self.settling(step))
