"""Follows a series from regime to regime: keeps the reference fresh, turns peaks into changes."""

import math

import numpy as np

from monitor.change import KINDS, Change
from monitor.inputs import Floats
from monitor.online.aftermath import has_returned, plain_step
from monitor.online.describe import describe
from monitor.online.doubts import drift_explains, is_abrupt, wander_explains
from monitor.online.edges import plain_edge
from monitor.online.election import elect
from monitor.online.fitting import fit_reference
from monitor.online.locate import locate
from monitor.online.model import fit_model
from monitor.online.penalty import Penalty
from monitor.online.reference import Reference
from monitor.online.season import Season
from monitor.online.spread import present
from monitor.online.stream import FIRST_FIT, HORIZON, RECURRENCES, Stream
from monitor.online.sums import RunningSums
from monitor.online.wander import Wander
from monitor.online.wanted import is_wanted
from monitor.online.windows import Windows
from monitor.options import Options
from monitor.votes import Plateau

FIT_GROWTH = 0.6
REGIMES_KEPT = 6
MIN_BEFORE = 12
YOUNG = 250
STEP_LIKE = 0.3  # a step passes for a trend, a walk, or samples worth less than this
MAX_SETTLING = 80


class Tracker:
    """Does the rare work whenever its `stream` needs attention."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.stream = Stream(options.min_score)
        self.season = Season(self.stream, options.period)
        self.wander = Wander()
        self.starts = [0]  # of the latest regimes
        self.fitted_at = 0
        self.changed_at = self.alerted_at = -HORIZON
        self.settled = True

    def attend(self) -> Change | None:
        stream = self.stream
        change = self._judge() if stream.contested else None
        if change is None and stream.until_fit <= 0 and not self.settled:
            change = self._settle()
        if change is None and stream.until_fit <= 0:
            change = self._fit()
        return change if change and is_wanted(change, self.options) else None

    def reconfigure(self, options: Options) -> None:
        old, self.options = self.options, options
        self.stream.min_score = options.min_score
        if (old.order, old.period, old.windows) != (options.order, options.period, options.windows):
            self.season.configure(options.period)
            self.settled = True
            self._stop_watching(self.starts[-1])
            self._fit(may_alert=False)
        elif self.stream.watching:
            self.set_bars()

    def set_bars(self) -> None:
        penalty = Penalty(self.options.false_alarm_interval)
        self.stream.windows.set_bars(penalty, self.wander, self.stream.reference)

    @property
    def _age(self) -> int:
        return self.stream.position - self.starts[-1]

    def _fit(self, may_alert: bool = True) -> Change | None:
        """Fit a new reference, unless the young regime turns out to hold a step."""
        stream, season = self.stream, self.season
        if stream.position >= season.search_due:
            self._season_has_changed()
        period = season.period
        start, values = season.regime(self.starts[-1])
        if start != self.starts[-1] or period != season.period or not len(values):
            self._stop_watching(start)
        values = values[-HORIZON:]
        stream.until_fit = max(FIRST_FIT // 2, season.period // 16)
        if stream.watching and _follows_long_gap(values):
            return None
        start = stream.position - len(values)
        fitted = fit_reference(values, start, self.options.order, season.resolution)
        if fitted is None:
            return None
        model = fitted[0].model
        is_step_like = model.worth < STEP_LIKE or model.slope or model.walk
        if may_alert and is_step_like and len(values) <= YOUNG:
            change = self._plain_step(values)
            if change and self._stands_apart(change.index):
                self._stop_watching(self.starts[-1])
                if self._is_seasonal(change.index):
                    return None
                self._begin_regime(change.index, change.index)
                return change
        self._watch(*fitted, len(values))
        return None

    def _stands_apart(self, index: int) -> bool:
        """One step may follow a change at once, but a staircase is a pattern, not many changes."""
        was_late = self.alerted_at - self.changed_at >= FIRST_FIT // 2
        return index - self.changed_at > (FIRST_FIT if was_late else 0)

    def _watch(self, reference: Reference, sums: RunningSums, length: int) -> None:
        stream = self.stream
        stream.reference = reference
        self.wander.learn(sums, length)
        self.wander.forget_bursts(stream.position - self.fitted_at)
        if not stream.watching:
            stream.windows = Windows(self.options.windows, stream.position, stream.position)
            stream.watching = True
        self.set_bars()
        self.fitted_at = stream.position
        growth = FIT_GROWTH / 2 if reference.extrapolates() else FIT_GROWTH
        stream.until_fit = int(growth * reference.count)
        is_restless = reference.extrapolates() or self.wander.is_marked()
        is_young = self._age < stream.buffer.capacity
        stream.calm_until = 0 if is_young or is_restless else self.season.search_due

    def _judge(self) -> Change | None:
        """The change that the votes point to, unless something plainer explains them."""
        stream, now = self.stream, self.stream.position
        peaks = elect(stream.windows, stream.min_score)
        if not peaks:
            return None
        values = self.season.adjusted(min(self._age, HORIZON))
        sums = stream.reference.rescore(values, now - len(values), 0).table()
        block, _ = stream.windows.strongest(stream.min_score, 1.0)
        earliest, index, latest, is_plain = self._place(peaks[0], block, values, sums)
        earlier, later = np.split(values, [index - now])
        self._stop_watching(self.starts[-1])
        if self._is_seasonal(index):
            return None
        if not is_plain:
            if not is_abrupt(sums, len(earlier)) and self._is_wander(index):
                return None
            if KINDS[block] != "variance" and drift_explains(sums, len(earlier)):
                return None
        is_news = index > self.alerted_at  # or else the last change was wrongly taken to be over
        self._begin_regime(index, max(index, min(latest, now - 4)))
        self.settled = False
        self.wander.hand_over()
        if len(present(earlier)) < MIN_BEFORE // 2:  # a gap has left only the reference
            model = stream.reference.model.seen_from(index)
            earlier = np.array([model.level])
        else:
            model = fit_model(earlier, -len(earlier), self.options.order, self.season.resolution)
        kinds, before, after = describe(model, earlier, later)
        change = Change(now - 1, index, earliest, latest, kinds, peaks[0].score, before, after)
        return change if is_news else None

    def _place(
        self, peak: Plateau, block: int, values: Floats, sums: Floats
    ) -> tuple[int, int, int, bool]:
        """The earliest, likeliest and latest start behind `peak`, and whether it is plain."""
        stream, now = self.stream, self.stream.position
        start, span = now - len(values), now - peak.first
        known = np.flatnonzero(values == values)
        floor = int(known[0 if _follows_long_gap(values) else min(MIN_BEFORE, len(known) // 2)])
        if stream.period and peak.first <= stream.recurred_at:
            index = max(stream.recurred_at - (RECURRENCES - 1) * stream.period, start + floor)
            return max(index - stream.period + 1, start), index, index, False
        first = max(len(values) - 3 * span - 32, floor)
        cuts = locate(sums[first:], stream.reference.spread, self.wander.at(span, block))
        edge = plain_edge(values, first + cuts[1])
        earliest, index, latest = edge or (first + cut for cut in cuts)
        return start + earliest, start + index, start + latest, edge is not None

    def _is_seasonal(self, index: int) -> bool:
        """Whether a new season or profile accounts for the samples from `index`; if so, use it."""
        season, now = self.season, self.stream.position
        length = self.stream.buffer.length  # an unknown cycle would not have let a regime last long
        may_search = now - season.searched_at > length // 16 and self._age < 4 * length
        if may_search and self._season_has_changed():
            return True
        start = season.excuse(self.starts[-1], now - index, now - self.changed_at)
        if start is not None:
            self._stop_watching(start)
        return start is not None

    def _is_wander(self, index: int) -> bool:
        """Whether the latest regimes are one, with no change at `index`; if so, merge them."""
        values = self.season.adjusted(HORIZON)
        offset = self.stream.position - len(values)
        starts = sorted({max(start - offset, 0) for start in self.starts})
        since = wander_explains(
            values, starts, index - offset, self.options, self.season.resolution
        )
        if since is not None:
            self._stop_watching(offset + since)
        return since is not None

    def _settle(self) -> Change | None:
        """Look at the first samples after a change, which no reference was watching."""
        self.settled = True
        now, index = self.stream.position, self.changed_at
        if now - index > MAX_SETTLING or len(self.starts) < 2:
            return None
        values = self.season.adjusted(2 * MAX_SETTLING)
        lead = len(values) - (now - index)
        sums = self.stream.reference.rescore(values, now - len(values), lead)
        if not has_returned(sums, now - index):
            return None  # any second step is found as the new reference is fitted
        change = self._plain_step(values[lead:])
        self.starts.pop()  # the old regime goes on, and learns that it has such bursts
        self.wander.note_burst()
        return change

    def _plain_step(self, values: Floats) -> Change | None:
        """A step in the latest `values` that is too plain to need a reference."""
        step = plain_step(values, self.options.windows, self.options.min_score)
        if step is None:
            return None
        (cut, score), now = step, self.stream.position
        index, (earlier, later) = now - len(values) + cut, np.split(values, [cut])
        model = fit_model(earlier, -cut, 0, self.season.resolution)
        kinds, before, after = describe(model, earlier, later)
        return Change(now - 1, index, index - 1, index + 1, kinds, score, before, after)

    def _season_has_changed(self) -> bool:
        start = self.season.search(self.starts[-1])
        if start is not None:
            self.starts, self.wander = [start], Wander()
            self._stop_watching(start)
        return start is not None

    def _begin_regime(self, index: int, start: int) -> None:
        self.starts = [*self.starts[1 - REGIMES_KEPT :], start]
        self.changed_at, self.alerted_at = index, self.stream.position - 1
        self.season.borrowed = bool(self.season.period)
        self.stream.until_fit = FIRST_FIT - self._age

    def _stop_watching(self, start: int) -> None:
        """Drop the windows, and ask for a new reference for a regime that began at `start`."""
        self.starts = [*(earlier for earlier in self.starts if earlier < start), start][
            -REGIMES_KEPT:
        ]
        self.stream.watching = self.stream.contested = False
        self.stream.until_fit = 0


def _follows_long_gap(values: Floats) -> bool:
    """Whether a gap has pushed the reference's own samples out of the buffer."""
    return (
        len(values) == HORIZON
        and math.isnan(values[0])
        and not len(present(values[: -HORIZON // 4]))
    )
