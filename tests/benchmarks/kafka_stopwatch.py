"""`changemon` that logs its pauses, and takes a benchmark's orders as signals."""

import logging
import signal
import sys
import threading
import time

from connectors.cli import main
from connectors.kafka import session
from connectors.kafka.session import Session

TICK = 0.05
CHECKPOINT, HOLD_OR_RESUME, SNAPSHOT_ALL = signal.SIGUSR1, signal.SIGUSR2, signal.SIGALRM

log = logging.getLogger("connectors.stopwatch")
real_run, real_poll, real_checkpoint = Session.run, Session._poll, session.checkpoint
sessions, held = [], threading.Event()


def run(self, heap):
    sessions.append(self)
    real_run(self, heap)


def poll(self):
    if held.is_set():
        log.info("holding")
    while held.is_set():
        time.sleep(TICK)
    return real_poll(self)


def checkpoint(partition):
    began = time.monotonic()
    real_checkpoint(partition)
    log.info("a partition paused for %.3f s", time.monotonic() - began)


def make_checkpoints_due(*_):
    for partition in sessions[-1].group.restored:
        partition.checkpoint_due = 0.0


def make_snapshots_due(*_):
    for partition in sessions[-1].group.restored:
        partition.intake.changed.update(partition.fleet)
        for lane in partition.intake.lanes.values():
            lane.tails_left = 0
    make_checkpoints_due()


def notice_stalls():
    """The collector, or compiled code that keeps the GIL, stops every thread."""
    while True:
        began = time.monotonic()
        time.sleep(TICK)
        if (late := time.monotonic() - began - TICK) > TICK:
            log.info("the process stalled for %.3f s", late)


if __name__ == "__main__":
    Session.run, Session._poll, session.checkpoint = run, poll, checkpoint
    session.LONG_WORK += (checkpoint,)
    signal.signal(CHECKPOINT, make_checkpoints_due)
    signal.signal(SNAPSHOT_ALL, make_snapshots_due)
    signal.signal(HOLD_OR_RESUME, lambda *_: held.clear() if held.is_set() else held.set())
    threading.Thread(target=notice_stalls, daemon=True).start()
    sys.exit(main())
