"""An alert, its wording and its sinks."""

from connectors.alert.alert import FIRST_TIME, LAST_TIME, Alert, Times, positions
from connectors.alert.movement import ALERT_KINDS, Movement, movements

__all__ = [
    "ALERT_KINDS",
    "FIRST_TIME",
    "LAST_TIME",
    "Alert",
    "Movement",
    "Times",
    "movements",
    "positions",
]
