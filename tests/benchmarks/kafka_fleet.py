"""Service-like series with their cycles learnt, put in a state topic as a service would have."""

import logging
import time
from itertools import cycle
from typing import NamedTuple

import numpy as np
from kafka import TopicPartition

from connectors.fleet import Fleet
from connectors.kafka.brokers.outbox import Outbox
from connectors.kafka.brokers.topics import prepare_topics
from connectors.kafka.config import KafkaSection
from connectors.kafka.state.record import StateRecord, pack
from connectors.kafka.state.store import StateStore
from tests.connectors.kafka.rig import START
from tests.support.service_metrics import METRICS

STEP, DAY = 60, 1440
MODELS, FUTURE = 201, 300  # an odd number, so that every partition has every kind
TAIL = 30  # samples: the mean, at one a minute and checkpoints 5 minutes apart


class Model(NamedTuple):
    """A warm series, of which a fleet has many copies. Its `future` begins at `START`."""

    snapshot: StateRecord
    tail: StateRecord
    future: list[float]
    has_cycle: bool


def warm_models():
    """From 8 to 15 days old, so that their refits do not fall together."""
    random, models = np.random.default_rng(0), []
    for _, metric in zip(range(MODELS), cycle(METRICS.values())):
        age = int(random.integers(8 * DAY, 15 * DAY))
        values = metric(random, np.zeros(age + FUTURE), DAY).round(4)
        past = np.column_stack([START + STEP * np.arange(-age, 0), values[:age]])
        fleet = Fleet(lambda _: {}, 1)
        fleet.feed_many("warm", *past[:-TAIL].T)
        snapshot = StateRecord(-1, time.time(), pack(fleet.snapshot("warm")), fed=age - TAIL)
        tail = StateRecord(-1, time.time(), pack(past[-TAIL:].tobytes()), fed=age)
        has_cycle = bool(fleet["warm"].monitor.period)
        models.append(Model(snapshot, tail, values[age:].tolist(), has_cycle))
    return models


def save_fleet(rig, names, models):
    """Series n is a copy of model n, and is on partition n, both modulo their count."""
    section = KafkaSection(
        bootstrap_servers=rig.address,
        topics=rig.input,
        group_id=rig.group,
        alerts_topic=rig.alerts_topic,
        state_topic=rig.state_topic,
    )
    logging.getLogger("connectors").setLevel(logging.ERROR)  # of the single replica
    prepare_topics(section)
    with rig.producer(batch_size=262_144) as producer:
        outbox, stores = Outbox(producer, guard=lambda: None), []
        for number in sorted(producer.partitions_for(rig.input)):
            stores.append(StateStore(section, TopicPartition(rig.input, number), outbox))
            stores[-1].home = number
        for name, model, store in zip(names, cycle(models), cycle(stores)):
            store.write(name, model.snapshot, topic_id="")
            store.write(name, model.tail, topic_id="", is_tail=True)
            if outbox.full:
                outbox.flush()
        outbox.flush()
