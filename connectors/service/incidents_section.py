"""The `[incidents]` table."""

from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, field_validator

from connectors.incidents import Settings
from connectors.incidents.settings import incident_id
from connectors.source.section import Seconds, Section


class IncidentsSection(Section):
    group_by: list[Annotated[str, Field(min_length=1)]] = Field(default=[], max_length=32)
    false_page_interval: float | None = Field(default=None, gt=1)
    join_within: Seconds | None = None
    settle_after: Seconds | None = None
    hold_for: Seconds | None = Field(default=None, alias="for")
    accept: list[Annotated[str, AfterValidator(incident_id)]] = Field(default=[], max_length=10_000)
    page_url: str | None = None
    max_charts: int = Field(default=10_000, ge=0)

    @property
    def settings(self) -> Settings:
        labels = tuple(dict.fromkeys(self.group_by))
        spans = self.join_within, self.settle_after, self.hold_for or 0.0
        return Settings(labels, self.false_page_interval, *spans, tuple(self.accept))

    @field_validator("group_by", "accept", mode="before")
    @classmethod
    def _one_or_many(cls, labels: object) -> object:
        return [labels] if isinstance(labels, str) else labels

    @field_validator("page_url")
    @classmethod
    def _fit_for_a_link(cls, url: str) -> str:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or not url.isprintable():
            raise ValueError("should be an address such as https://example.org/changemon/")
        if "@" in parts.netloc or parts.query or parts.fragment:
            raise ValueError("goes into every alert, so it may have no user, password, ? or #")
        return url.removesuffix("/") + "/"
