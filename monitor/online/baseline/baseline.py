"""The baseline: a level, and a cycle that swings about it."""

import cython

from monitor.inputs import Values

if not cython.compiled:
    from math import fabs, isnan
    from math import inf as INFINITY

    from monitor.gaps import block_means, centre, count_present, doubles, in_order, mean, spread
    from monitor.online.baseline.calendar import Calendar
    from monitor.online.buffer import SlidingBuffer

FROM_BUFFER = 400  # samples: a longer stretch is read from the history
FEW_SLOTS = 256  # more take far longer to sort, and are joined
DOUBT = 0.1  # of the cycle's variance, which a stretch must show to say how it is scaled
LEAST_SCALE, MOST_SCALE = 0.02, 20.0
WILD = 30.0  # times the mean step
LATE = 0.012  # of a cycle: a quarter of an hour in a day
SELDOM = 200.0  # samples for each one below 0, which is then a code for an error
MOSTLY = 0.4  # of the steps being 0
DOWN = 0.1  # of the usual level
ROUNDING = 4e-15


class Line:
    """A series at `level`, with `gain` times the cycle and `scale` times its usual noise.

    Its steps have a mean size of `step`, and the share `ties` are 0. Nearly all of it lies from
    `below` to `above` the line. One with no level of its own was last `adrift` of it, at position
    `at`, and keeps a `slope`.
    """

    SAVED = "level gain scale step ties below above adrift slope at"

    def __init__(self, level: float) -> None:
        self.level, self.gain, self.scale = level, 1.0, 1.0
        self.step = self.ties = self.below = self.above = self.adrift = self.slope = self.at = 0.0

    def copy(self) -> "Line":
        line = Line(self.level)
        line.gain, line.scale, line.step = self.gain, self.scale, self.step
        line.ties, line.below, line.above = self.ties, self.below, self.above
        line.adrift, line.slope, line.at = self.adrift, self.slope, self.at
        return line


class Baseline:
    """The series follows the line `now`. That is the `usual` one, but while the series is away.

    Its `signedness` is above 0 unless its samples are seldom negative.
    """

    SAVED = "lowest highest"

    def __init__(self, buffer: SlidingBuffer, period: int | None) -> None:
        self.buffer, self.calendar = buffer, Calendar(buffer, period)
        self.cycle, self.history = self.calendar.cycle, self.calendar.history
        self.now = self.usual = Line(0.0)
        self.lowest, self.highest, self.season = INFINITY, -INFINITY, 0.0
        self.signedness = 0.0

    def take(self, value: float, position: int) -> float:
        """Note a sample, and return it without the cycle."""
        self.history.add(value, position)
        self.lowest, self.highest = min(self.lowest, value), max(self.highest, value)
        self.signedness += SELDOM * (value < 0) - 1
        self.season = self.cycle.advance()
        return value - self.now.gain * self.season

    def is_away(self) -> bool:
        return self.now is not self.usual

    def on(self, line: Line, position: float) -> float:
        return line.level + line.gain * self.cycle.at(position)

    def lately(self, position: int) -> float:
        """The line at the median of the three samples before a position."""
        one, other = self.on(self.now, position - 1), self.on(self.now, position - 2)
        return max(min(one, other), min(max(one, other), self.on(self.now, position - 3)))

    def is_on_time(self, level: float, position: int) -> bool:
        """False near a job's edge, where a fall may only be its early end, or its late start."""
        late = LATE * self.cycle.period
        least = min(self.on(self.now, position - late), self.on(self.now, position + late))
        return 3 * least > level

    def past_distance(self, ago: int) -> float:
        """From the line to the mean of a slot in the history, or NaN. The open one is 0 `ago`."""
        season = self.cycle.of_slot(self.history.centre(ago))
        return self.history.means.back(ago) - self.now.level - self.now.gain * season

    def middling(self, start: int, stop: int) -> int:
        """The position, of the last few up to `stop`, at which the cycle is at its median."""
        places = sorted([(self.cycle.at(at), at) for at in range(max(start, stop - 5), stop)])
        return places[(len(places) - 1) // 2][1]

    def expect(self, line: Line, position: float) -> float:
        """Where a series that kept to `line` would be."""
        value = self.on(line, position) + line.adrift + line.slope * (position - line.at)
        return value if line.slope else self.within_seen(value)

    def within_seen(self, value: float) -> float:
        """A level and a cycle can add up to what the series never was, such as a negative count."""
        return max(self.lowest, min(value, self.highest))

    def is_positive(self, usual: float) -> bool:
        """Whether a share of its level has meaning: it is seldom below 0, nor rests there."""
        rests_at_zero = self.usual.ties > MOSTLY and self.usual.below > (1 - DOWN) * usual
        is_unsigned = self.lowest > -DOWN * usual or self.signedness < 0
        return is_unsigned and usual > 0 and not rests_at_zero

    def is_down(self, value: float, usual: float) -> bool:
        return self.is_positive(usual) and value < DOWN * usual

    def resolution(self) -> float:
        """Values this close differ only by rounding."""
        return ROUNDING * fabs(self.now.level) + 1e-6 * self.cycle.size + 1e-300

    def adjusted(self, count: int, position: int) -> Values:
        """The latest samples without the cycle."""
        values = self.buffer.last(count)
        for at in range(len(values) if self.cycle.period else 0):
            values[at] -= self.now.gain * self.cycle.at(position - len(values) + at)
        return values

    def follow(self, line: Line, span: int, position: int, may_regain: bool) -> None:
        """Fit a line to the last `span` samples."""
        if span <= FROM_BUFFER or span < 32 * self.history.width:
            values, newest, spacing = self.buffer.last(span), position - 1.0, 1.0
        else:
            values = self.history.means.last(int(span / self.history.width))
            newest, spacing = self.history.centre(1), self.history.width
        if not count_present(values):
            return
        seasons = doubles(len(values))
        for at in range(len(values)):
            place = newest - spacing * (len(values) - 1 - at)
            seasons[at] = self.cycle.at(place) if spacing == 1 else self.cycle.of_slot(place)
            seasons[at] += 0 * values[at]  # missing where the value is
        if may_regain and line is not self.usual and self.cycle.size:
            self.regain(values, seasons, DOUBT * max(1 - span / float(self.cycle.period), 0.01))
        for at in range(len(values)):
            values[at] -= line.gain * seasons[at]
        block = 1 if spacing == 1 else len(values) // FEW_SLOTS + 1
        line.level = centre(in_order(block_means(values, block)))

    def regain(self, values: Values, seasons: Values, doubt: float) -> None:
        """A ridge regression on the cycle, which leans on `likely_gain` until that has swung."""
        level, season, size = mean(values), mean(seasons), self.cycle.size
        is_frozen = not (spread(values) or self.usual.ties)
        gain = 0.0 if is_frozen else self.likely_gain(level, season)
        moment = leverage = 0.0
        for at in range(len(values)):
            if not isnan(values[at]):
                swing = (seasons[at] - season) / size
                moment += swing * ((values[at] - level) / size - gain * swing)
                leverage += swing * swing + doubt
        self.now.gain = max(0.0, min(gain + moment / leverage, 1 / LEAST_SCALE))

    def likely_gain(self, level: float, season: float) -> float:
        """What falls toward zero takes its cycle with it. A rise may only have been added on."""
        usual = self.usual.level + season
        return max(level, 0.0) / usual if level < usual and self.is_positive(usual) else 1.0

    def measure(self, adjusted: Values) -> None:
        """Learn the size of the steps. Noise that has only fallen quiet leaves the scale alone."""
        cap, rounding = INFINITY, self.resolution()
        for _ in range(12):  # each time round, a huge spike counts for far less
            total = count = ties = largest = 0.0
            for at in range(1, len(adjusted)):
                if not isnan(step := fabs(adjusted[at] - adjusted[at - 1])):
                    total, count = total + min(step, cap), count + 1
                    ties, largest = ties + (step <= rounding), max(largest, min(step, cap))
            if not count:
                return
            self.now.step, self.now.ties, cap = total / count, ties / count, WILD * total / count
            if largest <= cap:
                break
        if self.is_away():
            noisier = self.now.step / (self.usual.step + self.resolution())
            share = min(fabs(self.now.level) / (fabs(self.usual.level) + self.resolution()), 1.0)
            self.now.scale = max(LEAST_SCALE, min(max(noisier, share), MOST_SCALE))

    def set_back(self, samples: int, position: int) -> None:
        """The clock had run so many samples ahead. What was taken for their slots is dropped."""
        self.cycle.origin += samples
        self.history.catch_up(position)
        self.history.end += samples

    def depart(self, level: float, position: float) -> None:
        """Follow a new line, which is at `level` at that position."""
        season = self.cycle.at(position)
        self.now = self.now.copy()
        self.now.gain = self.likely_gain(level, season)
        self.now.level = level - self.now.gain * season
        self.now.scale, self.now.adrift, self.now.slope = max(self.now.scale, 1.0), 0.0, 0.0

    def settle(self, since: int) -> None:
        """Make the line usual, and the history before `since` look as if it always was."""
        now = self.now
        self.history.rescale(since, now.gain, now.level - now.gain * self.usual.level)
        self.cycle.scale(now.gain)
        self.usual, now.gain, now.scale = now, 1.0, 1.0
