"""A series' timestamps: their cadence, their gaps, and the time of each recent sample."""

import math
from dataclasses import dataclass
from typing import Any

from connectors.alert import FIRST_TIME, LAST_TIME
from connectors.fleet.cadence import SECOND, Cadence
from connectors.fleet.recent_times import RecentTimes
from monitor import HORIZON

# Quicker series only count samples: their stamps often show a sender's pace, not a schedule.
MIN_STEP = 0.1 * SECOND
NO_TIME = math.nan
GAP = 0.7  # steps behind schedule that make a missing sample
PULL = 0.125  # share of its jitter by which a sample moves the schedule, to follow a drifting clock
MOST_AHEAD = 32  # steps, which two surveys of the cadence can gain
MAX_SETBACK = 86400 * SECOND  # a clock set back by more than this ...
MAX_SETBACK_SAMPLES = 64  # ... for this many samples has begun a new schedule


@dataclass(slots=True)
class Oddities:
    """Counts of samples whose times were out of the ordinary."""

    late: int = 0  # before the previous sample's
    repeated: int = 0  # the same as the previous sample's
    redelivered: int = 0  # the same time and value, in a regular series: skipped
    missing: int = 0  # never came, by the gaps in a regular series


class Timeline:
    """Samples are numbered as they arrive. A monitor's positions also count those in gaps.

    A gap is believed only when a later time bears it out, so a wild timestamp moves nothing.
    """

    def __init__(self, oddities: Oddities) -> None:
        self.oddities = oddities
        self.cadence = Cadence()
        self.times = RecentTimes()
        self.last_time = math.nan
        self.last_value = math.nan
        self.lateness = 0.0  # steps the last sample came behind schedule, or below 0, ahead of it
        self.ahead = 0  # steps that the schedule had gained when the cadence last changed
        self.set_back_for = 0
        self.gap = 0  # samples just found missing before the last sample but one
        self.skipped = 0
        self.gap_end = 0  # the position after the latest gap
        self.gap_bits = 0  # bit n: whether position gap_end - 1 - n was in a gap

    def add(self, seconds: float, value: float) -> bool:
        """Place the next sample, with NaN for no time. False if it is a redelivery."""
        time = _microseconds(seconds)
        interval = time - self.last_time
        scheduled = self.cadence.regular and self.cadence.step >= MIN_STEP
        if interval == 0:
            last = self.last_value
            if scheduled and (value == last or (value != value and last != last)):
                self.oddities.redelivered += 1
                return False
            self.oddities.repeated += 1
        elif interval < 0:
            self.oddities.late += 1
        self.gap = 0
        if scheduled and self.times.count:
            self._keep_schedule(interval if interval == interval else 0.0)
        if interval == interval and self.cadence.observe(interval):
            self.ahead, self.lateness = int(max(0.0, min(-self.lateness, MOST_AHEAD))), 0.0
        if time == time:
            self.last_time, self.last_value = time, value
        self.times.append(time)
        return True

    def steady_run(self, times: Any, start: int) -> int:
        """How many of `times`, from `start`, are exactly on schedule, or are missing like all."""
        last, step, at = self.last_time, self.cadence.step, start
        if last != last:
            while at < len(times) and times[at] != times[at]:
                at += 1
        elif self.cadence.is_steady() and self.lateness < 0.5 and not self.set_back_for:
            while at < len(times) and _microseconds(times[at]) - last == step:
                last, at = last + step, at + 1
        return at - start

    def take_over(self, cadence: Cadence, position: int) -> None:
        """Its first sample will be at `position` of a monitor that knows this cadence."""
        self.cadence.restore([cadence.step, cadence.regular, [], 0])
        self.skipped = position

    def may_follow_gap(self) -> bool:
        """Whether the last sample seems to follow a gap, which the next will settle."""
        return self.lateness >= GAP

    def _keep_schedule(self, interval: float) -> None:
        lateness = self.lateness + interval / self.cadence.step - 1
        if self.lateness >= GAP and lateness >= GAP and interval > 0:
            self.gap = int(min(self.lateness, lateness) + 1 - GAP)
            lateness -= self.gap
        self.lateness = lateness - PULL * (lateness - (lateness + 0.5) // 1)
        self.set_back_for = (
            self.set_back_for + 1 if -lateness * self.cadence.step > MAX_SETBACK else 0
        )
        if self.set_back_for > MAX_SETBACK_SAMPLES:
            self.lateness = 0.0

    def note_gap(self, start: int, length: int) -> None:
        """Remember that the monitor skipped `length` positions from `start`."""
        end = start + length
        earlier = self.gap_bits << min(end - self.gap_end, HORIZON)
        self.gap_bits = (earlier | _ones(min(length, HORIZON))) & _ones(HORIZON)
        self.gap_end = end
        self.skipped += length
        self.oddities.missing += length

    def sample_at(self, position: int) -> int:
        """The sample at a recent position or, in a gap, the first one after it."""
        skipped_since = (self.gap_bits & _ones(max(self.gap_end - position, 0))).bit_count()
        return position - self.skipped + skipped_since

    def seconds_at(self, sample: int) -> float:
        """The time of a recent sample, or NaN."""
        return self.times.at(sample) / SECOND

    def state(self) -> tuple[dict[str, Any], bytes]:
        run, ring = self.times.state()
        return {
            "cadence": self.cadence.state(),
            "run": run,
            "last": [self.last_time, self.last_value],
            "schedule": [self.lateness, self.set_back_for],
            "gaps": [self.skipped, self.gap_end, self.gap_bits],
        }, ring

    def restore(self, state: dict[str, Any], ring: bytes) -> None:
        self.cadence.restore(state["cadence"])
        self.times.restore(state["run"], ring)
        self.last_time, self.last_value = state["last"]
        self.lateness, self.set_back_for = state["schedule"]
        self.skipped, self.gap_end, self.gap_bits = state["gaps"]


def _microseconds(seconds: float) -> float:
    return (seconds * SECOND + 0.5) // 1 if FIRST_TIME <= seconds <= LAST_TIME else NO_TIME


def _ones(count: int) -> int:
    return (1 << count) - 1
