"""Whatever ends a process, the alert ids are those of `changemon watch`."""

import random
import signal
import time

import pytest

from tests.connectors.kafka.faulty import MID_STREAM
from tests.connectors.kafka.rig import STREAM, THIRDS, slow
from tests.support.service import until


def test_with_no_failure_and_any_codec_each_alert_comes_once_keyed_and_logged(rig, watched_ids):
    for fifth, codec in enumerate([None, "gzip", "snappy", "lz4", "zstd"]):
        rig.send(STREAM[fifth * 1080 : (fifth + 1) * 1080], compression_type=codec)
    service = rig.start()
    rig.until_committed(len(STREAM))
    log = service.log
    alerts = rig.alerts()
    assert sorted(alert["id"] for alert in alerts) == sorted(watched_ids)
    assert [record.key.decode() for record in rig.read(rig.alerts_topic)].count("s0") >= 3
    assert all(alert["id"] in log and alert["message"] in log for alert in alerts)


@pytest.mark.kafka_only
def test_sigkill_at_random_moments(rig, watched_ids):
    dice, slices = random.Random(0), [STREAM[at : at + 60] for at in range(0, len(STREAM), 60)]
    with rig.producer() as producer:
        for _ in range(3):
            service = rig.start(checkpoint_seconds=0.1)
            service.until_logged("restored")
            for _ in range(dice.randint(15, 28)):
                rig.send(slices.pop(0), producer)
                time.sleep(dice.uniform(0, 0.03))
            service.kill()
        assert sum(rig.committed()) > 0
        rig.send([sample for rest in slices for sample in rest], producer)
    rig.start()
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids


def test_sigkill_with_alerts_written_and_not_committed(rig, watched_ids):
    rig.send(STREAM)
    assert rig.start("in_transaction SIGKILL alerts").wait() == -signal.SIGKILL
    rig.start()
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids


@pytest.mark.parametrize("step", slow("write_snapshots", "commit_offset"))
def test_sigkill_between_the_steps_of_a_checkpoint(rig, watched_ids, step):
    rig.send(THIRDS[0])
    assert rig.start(f"die_after {step}").wait() == -signal.SIGKILL
    until(lambda: (max(rig.committed()) >= MID_STREAM) == (step == "commit_offset"))
    rig.send(THIRDS[1] + THIRDS[2])
    rig.start()
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_sigkill_long_before_a_checkpoint_repeats_no_alert(rig, watched_ids):
    rig.send(THIRDS[0])
    service = rig.start(checkpoint_seconds=3600)
    service.until(lambda: service.metric("changemon_samples_total") == len(THIRDS[0]))
    alerted = service.metric("changemon_alerts_total")
    service.until(lambda: len({record.key for record in rig.read(rig.state_topic)}) == 6 + 2)
    service.kill()
    assert alerted >= 6
    assert sum(rig.committed()) == 0
    rig.send(THIRDS[1] + THIRDS[2])
    rig.start()
    rig.until_committed(len(STREAM))
    assert sorted(alert["id"] for alert in rig.alerts()) == sorted(watched_ids)


def test_sigterm_checkpoints_and_exits_0(rig, watched_ids):
    rig.send(THIRDS[0])
    service = rig.start(checkpoint_seconds=3600)
    service.until(lambda: service.metric("changemon_samples_total") == len(THIRDS[0]))
    assert service.stop(signal.SIGTERM) == 0
    assert sum(rig.committed()) == len(THIRDS[0])
    assert "Traceback" not in service.log
    rig.run(THIRDS[1] + THIRDS[2])
    assert sorted(alert["id"] for alert in rig.alerts()) == sorted(watched_ids)
