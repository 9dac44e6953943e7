# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""The public face of the online monitor."""

import warnings
from array import array
from collections.abc import Iterable
from functools import cache
from typing import Any

import cython

from monitor.change import KINDS, Change, Expected, Kind, Standing
from monitor.filters import goes_the_right_way
from monitor.inputs import Floats, as_float, as_floats_or_infinities
from monitor.online.episode.forecast import forecast
from monitor.online.saved.format import dump, load
from monitor.online.saved.replay import reconfigured
from monitor.online.tracker import Tracker
from monitor.options import MAX_PERIOD, WINDOWS, Direction, Options, checked, whole

BLIND_SAMPLES = 48  # that a new monitor takes before it could report a change, or warn of one
MAX_FORECAST = 1_000_000


class Monitor:
    """Watches one series, and says when it has changed, since when, and how.

    `false_alarm_interval` is the mean number of samples between false alarms. The AR `order` and
    the season's `period` (in samples, 0 for none) are found from the data unless given. A change
    needs the votes of `min_score` of the `windows` sizes. It is reported if it has one of `kinds`,
    goes in `direction`, and is as large as `min_effect` (times the noise) and `min_change` (in the
    data's units, or as in "10%"). Otherwise it is followed in silence.

    >>> import numpy as np
    >>> series = np.random.default_rng(0).normal(size=1000)
    >>> series[600:] += 4
    >>> [(change.index, change.kinds[0]) for change in Monitor().update_many(series)]
    [(600, 'level')]
    """

    def __init__(
        self,
        false_alarm_interval: float = 100_000,
        *,
        order: int | None = None,
        period: int | None = None,
        windows: Iterable[int] = WINDOWS,
        min_score: int = 2,
        kinds: Iterable[Kind] = KINDS,
        direction: Direction = "both",
        min_effect: float = 0.0,
        min_change: float | str = 0.0,
    ) -> None:
        given = (order, period, windows, min_score, kinds, direction, min_effect, min_change)
        self._follow(Tracker(checked(false_alarm_interval, *given)))

    def update(self, x: object) -> Change | None:
        """Take the next sample. NaN, None and the infinities are missing samples."""
        return (
            self._tracker.attend()
            if self._stream.push(_as_sample(x)) and self._must_attend()
            else None
        )

    def update_many(self, xs: Any) -> list[Change]:
        """What a loop of `update` would give, faster. A bad sample refuses the whole call."""
        values = as_floats_or_infinities(xs)
        if values.ndim != 1:
            raise ValueError(f"samples must be one-dimensional, not of shape {values.shape}")
        return self._run(values)

    def _run(self, values: Floats) -> list[Change]:
        changes, done = [], 0
        while done < len(values):
            with cython.nogil:
                done = self._stream.run(values, done)
            if self._stream.needs_attention() and self._must_attend():
                changes.append(self._tracker.attend())
        return [change for change in changes if change]

    def _must_attend(self) -> bool:
        """A calm series' review needs no judgement, and is quicker done here."""
        if self._stream.contested or self._stream.has_spiked or self._stream.baseline.is_away():
            return True
        self._upkeep.review()
        return False

    def skip(self, count: int) -> None:
        """Take `count` missing samples, in a time that stays short however many they are."""
        self._stream.skip(whole("count", count, 0, 2**48))

    def reconfigure(self, **options: Any) -> None:
        """Go on with these options, and defaults for the rest, keeping what was learnt."""
        self._follow(reconfigured(self._tracker, checked(**options)))

    def set_day(self, samples: int, ahead: int = 0) -> None:
        """Say how many samples make a day, or 0 if none do. It then need not find that out.

        Another number than before is a new sampling interval, to which what was learnt is fitted.
        Samples that already came at a shorter one have put it `ahead` by so many old steps.
        """
        self._tracker.set_day(
            whole("samples", samples, 0, MAX_PERIOD), whole("ahead", ahead, 0, MAX_PERIOD)
        )

    @property
    def options(self) -> Options:
        return self._tracker.options

    @property
    def position(self) -> int:
        """How many samples were taken, missing ones included."""
        return self._stream.position

    @property
    def period(self) -> int | None:
        """The period of the season being subtracted, in samples."""
        cycle = self._stream.baseline.cycle
        return cycle.period * (cycle.points // cycle.slots) if cycle.period else None

    @property
    def warming_up(self) -> bool:
        """Whether it is still learning a regime, and so can report only plain moves of level."""
        return not self._stream.watching

    @property
    def has_learnt(self) -> bool:
        """Whether it has learnt a first regime, and so knows what is usual."""
        return self._upkeep.has_fitted

    @property
    def warning(self) -> bool:
        """Whether evidence of a change that would be reported is building."""
        if (size := self._upkeep.warning_size()) < 0:
            return False
        scores, options = self._stream.scores, self.options
        kind, rising = KINDS[scores.best_block], scores.is_rising(size)
        return kind in options.kinds and goes_the_right_way(kind, rising, options)

    @property
    def expected(self) -> Expected | None:
        """What is usual for the next sample, or None until the first regime is learnt."""
        return Expected(*cells) if (cells := self.forecast_cells(1)) else None

    def forecast(self, n: int) -> list[Expected]:
        """What is usual for each of the next `n` samples. Empty until a regime is learnt."""
        cells = self.forecast_cells(whole("n", n, 0, MAX_FORECAST))
        return list(map(Expected, cells[::3], cells[1::3], cells[2::3]))

    def forecast_cells(self, n: int) -> "array[float]":
        """`forecast` as one flat array, which is far quicker to make."""
        line = self._tracker.episode.usual_line()
        return forecast(self._stream, line, n if self._upkeep.has_fitted else 0)

    def evidence(self) -> float:
        """How near the last sample brought a move or a spike to an alert, where 1 is a vote."""
        is_fresh = self._stream.suspicion.at == self._stream.position - 1
        return self._stream.suspicion.evidence if is_fresh else 0.0

    def suspicion(self) -> Change | None:
        """The move that `evidence` is for, as the change it would be, if the filters let it by."""
        return self._tracker.suspected() if self.evidence() else None

    def taken(self) -> int:
        """`position`, for compiled callers."""
        return self._stream.position

    def is_away(self) -> bool:
        """Whether it has left what is usual, and has neither returned nor settled."""
        return self._stream.baseline.is_away()

    def level(self) -> float:
        """The level that the series now keeps to, without its cycle."""
        return self._stream.baseline.now.level

    def left_out(self) -> int:
        """The changes that the filters have kept back since this monitor was made or loaded."""
        return self._tracker.teller.left_out

    def standing(self) -> Standing:
        return self._tracker.standing()

    def settle(self) -> None:
        """Take where the series now is as usual, without waiting, and begin a new regime."""
        self._tracker.settle()

    def to_bytes(self) -> bytes:
        """The whole state, versioned and checksummed."""
        return dump(self._tracker)

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> "Monitor":
        """A monitor that goes on exactly as the saved one would. Raises `StateError` if damaged."""
        monitor = cls.__new__(cls)
        monitor._follow(load(data))
        return monitor

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        return f"<Monitor at sample {self.position}: {self.options}>"

    def _follow(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._upkeep, self._stream = tracker.upkeep, tracker.stream
        if not cython.compiled:
            _say_it_is_slow()


def _as_sample(x: Any) -> float:
    """`as_float`, without the call for the kinds that nearly all samples are."""
    if type(x) is float:
        return x
    if type(x) is bool:
        return 1.0 * (x is True)
    is_plain = (type(x) is int and abs(x) < 2**62) or isinstance(x, float)
    return float(x) if is_plain else as_float(x)


@cache
def _say_it_is_slow() -> None:
    warnings.warn(
        "changemon is running uncompiled: the alerts are the same, but it is far slower. "
        "Install a C compiler, then reinstall changemon.",
        RuntimeWarning,
        stacklevel=4,
    )
