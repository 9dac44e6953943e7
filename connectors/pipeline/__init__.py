"""What happens to a sample, whatever its source: counters, the clock, monitors and incidents."""

from connectors.pipeline.lane import Lane
from connectors.pipeline.pipeline import Pipeline

__all__ = ["Lane", "Pipeline"]
