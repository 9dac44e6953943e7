"""`changemon` with the fault that $FAULT names, such as `die_after write_snapshots`."""

import os
import signal
import sys
import time

from kafka import KafkaConsumer, KafkaProducer

from connectors.cli import main
from connectors.kafka import session, silence
from connectors.kafka.brokers.internals import Membership
from connectors.kafka.partitions import checkpoint
from connectors.kafka.state import store as state_store

MID_STREAM = 300


def die_after(step):
    """SIGKILL after this step of a checkpoint that has new samples to save."""
    real_step, real_checkpoint = getattr(checkpoint, step), checkpoint.checkpoint

    def fatal_step(partition, *arguments):
        real_step(partition, *arguments)
        if partition.offset >= MID_STREAM:  # another partition may be in its restore
            os.kill(os.getpid(), signal.SIGKILL)

    def armed(partition):
        if partition.offset >= MID_STREAM:
            setattr(checkpoint, step, fatal_step)
        real_checkpoint(partition)

    session.checkpoint = armed


def in_transaction(name, topic):
    """Signal itself once records of this topic are acknowledged, and before they are committed."""
    real_send, real_commit, marked = KafkaProducer.send, KafkaProducer.commit_transaction, set()

    def send(producer, to, *value, **record):
        if to.endswith(topic):
            marked.add(producer)
        return real_send(producer, to, *value, **record)

    def commit(producer):
        if producer in marked:
            KafkaProducer.commit_transaction = real_commit
            print(name, "in a transaction", flush=True)
            signal.raise_signal(signal.Signals[name])
        real_commit(producer)

    KafkaProducer.send, KafkaProducer.commit_transaction = send, commit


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


def hold_checkpoints(path):
    """Until this file exists."""
    real_checkpoint = session.checkpoint

    def held(partition):
        while not os.path.exists(path):
            time.sleep(0.05)
        real_checkpoint(partition)

    session.checkpoint = held


def stall_joining():
    """The first session never sees its join end."""
    real_joined = Membership._joined
    Membership._joined = lambda _: setattr(Membership, "_joined", real_joined)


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
