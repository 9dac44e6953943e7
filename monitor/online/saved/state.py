"""What each part of a monitor saves, and in what order."""

from typing import Any

from monitor.online.baseline.baseline import Line
from monitor.online.saved.codec import Reader, Writer, check
from monitor.online.tracker import Tracker


def write(tracker: Tracker, out: Writer) -> None:
    stream, baseline = tracker.stream, tracker.baseline
    out.parts(*_parts(tracker))
    out.arrays(stream.buffer.contents(), baseline.history.means.contents())
    out.numbers(baseline.is_away())
    out.parts(baseline.usual, baseline.now)
    for part in (baseline.cycle, tracker.episode, tracker.teller):
        part.save(out)
    if tracker.upkeep.has_fitted:
        stream.reference.save(out)
    out.arrays(stream.precedent.means)
    out.numbers(baseline.signedness)


def read(tracker: Tracker, saved: Reader, version: int) -> None:
    stream, baseline = tracker.stream, tracker.baseline
    saved.parts(*_parts(tracker))
    stream.buffer.refill(saved.floats())
    baseline.history.means.refill(saved.floats())
    if saved.integers() != [0]:
        baseline.now = Line(0.0)
    saved.parts(baseline.usual, baseline.now)
    for part in (baseline.cycle, tracker.episode, tracker.teller):
        part.load(saved)
    if tracker.upkeep.has_fitted:
        stream.reference.load(saved)
    _check(tracker)
    stream.windows.schedule()
    stream.precedent.sum_up()
    if version > 4:
        saved.into(stream.precedent.means)
        (baseline.signedness,) = saved.numbers()
    else:
        stream.precedent.guess_means()
        baseline.signedness = stream.seen * (1 if baseline.lowest < 0 else -1)
    stream.configure(tracker.options)


def _parts(tracker: Tracker) -> tuple[Any, ...]:
    stream, baseline = tracker.stream, tracker.baseline
    return (
        *(
            tracker.last_move,
            tracker.last_move.landing,
            tracker.upkeep,
            baseline,
            baseline.calendar,
            baseline.history,
        ),
        *(stream, stream.windows, stream.windows.sums, stream.precedent, stream.theory),
        *(stream.moves, stream.spikes, stream.election),
    )


def _check(tracker: Tracker) -> None:
    stream, calendar = tracker.stream, tracker.baseline.calendar
    check(stream.position >= stream.buffer.length + stream.gap and stream.gap >= 0, "the position")
    check(0 <= tracker.upkeep.start <= stream.position, "the regime's start")
    check(tracker.upkeep.has_fitted or not stream.watching, "the reference")
    check(0 <= stream.precedent.rows <= 16 and stream.precedent.length > 0, "the precedent")
    check(stream.windows.taken % stream.windows.stride == stream.windows.pending_count, "a window")
    check(stream.windows.taken >= 0 and tracker.baseline.history.width >= 1, "a width")
    check(calendar.turn > 0 and min(calendar.day, calendar.brief) >= 0, "the calendar")
