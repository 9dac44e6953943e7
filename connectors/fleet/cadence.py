"""How often a series is sampled, learnt from the intervals between its times."""

from typing import Any

SECOND = 1e6  # times here are whole microseconds, so that sums of them are exact
_DAY = 86400 * SECOND
_YEAR = 365.2425 * _DAY
_ROUND_UNITS = (_YEAR, _YEAR / 12, _DAY, 3600 * SECOND, 60 * SECOND, SECOND, 1e5, 1e4, 1e3)

SURVEY = 16  # intervals judged together
QUORUM = 13  # those that must fit a step for it to be adopted
JITTER = 0.25  # how far an interval may be from one step, in steps
PATIENCE = 64  # intervals surveyed without a break, before surveys grow rare
QUICKENED = 4  # even intervals in a row, that show a shorter step at once ...
MOST_QUICKER = 60  # ... unless it is so short that a sender is more likely catching up
REST = 240  # intervals then left out between surveys


class Cadence:
    """`step` is the interval last learnt, or 0. `regular` says whether it still holds."""

    def __init__(self) -> None:
        self.step = 0.0
        self.regular = False
        self.survey: list[float] = []
        self.unsettled = 0  # intervals since the series was last regular

    def observe(self, interval: float) -> bool:
        """Take the next interval, and say whether that changed the cadence."""
        if not self.regular:
            self.unsettled += 1
            if self.unsettled > PATIENCE and (self.unsettled - 1) % (SURVEY + REST) >= SURVEY:
                return False
        elif not self.survey and abs(interval - self.step) <= JITTER / 4 * self.step:
            return False
        self.survey.append(interval)
        if self.regular and self._has_quickened():
            self.step, self.survey = _roundest(self.survey[len(self.survey) - QUICKENED :]), []
            return True
        return len(self.survey) == SURVEY and self._conclude()

    def is_steady(self) -> bool:
        """Whether intervals of one step leave it as it is."""
        return self.regular and not self.survey

    def _has_quickened(self) -> bool:
        """A monitor would race through its cycle for as long as a whole survey takes."""
        latest = self.survey[max(len(self.survey) - QUICKENED, 0) :]
        low, high = min(latest), max(latest)
        is_even = len(latest) == QUICKENED and high - low <= JITTER / 4 * low
        return is_even and self.step / MOST_QUICKER <= low and high < (1 - JITTER) * self.step

    def _conclude(self) -> bool:
        intervals, self.survey = self.survey, []
        intervals.sort()
        typical = intervals[SURVEY // 2 - 1]
        if self.regular and _still_holds(intervals, self.step):
            return False
        if typical <= 0 or _fitting(intervals, typical) < QUORUM:
            # Samples that only thin out are still on their schedule. Crowded ones have left it.
            lost = self.regular and intervals[SURVEY - QUORUM] < (1 - JITTER) * self.step
            self.regular = self.regular and not lost
            return lost
        if not _still_holds(intervals, self.step):
            self.step = _roundest([gap for gap in intervals if _is_step(gap, typical)])
        self.regular, self.unsettled = True, 0
        return True

    def state(self) -> list[Any]:
        return [self.step, self.regular, self.survey, self.unsettled]

    def restore(self, state: list[Any]) -> None:
        self.step, self.regular, self.survey, self.unsettled = state


def _is_step(interval: float, step: float) -> bool:
    return abs(interval - step) <= JITTER * step


def _fitting(intervals: list[float], step: float) -> int:
    """How many intervals are one step, or very nearly a whole number of steps."""
    count = 0
    for interval in intervals:
        steps = interval / step
        count += _is_step(interval, step) or (steps > 1 and abs(steps - (steps + 0.5) // 1) < 0.05)
    return count


def _still_holds(intervals: list[float], step: float) -> bool:
    """Keeping a step takes less than adopting one, so that a rough patch does not lose it."""
    count, total = 0, 0.0
    for interval in intervals:
        if _is_step(interval, step):
            count += 1
            total += interval
    return step > 0 and count >= SURVEY // 4 and abs(total / count - step) < JITTER / 2 * step


def _roundest(intervals: list[float]) -> float:
    """The roundest step that jitter could have turned into these: 15 s, not 15.003 s."""
    mean = sum(intervals) / len(intervals)
    doubt = (max(intervals) - min(intervals)) / 4
    for unit in _ROUND_UNITS:
        step = round(mean / unit) * unit
        if abs(step - mean) <= doubt:
            return float(step)
    return mean
