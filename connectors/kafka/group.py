"""Which partitions are this process's, and how they are handed on."""

import logging
import time
from collections.abc import Callable, Collection
from concurrent.futures import Future
from typing import Any

from kafka import ConsumerRebalanceListener, TopicPartition

from connectors.errors import InputError
from connectors.kafka.brokers.internals import Membership
from connectors.kafka.errors import Restart
from connectors.kafka.partitions.partition import Partition

log = logging.getLogger(__name__)


def fenced(instance_id: object) -> InputError:
    return InputError(
        f"kafka.client: another process has the group_instance_id {instance_id!r}, and has taken"
        " this one's place. Give each process its own"
    )


class Group(ConsumerRebalanceListener):  # type: ignore[misc]
    """The callbacks run on the consumer's I/O thread, while the poll loop waits in `poll`."""

    def __init__(
        self,
        consumer: Any,
        new_partition: Callable[[TopicPartition], Partition],
        start_checkpoint: Callable[[list[Partition]], Future[None]],
    ) -> None:
        self.partitions: dict[TopicPartition, Partition] = {}  # replaced whole, for other threads
        self.membership = Membership(consumer)
        self._consumer = consumer
        self._new_partition, self._start_checkpoint = new_partition, start_checkpoint
        self.leaving: list[Partition] = []
        self._saving: Future[None] | None = None
        self._deadline = 0.0

    @property
    def settled(self) -> bool:
        return self.membership.settled

    @property
    def restored(self) -> list[Partition]:
        return [partition for partition in self.partitions.values() if partition.restored]

    def tend(self) -> None:
        """Raises if the process is out of the group. Ends a handover that is done or overdue."""
        if self.membership.is_fenced:
            raise fenced(self._consumer.config["group_instance_id"])
        self.check_lease()
        if (saving := self._saving) and (saving.done() or time.monotonic() > self._deadline):
            if not saving.done() or saving.exception():
                log.warning("handing partitions on before their checkpoint is complete")
            self._end_handover()

    def check_lease(self) -> None:
        """After a freeze or an outage, this knows sooner than the next heartbeat would."""
        if self.membership.seconds_unheard > self._consumer.config["session_timeout_ms"] / 1000:
            raise Restart("lost its partitions: no heartbeat within session_timeout_ms")

    def give_up_all(self) -> None:
        self.leaving += self._take_out(set(self.partitions))
        self._end_handover()

    def on_partitions_revoked(self, revoked: set[TopicPartition]) -> None:
        """Checkpoint for the next owner, while the partitions that stay are read on."""
        self.leaving = self._take_out(revoked)
        if not self.leaving:
            return
        self._saving = self._start_checkpoint(self.leaving)
        # The group waits max_poll_interval_ms for a member, and then goes on without it.
        self._deadline = time.monotonic() + self._consumer.config["max_poll_interval_ms"] / 1000 / 2
        self.membership.may_rejoin = False
        log.info("handing on %s", _names(self.leaving))

    def on_partitions_lost(self, lost: set[TopicPartition]) -> None:
        log.warning("lost its partitions: the group went on without this process")
        self.give_up_all()

    def on_partitions_assigned(self, assigned: set[TopicPartition]) -> None:
        added = {source: self._new_partition(source) for source in sorted(assigned)}
        self.partitions = self.partitions | added
        self._consumer.pause(*added)
        for source in added:
            self._consumer.seek(source, 0)  # any position will do until its restore
        log.info("assigned %s", _names(added.values()))

    def _take_out(self, sources: set[TopicPartition]) -> list[Partition]:
        before = self.partitions
        self.partitions = {source: before[source] for source in before if source not in sources}
        return [before[source] for source in before if source in sources]

    def _end_handover(self) -> None:
        for partition in self.leaving:
            partition.give_up()
        self.leaving, self._saving = [], None
        self.membership.may_rejoin = True


def _names(partitions: Collection[Partition]) -> str:
    return ", ".join(partition.name for partition in partitions)
