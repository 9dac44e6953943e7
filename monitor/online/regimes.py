"""Where the latest regimes began, and the upkeep of the current one's reference."""

from monitor.inputs import Floats
from monitor.online.doubts import wander_explains
from monitor.online.fitting import fit_reference
from monitor.online.gaps import follows_long_gap
from monitor.online.penalty import Penalty
from monitor.online.reference import Reference
from monitor.online.season import Season
from monitor.online.stream import FIRST_FIT, HORIZON, Stream
from monitor.online.sums import RunningSums
from monitor.online.wander import Wander
from monitor.online.windows import Windows
from monitor.options import Options

FIT_GROWTH = 0.6  # a young regime is fitted again when it has grown by this share
REGIMES_KEPT = 6


class Regimes:
    """Everything known of a series' past. The last of `starts` is the current regime's."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.stream = Stream(options.min_score)
        self.season = Season(self.stream, options.period)
        self.wander = Wander()
        self.starts = [0]
        self.fitted_at = 0

    @property
    def age(self) -> int:
        return self.stream.position - self.starts[-1]

    def begin(self, start: int) -> None:
        """Start learning the regime after a change."""
        self.stop_watching(start)
        self.season.borrowed = bool(self.season.period)
        self.stream.until_fit = FIRST_FIT - self.age

    def stop_watching(self, start: int | None = None) -> None:
        """Drop the windows and ask for a new reference, for a regime that began at `start`."""
        if start is not None:
            earlier = [known for known in self.starts if known < start]
            self.starts = [*earlier[1 - REGIMES_KEPT :], start]
        self.stream.watching = self.stream.contested = False
        self.stream.until_fit = 0

    def fit(self) -> tuple[Floats, Reference, RunningSums] | None:
        """The regime's samples, a reference for them and their sums; None if it must wait."""
        stream, season = self.stream, self.season
        if stream.position >= season.search_due:
            self._season_has_changed()
        period = season.period
        start, values = season.regime(self.starts[-1])
        if start != self.starts[-1] or period != season.period or not len(values):
            self.stop_watching(start)
        values = values[-HORIZON:]
        stream.until_fit = max(FIRST_FIT // 2, season.period // 16)
        if stream.watching and follows_long_gap(values):
            return None
        start = stream.position - len(values)
        fitted = fit_reference(values, start, self.options.order, season.resolution)
        return (values, *fitted) if fitted else None

    def watch(self, values: Floats, reference: Reference, sums: RunningSums) -> None:
        """Put what `fit` gave to use, and schedule the next fit."""
        stream = self.stream
        stream.reference = reference
        self.wander.learn(sums, len(values))
        self.wander.forget_bursts(stream.position - self.fitted_at)
        if not stream.watching:
            stream.windows = Windows(self.options.windows, stream.position, stream.position)
            stream.watching = True
        self.set_bars()
        self.fitted_at = stream.position
        growth = FIT_GROWTH / 2 if reference.extrapolates() else FIT_GROWTH
        stream.until_fit = int(growth * reference.count)
        is_restless = reference.extrapolates() or self.wander.is_marked()
        is_young = self.age < stream.buffer.capacity
        stream.calm_until = 0 if is_young or is_restless else self.season.search_due

    def set_bars(self) -> None:
        penalty = Penalty(self.options.false_alarm_interval)
        self.stream.windows.set_bars(penalty, self.wander, self.stream.reference)

    def adopt_season(self, index: int, last_change: int) -> bool:
        """Take up a new season or profile, if one accounts for the samples from `index`."""
        season, now = self.season, self.stream.position
        length = self.stream.buffer.length  # an unknown cycle would not have let a regime last long
        may_search = now - season.searched_at > length // 16 and self.age < 4 * length
        if may_search and self._season_has_changed():
            return True
        start = season.excuse(self.starts[-1], now - index, now - last_change)
        if start is not None:
            self.stop_watching(start)
        return start is not None

    def merge_wander(self, index: int) -> bool:
        """Merge the latest regimes, if as one they show no change at `index`."""
        values, resolution = self.season.adjusted(HORIZON), self.season.resolution
        offset = self.stream.position - len(values)
        starts = sorted({max(start - offset, 0) for start in self.starts})
        since = wander_explains(values, starts, index - offset, self.options, resolution)
        if since is not None:
            self.stop_watching(offset + since)
        return since is not None

    def merge_burst(self) -> None:
        """Let the regime before this one go on, and learn that it has such bursts."""
        self.starts.pop()
        self.wander.note_burst()

    def _season_has_changed(self) -> bool:
        start = self.season.search(self.starts[-1])
        if start is not None:
            self.starts, self.wander = [start], Wander()
            self.stop_watching()
        return start is not None
