"""A partition of a topic's copy by series."""

from typing import Any

from connectors.formats.reading import BadRecord
from connectors.kafka.brokers.wire import Record
from connectors.kafka.partitions.partition import Partition
from connectors.kafka.partitions.saved_series import load_series
from connectors.kafka.sorting.records import decode
from connectors.kafka.state.record import StateRecord


class SortedPartition(Partition):
    def take(self, record: Any) -> None:
        if record.key is None:
            readings, timestamp = decode(record.value)
            self.intake.take(Record(record.offset, timestamp, None, None), readings)
            return
        try:
            self._adopt(record)
        except ValueError as error:
            raise BadRecord("bad_series", f"it holds no series that can go on: {error}") from None

    def _adopt(self, record: Any) -> None:
        """Of a series that several partitions knew, the copy that has seen most goes on."""
        name = record.key.decode(errors="surrogatepass")
        saved = StateRecord.decode(record.key, record.value or b"", "")
        lane = self.intake.lanes.get(name)
        if record.offset <= self.intake.tags.get(name, -1) or (lane and lane.fed >= saved.fed):
            return
        if lane:
            self.pipeline.forget([name])
            self.pipeline.take_forgotten()
            self.intake.drop(name)
        else:
            self.check_room()
        load_series(self, name, saved, saved)
        self.intake.lanes[name].tails_left = 0
        self.intake.changed.add(name)
