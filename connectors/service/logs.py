"""The service's log, on standard error."""

import logging
import time
from collections import Counter
from collections.abc import Hashable
from functools import partial

WINDOW_SECONDS = 60.0


def configure(level: str) -> None:
    formatter = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    handler.addFilter(partial(_worth_showing, _Tally()))
    # Below this level, libraries may print credentials.
    logging.basicConfig(level=logging.ERROR, handlers=[handler], force=True)
    logging.getLogger("connectors").setLevel(level.upper())


def _worth_showing(tally: "_Tally", line: logging.LogRecord) -> bool:
    """Libraries log an error at every retry, some with a traceback for a mere lost connection."""
    if line.name.startswith("connectors"):
        return True
    if line.exc_info and isinstance(line.exc_info[1], OSError):
        line.exc_info = None
    return tally.add((line.name, line.lineno)) <= 2


class BoundedLog:
    """Warnings about input, which may come by the million: `burst` of each kind a minute."""

    def __init__(self, log: logging.Logger, burst: int = 5) -> None:
        self._log, self._burst, self._tally = log, burst, _Tally()

    def warning(self, kind: str, message: str, *arguments: object) -> None:
        count = self._tally.add(kind)
        if count == self._burst:
            message += " (no more like this are logged for up to a minute)"
        if count <= self._burst:
            self._log.warning(message, *arguments)


class _Tally:
    def __init__(self) -> None:
        self._counts: Counter[Hashable] = Counter()
        self._until = 0.0

    def add(self, kind: Hashable) -> int:
        """Count one more of a kind, and give how many the current window has had."""
        if time.monotonic() >= self._until:
            self._counts.clear()
            self._until = time.monotonic() + WINDOW_SECONDS
        self._counts[kind] += 1
        return self._counts[kind]
