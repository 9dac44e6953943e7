"""The page of a running service, and the answers that it asks for. It changes nothing."""

from collections.abc import Callable, Sequence
from functools import cache
from urllib.parse import parse_qs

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
        sources = self._sources()
        for source in sources:
            if lookout := _find(source, key):
                return view.series(lookout, view.incidents_by_series(sources).get(key, []))
        return None


def _find(source: Incidents, key: str) -> Lookout | None:
    """A key is a source, a slash and a name. Either may have slashes, or be shown with escapes."""
    names = (key[at + 1 :] for at, mark in enumerate(key) if mark == "/")
    found = source.lookouts.values() if "\\" in key else map(source.lookouts.get, names)
    lookouts = list(filter(None, list(found)))
    return next((x for x in lookouts if view.key(x.source, x.series.name) == key), None)
