"""Builds a monitor from a series' recent samples, where the state that it had is of no use."""

from typing import NamedTuple

from monitor.inputs import Floats
from monitor.online.decision.tracker import Tracker
from monitor.online.path.stream import FIRST_FIT, HORIZON
from monitor.options import Options


class History(NamedTuple):
    """The `samples` up to `position`, where their regimes began, and means of earlier blocks."""

    position: int
    samples: Floats
    starts: list[int]
    period: int
    block_means: Floats
    block_width: int


def reconfigured(tracker: Tracker, options: Options) -> Tracker:
    """`tracker` under other options, or a replay of it where its windows no longer fit."""
    upkeep, stream, old = tracker.upkeep, tracker.stream, tracker.options
    if options == old:
        return tracker
    if options.windows != old.windows:
        samples, means = stream.buffer.last(HORIZON), stream.blocks.means.last(HORIZON)
        period, width = upkeep.season.period, stream.blocks.width
        tracker = replay(
            History(stream.position, samples, [upkeep.start], period, means, width), options
        )
        tracker.upkeep.day = upkeep.day
        return tracker
    upkeep.configure(options)
    if (old.order, old.period) != (options.order, options.period):
        upkeep.season.configure(options.period)
        upkeep.stop_watching()
        upkeep.has_new_season = bool(upkeep.season.period)
        upkeep.refit()
    upkeep.set_limits()
    upkeep.set_bars()
    return tracker


def replay(history: History, options: Options) -> Tracker:
    """Learns from the samples without judging them, so a change under way is still reported."""
    tracker, first = Tracker(options), history.position - len(history.samples)
    upkeep, stream = tracker.upkeep, tracker.stream
    stream.skip(first)
    stream.seen = upkeep.start = first
    while stream.blocks.width < history.block_width:
        stream.blocks.widen(first)
    later_blocks = history.position // history.block_width - first // history.block_width
    stream.blocks.means.refill(
        history.block_means[: max(len(history.block_means) - later_blocks, 0)]
    )
    if options.period is None:
        upkeep.season.use(history.period)
    upkeep.season.search_due = history.position if history.period else first
    upkeep.has_new_season = bool(upkeep.season.period)
    for start in [*sorted(start for start in history.starts if start > first), None]:
        _learn(tracker, history.samples[stream.position - first : start and start - first])
        if start:
            tracker.reporter.changed_at = start
            upkeep.begin(start)
            stream.levels.aftermath.begin(0, 0.0, 0.0, False)
            stream.levels.aftermath.note_alert()
    if not stream.watching and upkeep.age >= FIRST_FIT:
        upkeep.refit()
    return tracker


def _learn(tracker: Tracker, samples: Floats) -> None:
    upkeep, stream, done = tracker.upkeep, tracker.stream, 0
    while done < len(samples):
        done = upkeep.run(samples, done, False)
        is_fit_due = stream.until_fit <= 0 and not (
            stream.contested and stream.until_fit > -FIRST_FIT
        )
        stream.contested = False
        if stream.position >= stream.review_at:
            upkeep.review()
        if is_fit_due:
            upkeep.refit()
