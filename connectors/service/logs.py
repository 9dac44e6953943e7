"""The service's log, on standard error."""

import logging
import time
from collections import Counter


def configure(level: str) -> None:
    formatter = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    # Libraries stay at ERROR: below it they repeat every retry, and may print credentials.
    logging.basicConfig(level=logging.ERROR, handlers=[handler], force=True)
    logging.getLogger("connectors").setLevel(level.upper())


class BoundedLog:
    """Warnings about input, which may come by the million: `burst` of each kind per `seconds`."""

    def __init__(self, log: logging.Logger, burst: int = 5, seconds: float = 60.0) -> None:
        self._log, self._burst, self._seconds = log, burst, seconds
        self._seen: Counter[str] = Counter()
        self._until = 0.0

    def warning(self, kind: str, message: str, *arguments: object) -> None:
        if time.monotonic() >= self._until:
            self._seen.clear()
            self._until = time.monotonic() + self._seconds
        self._seen[kind] += 1
        if self._seen[kind] == self._burst:
            message += " (more like this are only counted, for now)"
        if self._seen[kind] <= self._burst:
            self._log.warning(message, *arguments)
