"""`changemon` with the fault that $FAULT names, such as `die_after write_snapshots`."""

import math
import os
import signal
import sys
import time

from kafka import KafkaConsumer, KafkaProducer
from kafka.future import Future

from connectors.cli import main
from connectors.kafka import session, silence
from connectors.kafka.group import Group
from connectors.kafka.incidents.desk import Desk
from connectors.kafka.partitions import checkpoint
from connectors.kafka.state import store as state_store

MID_STREAM = 300


def die_after(step):
    """SIGKILL after this step of a checkpoint that has new samples to save."""
    real_step, real_checkpoint = getattr(checkpoint, step), checkpoint.checkpoint

    def fatal_step(partition, *arguments):
        real_step(partition, *arguments)
        partition.outbox.flush()
        os.kill(os.getpid(), signal.SIGKILL)

    def armed(partition):
        if partition.offset >= MID_STREAM:
            setattr(checkpoint, step, fatal_step)
        real_checkpoint(partition)

    session.checkpoint = armed
    session.save_alerted = lambda partition: setattr(partition, "alerts_due", math.inf)


def die_after_turn(status):
    """SIGKILL once such a turn is acknowledged, and before it is saved."""
    real_send = Desk._send

    def send(desk, turn):
        real_send(desk, turn)
        if turn.status == status:
            desk._outbox.flush()
            os.kill(os.getpid(), signal.SIGKILL)

    Desk._send = send


def freeze_in_write():
    """SIGSTOP past the last check of ownership, so that a stale snapshot does get out."""
    real_send = KafkaProducer.send

    def send(producer, topic, value=None, **record):
        if topic.endswith("state") and value not in (None, state_store.MARKER):
            KafkaProducer.send = real_send
            print("freezing", flush=True)
            signal.raise_signal(signal.SIGSTOP)
            # Its own producer, since the service closes the first as soon as it wakes.
            with KafkaProducer(bootstrap_servers=producer.config["bootstrap_servers"]) as late:
                late.send(topic, value, **record).get()
            print("a stale snapshot got out", flush=True)
        return real_send(producer, topic, value, **record)

    KafkaProducer.send = send


def lose_alerts():
    """The alerts topic never answers, as if it were on a broker of its own that is down."""
    real_send = KafkaProducer.send

    def send(producer, topic, *value, **record):
        return (
            Future() if topic.endswith("alerts") else real_send(producer, topic, *value, **record)
        )

    KafkaProducer.send = send


def slow(seconds):
    """The first restore and the first checkpoint with samples each take this much longer."""
    real_load, real_write = state_store.StateStore.load, checkpoint.write_state

    def load(*arguments):
        state_store.StateStore.load = real_load
        time.sleep(float(seconds))
        return real_load(*arguments)

    def write(*arguments):
        checkpoint.write_state = real_write
        time.sleep(float(seconds))
        real_write(*arguments)

    state_store.StateStore.load, checkpoint.write_state = load, write


def stall_joining():
    """The first session never sees its join end."""
    real_assigned = Group.on_partitions_assigned

    async def assigned(group, sources):
        Group.on_partitions_assigned = real_assigned
        await real_assigned(group, sources)
        group.settled = False

    Group.on_partitions_assigned = assigned


def impatient():
    """A topic may pause for only a few seconds."""
    silence.SHORTEST = 3.0


def brief_polls():
    """Each poll ends before the brokers can answer, and the next comes after they have."""
    real_poll = KafkaConsumer.poll

    def poll(consumer, timeout_ms):
        time.sleep(0.1 if consumer.config["group_id"] else 0)
        return real_poll(consumer, timeout_ms=1)

    KafkaConsumer.poll = poll


def stall_reading():
    """The first session's consumer never resumes a partition."""
    real_resume, stuck = KafkaConsumer.resume, []

    def resume(consumer, *sources):
        stuck[:] = stuck or [consumer]
        if consumer is not stuck[0]:
            real_resume(consumer, *sources)

    KafkaConsumer.resume = resume


if __name__ == "__main__":
    name, *arguments = os.environ["FAULT"].split()
    globals()[name](*arguments)
    sys.exit(main())
