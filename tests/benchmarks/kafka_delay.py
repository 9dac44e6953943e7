"""How soon an alert is seen, and what sorting costs: python -m tests.benchmarks.kafka_delay"""

import json
import statistics
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from kafka import KafkaConsumer

from tests.connectors.kafka.rig import START, Rig
from tests.support.broker import running_broker
from tests.support.markdown import print_table

TRIALS, WARM, SERIES, STEPS = 10, 100, 1000, 200
DEFAULTS = {"heartbeat_interval_ms": 1000, "fetch_max_wait_ms": 100}


def send(rig, producer, keyed, name, step, value):
    sample = {"series": name, "time": START + 60 * step, "value": value}
    producer.send(rig.input, json.dumps(sample).encode(), name.encode() if keyed else None)


def measure(rig, keyed):
    service, random = rig.start(client=DEFAULTS, checkpoint_seconds=300), np.random.default_rng(0)
    service.until(service.ready)
    settings = {"isolation_level": "read_committed", "auto_offset_reset": "earliest"}
    alerts = KafkaConsumer(rig.alerts_topic, bootstrap_servers=rig.address, **settings)
    with rig.producer() as producer, closing(alerts):
        for step, trial in np.ndindex(WARM, TRIALS):
            send(rig, producer, keyed, f"trial {trial}", step, random.normal(40))
        service.until(lambda: service.metric("changemon_samples_total") >= WARM * TRIALS)
        service.until(service.ready)
        delays = []
        for trial in range(TRIALS):
            began = time.monotonic()
            for step in range(WARM, WARM + 5):
                send(rig, producer, keyed, f"trial {trial}", step, 0.0)
            while not alerts.poll(20):
                pass
            delays.append(time.monotonic() - began)
            time.sleep(random.uniform(0, 0.5))
        before = service.metric("changemon_samples_total")
        spent = service.metric("process_cpu_seconds_total")
        for step, number in np.ndindex(STEPS, SERIES):
            send(rig, producer, keyed, f"s{number}", step, random.normal(40))
    service.until(lambda: service.metric("changemon_samples_total") >= before + STEPS * SERIES)
    rate = STEPS * SERIES / (service.metric("process_cpu_seconds_total") - spent)
    return [f"{statistics.median(delays):.2f} s", f"{max(delays):.2f} s", f"{rate:,.0f}"]


if __name__ == "__main__":
    rows = []
    with running_broker() as address, TemporaryDirectory() as folder:
        for name, keyed in ("Keyed by series", True), ("No keys, and so sorted", False):
            with Rig(address, Path(folder), partitions=4) as rig:
                rows.append([name, *measure(rig, keyed)])
    header = ["Topic", "Median delay", "Longest delay", "Live records a CPU second"]
    print_table(f"From a sample to its alert, in {TRIALS} trials", header, rows)
