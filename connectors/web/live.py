"""The page of a running service, and the answers that it asks for. It changes nothing."""

from collections.abc import Callable, Sequence
from functools import cache
from urllib.parse import parse_qs

from connectors.alert.wording import printable
from connectors.incidents import Incidents
from connectors.incidents.lookout import Lookout
from connectors.web import view
from connectors.web.page import page

HTML, JSON = "text/html; charset=utf-8", "application/json"
TITLE = "Live"


class LivePage:
    def __init__(
        self, sources: Callable[[], Sequence[Incidents]], notes: Callable[[], Sequence[str]]
    ) -> None:
        self._sources, self._notes, self._page = sources, notes, cache(page)

    def answer(self, path: str, query: str) -> tuple[str, bytes] | None:
        """A content type and a body, or None if there is no such thing."""
        key = parse_qs(query).get("id", [""])[0]
        match path:
            case "/":
                return HTML, self._page()
            case "/api/overview":
                body: bytes | None = view.overview(self._sources(), TITLE, self._notes())
            case "/api/incident":
                body = self._incident(key)
            case "/api/series":
                body = self._series(key)
            case _:
                body = None
        return None if body is None else (JSON, body)

    def _incident(self, key: str) -> bytes | None:
        for source in self._sources():
            if shown := source.recent.get(key):
                return view.incident(source, shown)
        return None

    def _series(self, key: str) -> bytes | None:
        for source in self._sources():
            prefix = view.key(source.source, "")
            if key.startswith(prefix) and (lookout := _find(source, key[len(prefix) :])):
                return view.series(lookout)
        return None


def _find(source: Incidents, shown: str) -> Lookout | None:
    """By its name as the page shows it, which may have escapes."""
    if shown in source.lookouts or "\\" not in shown:
        return source.lookouts.get(shown)
    lookouts = list(source.lookouts.items())
    return next((lookout for name, lookout in lookouts if printable(name) == shown), None)
