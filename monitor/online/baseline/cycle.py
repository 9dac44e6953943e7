"""The cycle in use: what it adds at each position, and how much the series varies there."""

from array import array

import cython

from monitor.online.saved.codec import Reader, Writer, check

if not cython.compiled:
    from math import floor

    from monitor.gaps import doubles, spread
    from monitor.online.baseline.folding import FEWEST_SMOOTHED, WEEK, Folding

NO_RIPPLE = array("d", [0.0])


class Cycle:
    """`table` has `slots` points for each `period`, and covers one period or a week of them.

    Its first point is at position `origin`. A period of 0 is no cycle. The spreads are next to the
    middling slot's: one for the distance from the cycle, and one for moves. A brief `ripple`,
    such as an hourly job's, has a point for each sample, and begins at the multiples of its length.
    """

    SAVED = "period origin rate place size turns table away_spreads move_spreads ripple"

    def __init__(self) -> None:
        self.period = self.slots = self.points = self.turns = 0
        self.origin = self.rate = self.place = self.size = 0.0
        self.away_spread = self.move_spread = 1.0
        self.ripple, self.ripple_at = NO_RIPPLE, 0

    def learn(self, folding: Folding, period: int, origin: float, may_have_weeks: bool) -> None:
        has_weeks = may_have_weeks and folding.has_weeks()
        self.allocate(folding.slots, folding.slots * (WEEK if has_weeks else 1))
        self.period, self.origin, self.rate = period, origin, self.slots / float(period)
        self.size, self.turns = spread(folding.profile), folding.turns
        folding.smooth(self.table)
        if has_weeks:
            folding.add_weeks(self.table)
        self.table[self.points] = self.table[0]
        self.ripple = NO_RIPPLE

    def add_ripple(self, folding: Folding, position: int) -> None:
        self.ripple = doubles(folding.slots)
        for slot in range(folding.slots):
            self.ripple[(position + slot) % folding.slots] = folding.profile[slot]

    def set_spreads(self, folding: Folding, is_coarse: bool) -> None:
        folding.spreads(folding.deviations, is_coarse, self.away_spreads)
        folding.spreads(folding.high_deviations(1), is_coarse, self.move_spreads)

    def allocate(self, slots: int, points: int) -> None:
        if slots != self.slots or points != self.points:
            self.slots, self.points, self.table = slots, points, doubles(points + 1)
            self.away_spreads, self.move_spreads = doubles(slots), doubles(slots)

    def detail(self) -> float:
        """The share of a sample's own noise that is left in the table."""
        return min(self.rate, 1.0) * (0.45 if self.slots >= FEWEST_SMOOTHED else 1.0)

    def scale(self, gain: float) -> None:
        self.size *= gain
        for point in range(self.points + 1 if self.period else 0):
            self.table[point] *= gain
        for point in range(len(self.ripple) if len(self.ripple) > 1 else 0):
            self.ripple[point] *= gain

    def stretch(self, position: int, factor: float) -> None:
        """Go on from the same phase, where each sample so far stands for so many."""
        self.origin, self.rate = position - (position - self.origin) * factor, self.rate / factor
        self.ripple = NO_RIPPLE
        self.period = int(self.period * factor + 0.5) if self.period * factor >= 2 else 0

    def drop(self) -> None:
        self.period, self.size, self.away_spread, self.move_spread = 0, 0.0, 1.0, 1.0

    def seek(self, position: int) -> None:
        self.place, self.ripple_at = self.place_of(position), position % len(self.ripple)

    def advance(self) -> float:
        """The value for the next sample, whose spreads it sets."""
        if not self.period:
            return 0.0
        value, slot = self.between(self.place), self.slot(self.place)
        self.away_spread, self.move_spread = self.away_spreads[slot], self.move_spreads[slot]
        value += self.ripple[self.ripple_at]
        self.ripple_at = self.ripple_at + 1 if self.ripple_at + 1 < len(self.ripple) else 0
        self.place += self.rate
        while self.place >= self.points:
            self.place -= self.points
        return value

    def at(self, position: float) -> float:
        if not self.period:
            return 0.0
        sample = int(max(position, 0.0))
        ripple = self.ripple[sample % len(self.ripple)] if len(self.ripple) > 1 else 0.0
        return self.of_slot(position) + ripple

    def of_slot(self, position: float) -> float:
        """Without the ripple, which the mean of a slot does not show."""
        return self.between(self.place_of(position)) if self.period else 0.0

    def spread_at(self, position: float) -> float:
        if not self.period:
            return 1.0
        return self.away_spreads[self.slot(self.place_of(position))]

    def slot(self, place: float) -> int:
        nearest = int(place + 0.5)
        return nearest % self.slots

    def place_of(self, position: float) -> float:
        place = (position - self.origin) * self.rate
        place -= self.points * floor(place / max(self.points, 1))
        return place if 0 <= place < self.points else 0.0  # rounding can reach either end

    def between(self, place: float) -> float:
        point = int(place)
        return self.table[point] + (place - point) * (self.table[point + 1] - self.table[point])

    def save(self, out: Writer) -> None:
        out.numbers(
            *((self.slots, self.points, len(self.ripple), self.ripple_at) if self.period else ())
        )
        if self.period:
            out.parts(self)

    def load(self, saved: Reader) -> None:
        if sizes := saved.integers():
            slots, points, ripple, self.ripple_at = sizes
            check(0 <= self.ripple_at < ripple < 2**16, "the ripple's length")
            self.ripple = doubles(ripple)
            check(0 < slots <= points < 2**16, "the cycle's length")
            self.allocate(slots, points)
            saved.parts(self)
            check(0 <= self.place < points and 0 < self.rate <= points, "the cycle's phase")
