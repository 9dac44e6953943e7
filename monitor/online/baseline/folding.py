"""Lays the turns of a cycle on one another, for what is usual in each slot and how far it varies.

Medians do the work, so an outage or a holiday, which comes on few of the days, teaches nothing.
"""

import cython

from monitor.inputs import MISSING, Values

if not cython.compiled:
    from math import fabs, isnan, sqrt

    from monitor.gaps import count_present, doubles, in_order, middle, nth_present, spread
    from monitor.online.baseline.history import TURNS

WEEK = 7
GLANCE = 200  # values, which are enough for a rough median
FEWEST_SMOOTHED = 48  # slots
CHANCE = 2.0  # errors of a slot's median, within which its neighbours know better
LEAST_SPREAD, MOST_SPREAD = 0.25, 1000.0  # next to the middling slot's


class Folding:
    """Of `values` that come `slots` to a turn, and end with a whole turn.

    `profile` holds each slot's usual value, about a mean of 0, and `strength` is its variance over
    what chance would give.
    """

    def __init__(self, values: Values, slots: int) -> None:
        self.slots = slots
        self.profile = doubles(slots)
        self.line_up(values[nth_present(values, 0) :])
        self.level_off()
        self.take_medians()
        self.deviations = self.high_deviations(0)
        self.strength = self.weigh()

    def line_up(self, values: Values) -> None:
        self.turns = min((len(values) + self.slots - 1) // self.slots, TURNS)
        self.whole = max(min(count_present(values) // self.slots, TURNS), self.turns // 2)
        self.values = doubles(self.turns * self.slots, MISSING)
        for ago in range(1, min(len(values), len(self.values)) + 1):
            self.values[len(self.values) - ago] = values[len(values) - ago]

    def level_off(self) -> None:
        """Take out the level, and any steady growth, which would read as a sawtooth."""
        slope = self.rough_median(self.slots) / self.slots
        for at in range(len(self.values)):
            self.values[at] -= slope * at
        level = self.rough_median(0)
        for at in range(len(self.values)):
            self.values[at] -= level

    def rough_median(self, lag: int) -> float:
        """Of the values or, with a `lag`, of their rises."""
        stride = (len(self.values) - lag) // GLANCE + 1
        some = doubles((len(self.values) - lag) // stride)
        for at in range(len(some)):
            some[at] = self.values[at * stride + lag] - (self.values[at * stride] if lag else 0.0)
        return middle(in_order(some))

    def take_medians(self) -> None:
        """Between two middle values the one nearer the level wins, so a habit needs most days."""
        ordered, usual = doubles(TURNS), 0.0
        for slot in range(self.slots):
            count = 0
            for turn in range(self.turns):
                value = self.values[turn * self.slots + slot]
                if not isnan(value):
                    for at in range(count):
                        ordered[at], value = min(ordered[at], value), max(ordered[at], value)
                    ordered[count] = value
                    count += 1
            if count:
                usual = _median(ordered[(count - 1) // 2], ordered[count // 2], 0.0)
            self.profile[slot] = usual
            for turn in range(self.turns):
                self.values[turn * self.slots + slot] -= usual

    def high_deviations(self, lag: int) -> Values:
        """For each slot, what about one turn in five passes: in its value, or its rise over 1."""
        deviations, rank = doubles(self.slots), min(self.whole // 4, 2)
        for slot in range(self.slots):
            first = second = third = 0.0
            for turn in range(1 if slot < lag else 0, self.turns):
                at = turn * self.slots + slot
                size = fabs(self.values[at] - (self.values[at - lag] if lag else 0.0))
                if size > third:
                    third, second = min(second, size), _median(first, second, size)
                    first = max(first, size)
            deviations[slot] = first if rank == 0 else second if rank == 1 else third
        return deviations

    def weigh(self) -> float:
        centre = unit = explained = noise = 0.0
        for slot in range(self.slots):
            centre += self.profile[slot] / self.slots
        for slot in range(self.slots):
            self.profile[slot] -= centre
            unit = max(unit, fabs(self.profile[slot]))
        for slot in range(self.slots if unit else 0):
            size, error = self.profile[slot] / unit, min(self.deviations[slot] / unit, 1e9)
            explained, noise = explained + size * size, noise + error * error
        return explained * self.whole / (noise + 1e-9)

    def smooth(self, table: Values) -> None:
        """Fill the first turn of `table`. A parabola through seven slots keeps peaks unblunted."""
        profile, slots = self.profile, self.slots
        errors = self.blur(self.deviations)
        for slot in range(slots):
            table[slot] = profile[slot]
            if slots >= FEWEST_SMOOTHED:
                fitted = 7 * profile[slot]
                for far in range(1, 4):
                    pair = profile[(slot + far) % slots] + profile[(slot + slots - far) % slots]
                    fitted += (7 - far * far) * pair
                if fabs(fitted / 21 - profile[slot]) * sqrt(self.turns) < CHANCE * errors[slot]:
                    table[slot] = fitted / 21

    def has_weeks(self) -> bool:
        """Whether each day of the week departs from the profile as it did the week before."""
        week, agreed, differed = WEEK * self.slots, 0.0, 0.0
        for at in range(max(len(self.values) - week, week), len(self.values)):
            if not isnan(self.values[at] - self.values[at - week]):
                agreed += fabs(_median(self.values[at], self.values[at - week], 0.0))
                differed += fabs(self.values[at] - self.values[at - week])
        return self.turns > WEEK + 1 and 3.2 * agreed > differed

    def add_weeks(self, table: Values) -> None:
        """Spread the first turn of `table` over a week, with what came in both of the last two."""
        week = WEEK * self.slots
        for point in range(week - 1, -1, -1):
            at, shared = len(self.values) - week + point, 0.0
            if at >= week and not isnan(self.values[at] - self.values[at - week]):
                shared = _median(self.values[at], self.values[at - week], 0.0)
                self.values[at] -= shared
                self.values[at - week] -= shared
            table[point] = table[point % self.slots] + shared
        self.deviations = self.high_deviations(0)

    def spreads(self, deviations: Values, is_coarse: bool, spreads: Values) -> None:
        """Fill in each slot's spread next to the middling slot's.

        A job that keeps no exact time widens its neighbours. Where a slot `is_coarse`, and holds
        several samples, a sharp bend in the profile is misplaced among them.
        """
        profile, slots, blurred = self.profile, self.slots, self.blur(deviations)
        usual = middle(in_order(blurred)) + 1e-3 * spread(profile)
        reach, is_known = min(slots // 24, 2), usual > 0 and self.whole > 1
        for slot in range(slots):
            widest = blurred[slot]
            for near in range(slot + slots - reach, slot + slots + reach + 1):
                widest = max(widest, 0.6 * deviations[near % slots])
            for near in range(slot + slots - 1, slot + slots + 2 if is_coarse else 0):
                sides = profile[(near + 1) % slots] + profile[(near - 1) % slots]
                widest = max(widest, fabs(sides / 2 - profile[near % slots]))
            spreads[slot] = max(LEAST_SPREAD, min(widest / usual, MOST_SPREAD)) if is_known else 1.0

    def blur(self, figures: Values) -> Values:
        """The mean of each slot's figure and those of the hour on either side."""
        slots, reach, total = self.slots, self.slots // 24 + 1, 0.0
        blurred = doubles(slots)
        for near in range(-reach, reach + 1):
            total += figures[(near + slots) % slots]
        for slot in range(slots):
            blurred[slot] = max(total, 0.0) / (2 * reach + 1)
            total += figures[(slot + reach + 1) % slots] - figures[(slot + slots - reach) % slots]
        return blurred


def _median(first: float, second: float, third: float) -> float:
    return max(min(first, second), min(max(first, second), third))
