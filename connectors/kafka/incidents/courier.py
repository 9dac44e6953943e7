"""The first stage: it carries the signals of one input partition's series to their groups."""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping

from kafka import TopicPartition

from connectors.incidents import Incidents
from connectors.incidents.signals import Arrival, Departure, Signal
from connectors.kafka.brokers.outbox import Outbox
from connectors.kafka.brokers.transaction import Transaction
from connectors.kafka.config import KafkaSection
from connectors.kafka.incidents.messages import Farewell, Message, Pulse, Sender, encode


class Courier:
    """Signals share a transaction with the snapshots of their series.

    `charts` has the partition's lookouts, and never an incident.
    """

    def __init__(
        self,
        section: KafkaSection,
        charts: Incidents,
        source: TopicPartition,
        transaction: Transaction,
    ) -> None:
        self.charts = charts
        self._sender = Sender(section.group_id, source.topic, source.partition, time.time())
        self._topic, self._transaction = section.signals_topic, transaction

    def tell(self) -> set[str]:
        """Queue the signals so far. Gives the series that left or came back."""
        held, self.charts.held = self.charts.held, []
        self._send(held)
        return {s.series for _, s in held if not (isinstance(s, Arrival) or _is_hint(s))}

    def drop_hints(self) -> None:
        """Those of samples that are being read a second time."""
        self.charts.held = [pair for pair in self.charts.held if not _is_hint(pair[1])]

    def bid_farewell(self, groups: Mapping[str, str]) -> None:
        self._send([(group, Farewell(name)) for name, group in groups.items() if group])

    def pulse(
        self, pulse: Pulse, signal_partitions: Iterable[int], route: Outbox | Transaction
    ) -> None:
        (value,) = encode(self._sender, [pulse])
        for number in signal_partitions:
            route.send(self._topic, value, partition=number)

    def _send(self, messages: Iterable[tuple[str, Message]]) -> None:
        by_group = defaultdict(list)
        for group, message in messages:
            by_group[group].append(message)
        for group, own in by_group.items():
            for value in encode(self._sender, own):
                self._transaction.send(self._topic, value, key=group.encode())


def _is_hint(signal: Signal) -> bool:
    return isinstance(signal, Departure) and not signal.alert
