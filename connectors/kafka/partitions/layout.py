"""Whether a partition still has all the samples of its series."""

import time
from functools import partial

from kafka import errors

from connectors.kafka.errors import DISCONNECTIONS, Scattered
from connectors.kafka.partitions.partition import Partition

RETRY_SECONDS = 0.1


def check_layout(partition: Partition) -> None:
    """Asked before each commit, so that nothing is made of samples that new partitions split up."""
    topic, shared = partition.topic, partition.shared
    if topic in shared.sorted_as:
        return
    ask = partial(shared.clients.logs.current_widths, [topic, shared.section.copy_of(topic)])
    while True:
        try:
            width, copy_width = partition.transaction.call(ask)
            break
        except (*DISCONNECTIONS, errors.RetriableError, errors.KafkaTimeoutError):
            time.sleep(RETRY_SECONDS)
            partition.guard()
    if copy_width:
        raise Scattered(topic, "another process has begun that")
    if width > partition.width > 0:
        raise Scattered(topic, "it has gained partitions")
    partition.width = width or partition.width
