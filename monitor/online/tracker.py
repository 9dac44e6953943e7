"""Follows a series from regime to regime: fits the reference, and turns peak ranges into changes."""

import numpy as np

from monitor.change import KINDS, Change
from monitor.inputs import Floats
from monitor.online.describe import describe
from monitor.online.election import elect
from monitor.online.locate import locate
from monitor.online.model import fit_model
from monitor.online.penalty import Penalty
from monitor.online.predictor import Predictor
from monitor.online.reference import Reference
from monitor.online.stream import HORIZON, Stream
from monitor.online.wander import Wander
from monitor.online.wanted import goes_the_right_way, is_wanted
from monitor.online.windows import Windows
from monitor.options import Options

FIRST_FIT = 50
MAX_FIT_INTERVAL = 32768
STIRRING = 0.4


class Tracker:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.stream = Stream(options.min_score, FIRST_FIT)
        self.wander = Wander()
        self.start = 0
        self.postponed = 0

    def attend(self) -> Change | None:
        stream, change = self.stream, None
        if stream.contested:
            change = self.judge()
        if stream.until_fit <= 0:
            if (
                stream.watching
                and self.postponed < 3
                and stream.windows.leader(stream.min_score, STIRRING) >= 0
            ):
                self.postponed += 1
                stream.until_fit = min(stream.position - self.start, HORIZON) // 16
            else:
                self.fit()
        return change if change and is_wanted(change, self.options) else None

    def fit(self) -> None:
        stream = self.stream
        self.postponed = 0
        age = stream.position - self.start
        values = stream.buffer.last(min(age, HORIZON))
        start = stream.position - len(values)
        stream.until_fit = FIRST_FIT // 2
        if np.count_nonzero(values == values) < FIRST_FIT:
            return
        model = fit_model(values, start, self.options.order, 0.0)
        reference = Reference(model, start)
        residuals = reference.predictor.residuals(values)
        if np.count_nonzero(residuals == residuals) < FIRST_FIT // 3:
            return
        self.wander.learn(reference.calibrate(residuals), len(values))
        stream.reference = reference
        if not stream.watching:
            stream.windows = Windows(self.options.windows, stream.position, stream.position)
            stream.watching = True
        self.set_bars()
        stream.until_fit = (
            len(values) // 4
            if age < 2 * HORIZON or model.slope
            else min(age // 2, MAX_FIT_INTERVAL)
        )

    def set_bars(self) -> None:
        reference = self.stream.reference
        count, trending = reference.count, reference.model.slope and not reference.model.walk
        self.stream.windows.set_bars(
            Penalty(self.options.false_alarm_interval),
            self.wander,
            (count / 6 if trending else count, count, count),
            reference.spread,
        )

    def reconfigure(self, options: Options) -> None:
        old, self.options = self.options, options
        stream = self.stream
        stream.min_score = options.min_score
        if stream.watching and (old.order, old.period, old.windows) != (
            options.order,
            options.period,
            options.windows,
        ):
            stream.watching = False
            self.fit()
        elif stream.watching:
            self.set_bars()

    def suspicion_is_wanted(self) -> bool:
        windows = self.stream.windows
        block, rising = windows.strongest(windows.leader(self.options.min_score, 0.6))
        return KINDS[block] in self.options.kinds and goes_the_right_way(
            KINDS[block], rising, self.options
        )

    def judge(self) -> Change | None:
        stream = self.stream
        peaks = elect(stream.windows, stream.min_score)
        if not peaks:
            return None
        peak, now, reference = peaks[0], stream.position, stream.reference
        values = stream.buffer.last(min(now - self.start, HORIZON))
        start = now - len(values)
        residuals = Predictor(reference.model, start).residuals(values)
        lags = reference.first_lag, reference.second_lag
        sums = reference.replay(residuals).table()
        reference.first_lag, reference.second_lag = lags
        first = max(peak.first - 2 * (now - peak.first) - 32 - start, 0)
        block, _ = stream.windows.strongest(stream.windows.leader(stream.min_score, 1.0))
        inflation = self.wander.at(now - peak.first, block)
        earliest, index, latest = (
            start + first + at for at in locate(sums[first:], reference.spread, inflation)
        )
        if block == 0 and _line_explains(sums, index - start):
            stream.watching = stream.contested = False
            stream.until_fit = 0
            return None
        calm = residuals[: index - start]
        calm = calm[calm == calm]
        kurtosis = 3.0
        if len(calm) > 10 and reference.model.noise:
            calm = (calm / reference.model.noise).clip(-8, 8)
            kurtosis = np.mean(calm**4) / max(np.mean(calm**2) ** 2, 1e-9)
        kinds, before, after = describe(reference.model, values, start, index, kurtosis)
        self.start = latest
        self.wander.hand_over()
        stream.watching = stream.contested = False
        stream.until_fit = FIRST_FIT - (now - latest)
        return Change(now - 1, index, earliest, latest, kinds, peak.score, before, after)


def _line_explains(sums: Floats, cut: int) -> bool:
    weights, scores = np.diff(sums[:, 0]), np.diff(sums[:, 1])
    times = np.arange(len(scores))

    def explained(shape):
        shape = shape - shape @ weights / weights.sum()
        return (shape @ scores) ** 2 / max(shape**2 @ weights, 1e-9)

    return explained(times) > explained((times >= cut) * 1.0)
