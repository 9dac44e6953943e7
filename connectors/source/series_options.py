"""Which of Monitor's options a series gets, by its name and labels."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

from connectors.fleet.names import split_name as split_name
from connectors.fleet.options import check_options
from connectors.source.presets import PRESETS, Preset

_RANGE = re.compile(r"\[(?=(?:[0-9]++[a-z]++)++(?::[0-9a-z]*+)?\])")


@dataclass(frozen=True, eq=False)
class Rule:
    """An override: `options` for the series that match every pattern given."""

    series: str
    labels: Mapping[str, str]
    options: Mapping[str, Any]

    def matches(self, series: str, labels: Mapping[str, str]) -> bool:
        return any(fnmatchcase(series, reading) for reading in self._readings) and all(
            name in labels and (labels[name] == pattern or fnmatchcase(labels[name], pattern))
            for name, pattern in self.labels.items()
        )

    @cached_property
    def _readings(self) -> set[str]:
        """`[5m]` is a choice of characters to a shell, but a range in a query's name."""
        return {self.series, _RANGE.sub("[[]", self.series), self.series.replace("[", "[[]")}

    def __str__(self) -> str:
        labels = [f"{name}={pattern!r}" for name, pattern in self.labels.items()]
        return " and ".join(
            labels if labels and self.series == "*" else [repr(self.series), *labels]
        )


class SeriesOptions:
    """`options`, under a query's preset, under the first of the `rules` that matches."""

    def __init__(self, options: Mapping[str, Any], rules: Sequence[Rule] = ()) -> None:
        self._options, self._rules = options, rules
        self._used: set[Rule] = set()

    def __call__(
        self, series: str, labels: Mapping[str, str] | None = None, preset: Preset | None = None
    ) -> Mapping[str, Any]:
        """Without `labels`, those in the name are matched."""
        override = self._override(series, labels)
        if preset:
            options = {**self._options, **PRESETS[preset], **override}
            with suppress(ValueError):  # an override that cannot go with the preset replaces it
                check_options(options)
                return options
        return {**self._options, **override}

    def _override(self, series: str, labels: Mapping[str, str] | None) -> Mapping[str, Any]:
        if labels is None:
            labels = split_name(series)[1] if self._rules else {}
        for rule in self._rules:
            if rule.matches(series, labels):
                self._used.add(rule)
                return rule.options
        return {}

    def complaints(self) -> list[str]:
        """One for each override that no series has had so far."""
        return [
            f"the override for {rule} applies to no series so far:"
            " none matches it, or an earlier override comes first"
            for rule in self._rules
            if rule not in self._used
        ]
