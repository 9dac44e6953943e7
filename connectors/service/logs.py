"""The service's log, on standard error."""

import logging
import time
from functools import partial

from connectors.source.bounded_log import Tally


def configure(level: str) -> None:
    formatter = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    handler.addFilter(partial(_worth_showing, Tally()))
    # Below this level, libraries may print credentials.
    logging.basicConfig(level=logging.ERROR, handlers=[handler], force=True)
    logging.getLogger("connectors").setLevel(level.upper())


def _worth_showing(tally: Tally, line: logging.LogRecord) -> bool:
    """Libraries log an error at every retry, and a traceback for a connection that merely ends."""
    if line.name.startswith("connectors"):
        return True
    if line.exc_info and (cause := line.exc_info[1]):
        line.msg, line.args = f"{line.getMessage()} ({type(cause).__name__}: {cause})", None
    line.exc_info = None
    return tally.add((line.name, line.lineno)) <= 2
