"""The `[monitor]` table: Monitor's options, and overrides by a series' name or labels."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from functools import cached_property
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, model_validator

from connectors.alert import ALERT_KINDS
from connectors.fleet.options import check_options
from connectors.source.presets import PRESETS, Preset
from connectors.source.section import nearest, refuse_unknown
from connectors.source.series_options import Rule, SeriesOptions
from monitor import Options
from monitor.options import Direction

MAX_OVERRIDES = 1000

_OPTION_NAMES = [field.name for field in fields(Options)]
_CHOICES = {"direction": get_args(Direction), "kinds": ALERT_KINDS}


class _OptionsTable(BaseModel):
    """A table whose other keys are Monitor's options. `Options` is the judge of their values."""

    model_config = ConfigDict(frozen=True, extra="allow", coerce_numbers_to_str=True)

    preset: Preset | None = None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if isinstance(table, Mapping):
            refuse_unknown(table, [*_OPTION_NAMES, "replica_labels", *cls.model_fields])
            return {
                key: _number(value) if key in _OPTION_NAMES else value
                for key, value in table.items()
            }
        return table

    @property
    def options(self) -> dict[str, Any]:
        return (PRESETS[self.preset] if self.preset else {}) | (self.model_extra or {})


class Override(_OptionsTable):
    series: str = Field(min_length=1)
    labels: dict[str, str] = Field(default={})

    @model_validator(mode="before")
    @classmethod
    def _labels_suffice(cls, table: Any) -> Any:
        has_labels = isinstance(table, Mapping) and table.get("labels")
        return {"series": "*", **table} if has_labels else table

    @property
    def rule(self) -> Rule:
        return Rule(self.series, self.labels, self.options)


class MonitorSection(_OptionsTable):
    overrides: list[Override] = Field(default=[], max_length=MAX_OVERRIDES)

    @cached_property
    def options_for(self) -> SeriesOptions:
        return SeriesOptions(self.options, [override.rule for override in self.overrides])

    @model_validator(mode="after")
    def _usable(self) -> Self:
        _check(self.options)
        for override in self.overrides:
            try:
                _check(self.options | override.options)
            except ValueError as error:
                raise ValueError(f"the override for {override.rule}: {error}") from None
        return self


def _number(value: object) -> object:
    """Text as the number it spells, if any, since values from the environment are text."""
    if isinstance(value, str):
        with suppress(ValueError):
            return int(value) if value.isdecimal() else float(value)
    return value


def _check(options: Mapping[str, Any]) -> None:
    for name, choices in _CHOICES.items():
        given = options.get(name, [])
        for word in given if isinstance(given, list) else [given]:
            if word not in choices:
                raise ValueError(f"{name} cannot be {word!r}; {nearest(word, choices)}")
    try:
        check_options(options)
    except TypeError as error:
        raise ValueError(str(error)) from None
