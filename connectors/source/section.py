"""What every table of the configuration has in common."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from connectors.durations import parse_duration

MAX_LISTED = 12
MAX_SECONDS = 10 * 365 * 86_400


def nearest(word: object, choices: Collection[str]) -> str:
    """A hint that names the choice most like `word`, or all of a few if none is close."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    cutoff = 0.5 if len(choices) <= MAX_LISTED else 0
    for match in get_close_matches(str(word).lower(), by_lower_case, n=1, cutoff=cutoff):
        return f"did you mean {by_lower_case[match]!r}?"
    return f"choose from {', '.join(sorted(choices))}"


def refuse_unknown(keys: Iterable[str], known: Collection[str]) -> None:
    faults = [f"unknown key {key!r}; {nearest(key, known)}" for key in keys if key not in known]
    if faults:
        raise ValueError(" Also, ".join(faults))


def _seconds(value: object) -> object:
    if not isinstance(value, str):
        return value
    try:
        return float(value)
    except ValueError:
        return parse_duration(value)


Seconds = Annotated[float, BeforeValidator(_seconds), Field(gt=0, le=MAX_SECONDS)]
"""A number of seconds, or a duration such as "5m"."""


class Section(BaseModel):
    """A table that refuses unknown keys. Text may stand for a number, as variables are text."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if isinstance(table, Mapping):
            refuse_unknown(table, [each.alias or name for name, each in cls.model_fields.items()])
        return table

    @field_validator("*", mode="before")
    @classmethod
    def _no_flag_for_a_number(cls, value: object, info: ValidationInfo) -> object:
        if (
            isinstance(value, bool)
            and cls.model_fields[str(info.field_name)].annotation is not bool
        ):
            raise ValueError(f"cannot be {str(value).lower()}")
        return value
