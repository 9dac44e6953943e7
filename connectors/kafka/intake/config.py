"""The keys and tables of `[kafka]` that say what its records mean."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator
from urllib3.exceptions import LocationParseError
from urllib3.util import Url, parse_url

from connectors.formats.fields import FieldPaths
from connectors.formats.intervals import QUANTILES
from connectors.source.section import Seconds, Section

MAX_LISTED = 1000
JSON_RECORD_BYTES = 262_144
BATCH_RECORD_BYTES = 4 * 2**20  # the other formats' producers put whole batches in a record


def _one_or_more(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _one_path(value: object) -> object:
    if isinstance(value, list):
        raise ValueError("must be one field; list the others that name a series under tags")
    return value


def _paths(value: object) -> str | tuple[str, ...]:
    paths = _one_or_more(value)
    if not (isinstance(paths, list) and paths and all(isinstance(p, str) and p for p in paths)):
        raise ValueError("must be a field, or a list of fields")
    return value if isinstance(value, str) else tuple(paths)


def _statistic(name: str) -> str:
    if not re.fullmatch(r"count|sum|mean|p(100|[0-9]{1,2}(\.[0-9]{1,3})?)", name):
        raise ValueError(f"cannot be {name!r}; choose count, sum, mean, or a quantile such as p99")
    return name


def _registry_url(text: str) -> str:
    try:
        url = parse_url(text)
    except LocationParseError:
        url = Url()
    if "@" in text:
        raise ValueError("must not hold a password: give username and password")
    if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment:
        raise ValueError("must be an address such as http://127.0.0.1:8081")
    return text.rstrip("/")


Text = Annotated[str, Field(min_length=1)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_one_or_more), Field(max_length=MAX_LISTED)]
Statistic = Annotated[str, AfterValidator(_statistic)]


class FieldsSection(Section):
    """Where each part of a sample is in a record. Dots lead into objects and arrays."""

    series: Annotated[Text, BeforeValidator(_one_path)] = "series"
    time: Text = "time"
    value: Annotated[str | tuple[str, ...], BeforeValidator(_paths)] = "value"
    labels: Text = "labels"
    tags: Texts = ()

    @property
    def paths(self) -> FieldPaths:
        return FieldPaths(self.series, self.time, self.value, self.labels, self.tags)


class AvroSection(Section):
    schema_file: Path | None = None
    registry_url: Annotated[str, AfterValidator(_registry_url)] | None = None
    username: str | None = None
    password: SecretStr | None = None
    ca_file: Path | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.schema_file) == bool(self.registry_url):
            raise ValueError("give one of schema_file and registry_url")
        if self.password and not self.username:
            raise ValueError("password needs a username")
        return self


class BucketsSection(Section):
    width: Annotated[Seconds, Field(ge=0.1)] = 60.0
    lateness: Seconds = 60.0
    statistics: Annotated[
        tuple[Statistic, ...], BeforeValidator(_one_or_more), Field(min_length=1, max_length=20)
    ] = ("count",)

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        if len(set(self.statistics)) < len(self.statistics):
            raise ValueError("statistics names one of them twice")
        return self


class RecordsSection(Section):
    format: Literal["json", "telegraf", "influx", "prometheus", "otlp", "avro"] = "json"
    max_record_bytes: int = Field(default=JSON_RECORD_BYTES, ge=1)
    fields: FieldsSection = FieldsSection()
    avro: AvroSection | None = None
    include: Texts = ()
    exclude: Texts = ()
    drop_labels: Texts = ()
    counters: Texts = ()
    buckets: BucketsSection | None = None
    quantiles: Annotated[tuple[Annotated[float, Field(gt=0, lt=1)], ...], Field(max_length=20)] = (
        QUANTILES
    )

    @property
    def has_labels_in_names(self) -> bool:
        return self.format not in ("json", "avro") or bool(self.fields.tags)

    @model_validator(mode="before")
    @classmethod
    def _room_for_batches(cls, table: Any) -> Any:
        if isinstance(table, dict) and table.get("format", "json") != "json":
            return {"max_record_bytes": BATCH_RECORD_BYTES} | table
        return table

    @model_validator(mode="after")
    def _fits_the_format(self) -> Self:
        if self.fields != FieldsSection() and self.format not in ("json", "avro"):
            raise ValueError(f'[kafka.fields] is for json and avro, not format = "{self.format}"')
        if (self.format == "avro") != bool(self.avro):
            raise ValueError('format = "avro" and a table [kafka.avro] need each other')
        if self.buckets and (self.counters or self.format == "otlp"):
            raise ValueError("buckets are for raw events, not for counters or OTLP's metrics")
        return self
