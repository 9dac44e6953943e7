"""The service's configuration: one field for each table of the file."""

from typing import Literal

from pydantic import Field

from connectors.service.monitor_section import MonitorSection
from connectors.service.section import Seconds, Section


class MetricsSection(Section):
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(9464, ge=0, le=65_535)
    max_series: int = Field(10_000, ge=0)


class SeriesSection(Section):
    max_series: int = Field(100_000, ge=1)
    idle_expiry: Seconds = 7 * 86_400.0


class LogSection(Section):
    level: Literal["debug", "info", "warning", "error"] = "info"


class Config(Section):
    metrics: MetricsSection = MetricsSection()
    monitor: MonitorSection = MonitorSection()
    series: SeriesSection = SeriesSection()
    log: LogSection = LogSection()
