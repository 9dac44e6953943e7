"""What the monitor reports."""

from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple

Kind = Literal["level", "variance", "dynamics", "spike", "absent"]
KINDS: tuple[Kind, ...] = ("level", "variance", "dynamics")  # reported unless told otherwise
ALL_KINDS: tuple[Kind, ...] = (*KINDS, "spike")  # a monitor has no clock to tell "absent" by


class Expected(NamedTuple):
    """A sample's usual value, and the range that holds nearly all, in the data's units."""

    value: float
    low: float
    high: float


class Standing(NamedTuple):
    """The `usual_level`, without its cycle, has held `since` a position.

    `held_by` says why a change that is going on has not been reported.
    """

    usual_level: float
    since: int
    held_by: Literal["filter", "routine"] | None


@dataclass(frozen=True, slots=True)
class Regime:
    """How a stretch of a series behaves, in the data's units.

    `noise` is the standard deviation of what the AR `coefficients` (lag 1 first) leave
    unexplained. `slope` is the level's drift per sample, and 0 without a trend.
    """

    level: float
    noise: float
    coefficients: tuple[float, ...] = ()
    slope: float = 0.0


@dataclass(frozen=True, slots=True)
class Change:
    """One change. Positions count from 0, missing samples included.

    `detected_at` is the sample that raised it and `index` the best estimate of the new regime's
    first sample. The true start lies from `earliest` to `latest` at least 9 times in 10. `kinds`
    has the strongest first, and `score` counts the window sizes that voted for the change.

    `usual` is the level that was normal at that time, and `surprise` how many times its limit the
    evidence was. A change `is_return` if it takes the series back to where an earlier one began.
    """

    detected_at: int
    index: int
    earliest: int
    latest: int
    kinds: tuple[Kind, ...]
    score: int
    before: Regime
    after: Regime
    usual: float | None = None
    surprise: float = 1.0
    is_return: bool = False

    @property
    def percent(self) -> float | None:
        """The move in level as a percentage of the level before, unless that was 0."""
        if not self.before.level:
            return None
        return 100 * (self.after.level - self.before.level) / abs(self.before.level)

    def __setstate__(self, state: list[Any]) -> None:
        """Pickles from before the last fields existed open too."""
        for at, field in enumerate(fields(self)):
            object.__setattr__(self, field.name, state[at] if at < len(state) else field.default)
