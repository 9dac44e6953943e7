"""Finds which column, or columns, tell the time."""

from connectors.files.cells import names
from connectors.files.cells.times import Scale, joined_time, scale_of
from connectors.files.samples.column import Column

_LEAST_PERMUTED = 30  # fewer numbers may be evenly spaced by chance


def find_time(columns: list[Column], has_choice: bool, has_revision: bool) -> list[Column]:
    """Without a choice, the only numeric column is a time only if its name leaves no doubt."""
    fitting = [
        column
        for place, column in enumerate(columns)
        if tells_time(column, has_choice, leads=place == 0)
        and not (has_revision and _is_stopwatch(column))
    ]
    if not fitting:
        return []
    best = max(fitting, key=_rank)
    parts = {names.plain(column.name): column for column in columns if len(column.numbers)}
    if names.plain(best.name) == "year" and "month" in parts:
        return [parts[part] for part in ("year", "month", "day") if part in parts]
    if best.scale is Scale.DATE and ":" not in best.cells[0]:
        for clock in columns:
            if _completes(best, clock, columns):
                return [best, clock]
    return [best]


def tells_time(column: Column, has_choice: bool, leads: bool = False) -> bool:
    name, scale = column.name, column.scale
    if scale in (Scale.DATE, Scale.CLOCK) and not len(column.numbers):
        return True
    if scale is Scale.CLOCK:  # a time of day goes on, and a duration goes up and down
        return column.is_ordered and not names.is_duration(name)
    is_stamp = scale is Scale.EPOCH and column.is_recent
    may_be_stamp = names.is_unnamed(name) or name == "clock" or (leads and not names.is_id(name))
    if is_stamp and may_be_stamp and has_choice and column.is_even and (leads or column.is_ordered):
        return True  # with no name to say so
    is_hours = scale is Scale.DATE and column.is_recent and "hour" in names.words(name)
    hinted = names.hints_at_time(name) or is_hours or (leads and names.is_unnamed(name))
    if scale is None or not (names.is_time(name) or (hinted and has_choice)):
        return False
    if names.is_unnamed(name) and scale is Scale.COUNT:  # must prove it by its even steps
        return column.is_ordered and column.is_even
    if column.is_ordered or _is_permuted(column):
        return True
    if (names.is_time_or_duration(name) or names.plain(name) == "t") and scale is not Scale.DATE:
        return is_stamp
    return names.is_time(name) and scale is not Scale.COUNT


def _is_permuted(column: Column) -> bool:
    """Whether it would count evenly, if the rows were in order."""
    return column.distinct == len(column.cells) >= _LEAST_PERMUTED and column.is_even


def _is_stopwatch(column: Column) -> bool:
    """Whether, beside a commit, it says how long the commit took rather than when it was made."""
    is_date = column.scale in (Scale.DATE, Scale.EPOCH) and column.is_ordered
    return column.is_numeric and names.is_time_or_duration(column.name) and not is_date


def _rank(column: Column) -> tuple[bool, ...]:
    dated = column.scale not in (Scale.COUNT, Scale.CLOCK)
    return dated, column.scale is not Scale.YEAR, names.is_time(column.name), column.distinct > 1


def _completes(date: Column, clock: Column, columns: list[Column]) -> bool:
    """Whether `clock` is the time of day of `date`, rather than a duration."""
    if clock.scale is not Scale.CLOCK or names.is_duration(clock.name):
        return False
    is_only_metric = not any(c.is_numeric for c in columns if c not in (date, clock))
    wanders = clock.is_numeric and not clock.is_ordered and clock.distinct > 1
    is_needed = date.distinct < len(date.cells)
    if wanders and not is_needed and (is_only_metric or not names.is_time(clock.name)):
        return False
    return scale_of(joined_time([date.cells, clock.cells]), "") is not None
