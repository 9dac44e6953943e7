"""Gives a file's rows oldest first, whichever way it was exported."""

from collections import deque
from collections.abc import Iterator
from itertools import chain

import numpy as np

from connectors.files.limits import MAX_SERIES
from connectors.files.samples import sorting
from connectors.files.source import Source
from connectors.files.table import Batch, Floats, Integers, Samples

_STEPS_BACK_TO_BELIEVE = 10
_MOST_SAMPLES_HELD = 200_000
_SHUFFLED = 0.01  # share of steps back in time; fewer are a clock being set
_NO_ORDER = 0.25  # the same for a count, which may start over again and again
_MERELY_LATE = 20  # rows


class Order:
    """A file is judged by its first 200,000 samples, and a pipe as soon as it shows a direction.

    With `whole`, all samples are judged, and rows that are merely late are sorted too.
    """

    def __init__(self, source: Source, dated: bool, by_series: bool, whole: bool) -> None:
        self._source = source
        self._dated = dated
        self._by_series = by_series
        self._whole = whole
        self._last_times = np.empty(0)
        self.holds_nothing = False  # batches now go on as they come
        self._on = self._back = 0  # steps in time, each within one series

    def oldest_first(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        held: deque[Batch] = deque()
        count = 0
        try:
            for batch in batches:
                held.append(batch)
                self._count_steps(batch.samples)
                count += len(batch.samples.times)
                if not self._whole and (count > _MOST_SAMPLES_HELD or self._is_pipe_settled()):
                    break
        except KeyboardInterrupt:
            yield from held if self._source.stream.size is None and self._on == self._back else []
            raise
        newest_first, is_shuffled = self._back > self._on, self._is_shuffled(held)
        is_each_in_order = self._dated and not self._whole and not (self._on and self._back)
        is_by_series = is_each_in_order and _follow_each_other(held, newest_first)
        batches = chain(self._released(held), batches)
        parts = (batch.samples for batch in batches)
        if (is_shuffled or (self._by_series and self._dated)) and self._source.is_finite():
            if not self._by_series:
                self._source.notices.warn("the rows are out of order, so they are sorted by time")
            yield from (Batch(part, None) for part in sorting.by_time(parts, newest_first))
        elif is_by_series and self._source.is_finite():
            yield from _merged(batches, newest_first)
        elif newest_first and not is_shuffled:
            yield from (Batch(part, None) for part in sorting.last_to_first(parts))
        else:
            if is_shuffled:
                self._source.notices.warn(
                    "the rows are out of order, and cannot be sorted while more may come."
                    " Alerts may be misdated: save the rows to a file, or use changemon segment"
                )
            self.holds_nothing = True
            yield from batches

    def _released(self, held: deque[Batch]) -> Iterator[Batch]:
        while held:
            self._source.allow_stop()
            yield held.popleft()

    def _is_pipe_settled(self) -> bool:
        has_direction = not -_STEPS_BACK_TO_BELIEVE < self._on - self._back <= 0
        is_crowded = len(self._last_times) > MAX_SERIES
        return self._source.stream.size is None and (has_direction or is_crowded)

    def _count_steps(self, samples: Samples) -> None:
        if not len(samples.times):
            return
        order = samples.grouping()
        series, times = samples.series[order], samples.times[order]
        new = max(series[-1] + 1 - len(self._last_times), 0)
        self._last_times = np.append(self._last_times, np.full(new, np.nan))
        firsts = np.flatnonzero(np.diff(series, prepend=-1))
        before = np.roll(times, 1)
        before[firsts] = self._last_times[series[firsts]]
        self._last_times[series[firsts - 1]] = times[firsts - 1]
        self._on += int(np.count_nonzero(times > before))
        self._back += int(np.count_nonzero(times < before))

    def _is_shuffled(self, held: deque[Batch]) -> bool:
        against, steps = min(self._on, self._back), self._on + self._back
        if not against or (not self._dated and against < _NO_ORDER * steps):
            return False
        samples = Samples.joined([batch.samples for batch in held])
        direction = 1 if self._on >= self._back else -1
        astray = 0
        for _, rows in samples.by_series():
            times = direction * samples.times[rows]
            turns = np.flatnonzero(np.diff(times) < 0) + 1
            if len(turns) > max(1, _SHUFFLED * len(rows)) or _are_apart(times, turns):
                moves = np.abs(np.argsort(times, kind="stable") - np.arange(len(rows)))
                astray += int(
                    np.sum(moves > (0 if self._whole else min(_MERELY_LATE, len(rows) / 4)))
                )
        return astray > (0 if self._whole else _SHUFFLED * steps)


def _follow_each_other(held: deque[Batch], newest_first: bool) -> bool:
    """Whether time starts over for another series, by more than rows that are merely late."""
    samples = Samples.joined([batch.samples for batch in held])
    times = -samples.times if newest_first else samples.times
    if len(times) < 2:
        return False
    setback = np.max(np.fmax.accumulate(times) - times)
    return bool(setback > (times.max() - times.min()) / 2)


def _merged(batches: Iterator[Batch], newest_first: bool) -> Iterator[Batch]:
    """By time. How far the file was read is told last, and then any half-written line."""
    end, unfinished = None, []

    def whole_lines() -> Iterator[Samples]:
        nonlocal end
        for batch in batches:
            if batch.unfinished and not newest_first:
                unfinished.append(batch)
            else:
                end = None if newest_first else batch.end
                yield batch.samples

    yield from (Batch(part, None) for part in sorting.by_time(whole_lines(), newest_first))
    yield Batch(Samples.joined([]), end)
    yield from unfinished


def _are_apart(times: Floats, turns: Integers) -> bool:
    """Whether the stretches between the turns do not overlap, like files joined in any order."""
    if not len(turns):
        return False
    starts, ends = times[np.append(0, turns)], times[np.append(turns, 0) - 1]
    order = np.argsort(starts)
    return bool(np.all(ends[order][:-1] <= starts[order][1:]))
