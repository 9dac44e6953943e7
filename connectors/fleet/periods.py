"""A `period` option given as a duration, which a series' cadence turns into samples."""

from connectors.durations import parse_duration
from monitor.options import MAX_PERIOD

MAX_ROUNDING = 0.01  # a year of weekly samples is close enough to 52


class PeriodError(ValueError):
    """A period given as a duration cannot be turned into samples."""


def samples_in(period: str, step: float) -> int:
    """How many samples, `step` seconds apart, make up `period`.

    >>> samples_in("1d", 300)
    288
    """
    exact = parse_duration(period) / step
    samples = round(exact)
    if not 2 <= samples <= MAX_PERIOD or abs(samples - exact) > MAX_ROUNDING * exact:
        raise PeriodError(
            f"at one sample every {step:,.10g} s that is {exact:,.2f} samples,"
            f" and it must be a whole number from 2 to {MAX_PERIOD:,}"
        )
    return samples


def samples_a_day(step: float) -> int:
    """How many samples, `step` seconds apart, make up a day; or 0 where no whole number does.

    >>> samples_a_day(300), samples_a_day(7), samples_a_day(0)
    (288, 0, 0)
    """
    samples = 86400 / step if step else 0.0
    return round(samples) if samples <= MAX_PERIOD and abs(samples - round(samples)) < 1e-6 else 0
