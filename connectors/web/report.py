"""The page as one file, with all that it could ask a server for."""

import sys
from collections.abc import Sequence

from connectors.incidents import Incidents
from connectors.incidents.incidents import MOST_RECENT
from connectors.web import view
from connectors.web.page import page

LEADERS = 10  # of each incident, whose charts keep all their points
SHARED_POINTS, FEWEST_POINTS = 600_000, 60  # of the other charts


def report(sources: Sequence[Incidents], title: str) -> bytes:
    is_cut = any(len(source.recent) >= MOST_RECENT for source in sources)
    notes = [f"Of the incidents that ended, only the latest {MOST_RECENT} are here."] * is_cut
    answers = {"overview": view.overview(sources, title, notes)}
    share = max(FEWEST_POINTS, SHARED_POINTS // max(1, sum(len(s.lookouts) for s in sources)))
    incidents = view.incidents_by_series(sources)
    for source in sources:
        leaders = set()
        for each in source.recent.values():
            answers[f"incident:{each.id}"] = view.incident(source, each)
            leaders |= {member.first.series for member in each.ranked()[:LEADERS]}
        for name, lookout in source.lookouts.items():
            points = sys.maxsize if name in leaders else share
            key = view.key(lookout.source, name)
            answers[f"series:{key}"] = view.series(lookout, incidents.get(key, []), points)
    return page(answers)
