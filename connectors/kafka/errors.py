"""Why work on Kafka stops short."""

from kafka import errors

# From these a consumer recovers by itself.
DISCONNECTIONS = (
    errors.KafkaConnectionError,
    errors.NodeNotReadyError,
    errors.RequestTimedOutError,
)


class Restart(Exception):
    """This session cannot go on. The next one resumes from the last checkpoint."""


class Scattered(Restart):
    """The series of an input `topic` do not each keep to one partition, so it must be sorted."""

    def __init__(self, topic: str, sign: str) -> None:
        super().__init__(f"{topic} will be sorted by series from now on, as {sign}")
        self.topic = topic


class Abandoned(Exception):
    """The partition is no longer this process's, so nothing more is written for it."""


class RegistryUnavailable(Exception):
    """A record's schema cannot be had just now, so the record has to wait."""
