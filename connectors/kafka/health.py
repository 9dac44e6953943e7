"""Whether a session is ready, and whether it has stalled."""

import logging
import time
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator

from connectors.alert.wording import printable
from connectors.kafka.errors import Restart
from connectors.kafka.group import Group
from connectors.kafka.incidents.stage import RESTORING
from connectors.kafka.partitions.partition import Partition, Shared

MAX_REJECTED_IN_A_ROW = 10


class Waits:
    """How long each of some things has been waited for, with no progress."""

    def __init__(self) -> None:
        self._since: dict[tuple[str, Hashable], float] = {}

    def timed_out(self, waits: Iterator[tuple[str, Hashable]], timeout: float) -> str | None:
        """`waits` are all there are now, each with a mark that any progress changes."""
        now = time.monotonic()
        self._since = {wait: self._since.get(wait, now) for wait in waits}
        return next((what for (what, _), at in self._since.items() if now - at > timeout), None)


class Health:
    def __init__(self, shared: Shared, group: Group) -> None:
        self._context, self._group = shared.context, group
        settings = shared.clients.consumer.config
        # A rebalance may rightly take max_poll_interval_ms, after half as long for a checkpoint.
        self._stall_seconds = 2 * settings["max_poll_interval_ms"] / 1000
        self._transaction_seconds = settings["request_timeout_ms"] / 1000
        self._own_work, self._transactions = Waits(), Waits()

    def report(
        self, outage: str | None, at_work: Collection[Partition], incidents: str | None, lag: float
    ) -> None:
        """`at_work` are with the workers, and `incidents` is their problem. A stall raises.

        `lag` is that of the topics' sorters, in seconds.
        """
        context, partitions = self._context, list(self._group.partitions.values())
        work = iter(()) if outage else self._work_owed(at_work)
        if stall := self._own_work.timed_out(work, self._stall_seconds):
            context.stalled = True
            raise Restart(f"stalled while {stall}")
        blocked = self._transactions.timed_out(_blocked(partitions), self._transaction_seconds)
        if outage:
            context.not_ready(f"{outage}; retrying")
        elif not self._group.settled:
            context.not_ready("joining the group", logging.INFO)
        elif not all(partition.restored for partition in partitions):
            context.not_ready("restoring state", logging.INFO)
        else:
            if problem := blocked or _all_rejected(partitions):
                context.not_ready(problem)
            elif incidents:
                context.not_ready(
                    incidents, logging.INFO if incidents == RESTORING else logging.WARNING
                )
            else:
                context.ready()
            if all(each.lag.caught_up_at or each.rejected_in_a_row == 0 for each in partitions):
                context.stalled = False
            times = [each.checkpointed_at for each in partitions if each.checkpointed_at]
            if len(times) == len(partitions):
                context.metrics.checkpointed(min(times, default=None))
        context.metrics.lag.set(lag + max((each.lag.seconds for each in partitions), default=0))

    def _work_owed(self, at_work: Collection[Partition]) -> Iterator[tuple[str, Hashable]]:
        """What only this process holds up, as the brokers answer."""
        if not self._group.settled:
            if self._group.membership.has_coordinator:
                yield "joining the group", None
            return
        for each in self._group.partitions.values():
            if each in at_work and not each.restored:
                yield f"restoring {each.name}", (each.store.records_read, len(each.fleet))
            elif each.lag.readable and each.aligned and not each.full:
                yield f"reading {each.name}", each.offset


def _blocked(partitions: Collection[Partition]) -> Iterator[tuple[str, Hashable]]:
    for each in partitions:
        if each.lag.records and not each.lag.readable:
            yield f"{each.name} waits for an open transaction at offset {each.offset}", None


def _all_rejected(partitions: Collection[Partition]) -> str | None:
    read: dict[str, list[Partition]] = defaultdict(list)
    for each in partitions:
        if each.rejected_in_a_row is not None:
            read[each.source.topic].append(each)
    for topic, of_topic in read.items():
        runs = [each.rejected_in_a_row or 0 for each in of_topic]
        if all(runs) and sum(runs) >= MAX_REJECTED_IN_A_ROW:
            return (
                f"every record of {topic} is being rejected: {printable(of_topic[0].first_fault)}"
            )
    return None
