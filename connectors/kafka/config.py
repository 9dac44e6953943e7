"""The `[kafka]` table of the service's configuration."""

import re
import zlib
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from connectors.kafka.client_settings import check_settings
from connectors.kafka.intake.config import RecordsSection
from connectors.source.section import Seconds


def _listed(value: object) -> object:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


def _topic(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,249}", name) or name in (".", ".."):
        raise ValueError(
            f"{name!r} is not a topic: use up to 249 letters, digits, '.', '_' and '-'"
        )
    return name


def _address(address: str) -> str:
    found = re.fullmatch(r"(?:[\w.-]+|\[[\w:.%]+\])(?::([0-9]{1,5}))?", address)
    if not found or not 0 < int(found[1] or 9092) < 65_536:
        raise ValueError("write each broker as host:port, such as 127.0.0.1:9092")
    return address


Topic = Annotated[str, AfterValidator(_topic)]
Address = Annotated[str, AfterValidator(_address)]


class KafkaSection(RecordsSection):
    bootstrap_servers: Annotated[list[Address], BeforeValidator(_listed), Field(min_length=1)]
    forward_promql: bool = False
    topics: Annotated[list[Topic], BeforeValidator(_listed), Field(validate_default=True)] = []  # noqa: RUF012
    group_id: str = Field(default="changemon", min_length=1, max_length=249)
    alerts_topic: Topic = "changemon-alerts"
    state_topic: Topic = "changemon-state"
    dead_letter_topic: Topic | None = None
    signals_topic: Topic = "changemon-signals"
    incidents_topic: Topic = "changemon-incidents"
    incidents_max_wait: Annotated[Seconds, Field(ge=5)] = 60.0
    may_be_empty: bool = False
    checkpoint_seconds: Seconds = 300.0
    replication_factor: int | None = Field(default=None, ge=1, le=32_767)
    client: Annotated[dict[str, Any], AfterValidator(check_settings), Field(repr=False)] = {}  # noqa: RUF012

    def output_topics(self, with_incidents: bool) -> list[str]:
        topics = [topic for topic in (self.alerts_topic, self.dead_letter_topic) if topic]
        return [*topics, self.signals_topic, self.incidents_topic] if with_incidents else topics

    def copy_of(self, topic: str) -> str:
        """The name of an input topic's copy by series."""
        name = f"{self.group_id}-{topic}"
        fitted = re.sub(r"[^A-Za-z0-9._-]", "_", name)[:220]
        mark = "" if fitted == name else f"-{zlib.crc32(name.encode()):08x}"
        return f"{fitted}{mark}-by-series"

    def check_one_use_each(self, with_incidents: bool) -> None:
        used = [*self.topics, self.state_topic, *self.output_topics(with_incidents)]
        for topic in used:
            if used.count(topic) > 1:
                raise ValueError(f"the topic {topic!r} is named twice, and can have only one use")

    @field_validator("topics")
    @classmethod
    def _has_work(cls, topics: list[str], info: ValidationInfo) -> list[str]:
        if not (topics or info.data.get("forward_promql")):
            raise ValueError("is required")
        return topics

    @model_validator(mode="after")
    def _one_use_each(self) -> Self:
        self.check_one_use_each(with_incidents=False)
        return self
