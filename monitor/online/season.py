"""Keeps the season that the stream subtracts: finds it, refreshes it, and lets it go."""

import numpy as np

from monitor.inputs import Floats
from monitor.online.gaps import spread
from monitor.online.period import MIN_CYCLES, find_period, hint_period
from monitor.online.profile import fit_profile
from monitor.online.stream import BLOCK, BLOCKS_KEPT, FIRST_FIT, HORIZON, Stream

CYCLES_KEPT = 7
FIRST_SEARCH = 200
SEARCH_GROWTH = 3
LONGEST_MEMORY = BLOCK * BLOCKS_KEPT
MAX_SEARCH_INTERVAL = 1_000_000
MISFIT = 1.5  # times the usual spread
GRADUAL = 8  # a change that took more samples than this to show is no plain step


class Season:
    """A new regime borrows the old profile while that fits, until it has cycles of its own.

    Methods that take a regime's `start` return the position where it should start instead.
    """

    def __init__(self, stream: Stream, period: int | None) -> None:
        self.stream = stream
        self.period = 0
        self.borrowed = False
        self.usual_spread = self.usual_step = self.resolution = 0.0
        self.floor = 0  # samples before this belong to a season that has ended
        self.searched_at = 0
        self.search_due = FIRST_SEARCH
        self.configure(period)

    def configure(self, period: int | None) -> None:
        self.automatic = period is None
        if period is not None:
            self._use(period)

    def adjusted(self, count: int) -> Floats:
        """The last `count` samples without the profile in use."""
        stream = self.stream
        values = stream.buffer.last(count)
        if stream.period:
            phases = np.arange(stream.position - len(values), stream.position) % stream.period
            values -= np.asarray(stream.profile)[phases]
        return values

    def regime(self, start: int) -> tuple[int, Floats]:
        """The regime's samples without the season; none while a new shape is being learnt."""
        now = self.stream.position
        age = now - start
        if not self.period:
            return start, self.adjusted(min(age, HORIZON))
        if not self.borrowed or age >= MIN_CYCLES * self.period + FIRST_FIT:
            return start, self._learn(age)
        recent = max(FIRST_FIT, self.period // 2)
        if age >= recent and self._has_stopped(age):
            self._use(0)
            self.floor = start
            return self.regime(start)
        if self.stream.watching or not self._misfits(age):
            return start, self.adjusted(age)
        if age > recent and not self._misfits(recent):
            return now - recent, self.adjusted(recent)
        if age < self.period + FIRST_FIT or self._repeats_last_cycle(
            min(age - self.period - FIRST_FIT, self.period)
        ):
            return start, self._learn(age)
        return start, self.adjusted(age)

    def search(self, start: int) -> int | None:
        """Look for the period. None if it is still the same."""
        stream, old = self.stream, self.period
        now = self.searched_at = stream.position
        span = now - self.floor
        wait = span if span < HORIZON or old else SEARCH_GROWTH * span
        self.search_due = now + (
            max(wait, FIRST_SEARCH) if span < LONGEST_MEMORY else MAX_SEARCH_INTERVAL
        )
        values = stream.buffer.last(span)
        if not self.automatic or len(values) <= MIN_CYCLES * (old + 1):
            return None
        hint = 0
        if span > 0.8 * HORIZON:
            hint = hint_period(stream.block_means.last(span // BLOCK), BLOCK)
        if MIN_CYCLES * hint > len(values):
            self.search_due = min(self.search_due, now + MIN_CYCLES * hint - len(values))
        self._use(find_period(values, old), hint)
        if self.period == old:
            return None
        if not self.period:
            return start
        # The alerts so far were the cycle's doing, unless the level has really moved.
        adjusted = self._learn(span)
        earlier, own = adjusted[: start - now], adjusted[start - now :]
        unit = min(spread(earlier), spread(own))
        self.borrowed = bool(
            unit and abs(np.nanmean(own) - np.nanmean(earlier)) > 1.5 * unit + self.resolution
        )
        return start if self.borrowed else now - len(adjusted)

    def excuse(self, start: int, count: int, since_alert: int) -> int | None:
        """None, unless the last `count` samples only show that the profile is out of date."""
        age = self.stream.position - start
        if not self.period:
            return None
        is_gradual, count = count > GRADUAL, min(count, self.period)
        if since_alert < MIN_CYCLES * self.period + FIRST_FIT and self._repeats_last_cycle(count):
            self.borrowed = False
            return self.stream.position - count - self.period - FIRST_FIT
        if self.borrowed and age < 1.5 * self.period and is_gradual and self._misfits(age):
            return start
        return None

    def _use(self, period: int, hint: int = 0) -> None:
        if period != self.period:
            self.period, self.borrowed, self.resolution = period, False, 0.0
            self.stream.set_profile(np.zeros(0))
        self.stream.buffer.resize(max(HORIZON, CYCLES_KEPT * period, (MIN_CYCLES + 1) * hint))

    def _learn(self, count: int) -> Floats:
        """Fit the profile to the last `count` samples, and return them without it."""
        values = self.stream.buffer.last(count)
        if len(values) < self.period + FIRST_FIT:
            return values[:0]
        profile, adjusted = fit_profile(values, self.stream.position - len(values), self.period)
        self.stream.set_profile(profile)
        self.usual_spread, self.usual_step = spread(adjusted), spread(np.diff(adjusted))
        self.resolution = 1e-6 * spread(profile)
        self.borrowed = False
        return adjusted

    def _misfits(self, count: int) -> bool:
        """Whether the profile leaves a shape in the last `count` samples, not just more noise."""
        adjusted = self.adjusted(count)
        size, step = spread(adjusted), spread(np.diff(adjusted))
        smoother = size * self.usual_step >= 1.2 * step * self.usual_spread
        return smoother and size > MISFIT * self.usual_spread + self.resolution

    def _has_stopped(self, count: int) -> bool:
        raw = spread(self.stream.buffer.last(count))
        is_flat = raw <= 2 * self.usual_spread + self.resolution
        return self.automatic and is_flat and raw < 0.5 * spread(self.adjusted(count))

    def _repeats_last_cycle(self, count: int) -> bool:
        """Whether the last `count` samples follow the cycle before far better than the profile."""
        length = count + FIRST_FIT
        adjusted = self.adjusted(self.period + length)
        if len(adjusted) < self.period + length:
            return False
        return spread(adjusted[-length:] - adjusted[:length]) < 0.7 * spread(adjusted[-length:])
