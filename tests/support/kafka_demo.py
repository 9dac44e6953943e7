"""`make demo-kafka`: a broker, a producer and the service, with alerts read back from Kafka."""

import json
import os
import signal
import sys
import time
from contextlib import ExitStack, suppress
from tempfile import TemporaryDirectory

import numpy as np
from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer

from tests.support.broker import NO_BROKER, broker_available, broker_name, running_broker
from tests.support.service import ROOT, Service

MINUTES, MINUTES_A_SECOND = 900, 150
# Each series' level and noise, the minute it changes, and its level and noise from then on.
PLAN = {
    "api_latency": ((41, 2), 300, (63, 2)),
    "queue_depth": ((200, 5), 500, (200, 25)),
    "orders": ((900, 30), 700, (700, 30)),
    "disk_used": ((71, 1), MINUTES, None),
}


def samples_at(minute, start, random):
    for series, (before, changes_at, after) in PLAN.items():
        value = random.normal(*(before if minute < changes_at else after))
        yield {"series": series, "time": start + 60 * minute, "value": round(value, 2)}


def show_alerts(consumer, timeout_ms=0):
    """Print the alerts that have arrived, and count them."""
    records = [record for batch in consumer.poll(timeout_ms).values() for record in batch]
    for record in records:
        print("  alert  ", json.loads(record.value)["message"])
    return len(records)


def run(stack):
    print("Starting a broker. The first time, Maven fetches Apache Kafka.")
    if not broker_available():
        sys.exit(NO_BROKER)
    address = stack.enter_context(running_broker())
    print(f"Listening on {address}: {broker_name()}.")
    with KafkaAdminClient(bootstrap_servers=address) as admin:
        admin.create_topics({"metrics": {"num_partitions": 2}}, wait_for_metadata=True)
    config = (ROOT / "configs/kafka/changemon.toml").read_text()
    folder = stack.enter_context(TemporaryDirectory())
    # Tansu makes a new member wait for half of its session.
    environment = {"KAFKA_BROKERS": address, "METRICS_PORT": "0", "KAFKA_SESSION_MS": "6000"}
    service = stack.enter_context(Service(config, folder, **environment))
    service.until(service.ready)
    print("changemon serve configs/kafka/changemon.toml is ready.")

    producer = stack.enter_context(KafkaProducer(bootstrap_servers=address))
    consumer = stack.enter_context(
        KafkaConsumer(
            "changemon-alerts",
            bootstrap_servers=address,
            auto_offset_reset="earliest",
            isolation_level="read_committed",
        )
    )
    print(f"Sending {MINUTES // 60} hours of {len(PLAN)} series, and reading changemon-alerts.\n")
    start, random, shown = (time.time() // 60 - MINUTES) * 60, np.random.default_rng(0), 0
    for minute in range(MINUTES):
        for sample in samples_at(minute, start, random):
            producer.send("metrics", json.dumps(sample).encode(), sample["series"].encode())
            if minute == PLAN[sample["series"]][1]:
                clock = time.strftime("%F %R", time.gmtime(sample["time"]))
                print(f"  truth   {clock}  {sample['series']} changes")
        if minute % 10 == 0:
            time.sleep(10 / MINUTES_A_SECOND)
            shown += show_alerts(consumer)

    service.until(lambda: service.metric("changemon_samples_total") == MINUTES * len(PLAN))
    raised = service.metric("changemon_alerts_total")
    status = service.stop()
    while status == 0 and shown < raised:
        shown += show_alerts(consumer, 200)
    print(f"\n{shown} alerts. The service checkpointed and exited with status {status}.")


def main():
    os.environ.pop("CHANGEMON_TEST_BROKER", None)  # the demo's topics belong on no real cluster
    sys.stdout.reconfigure(line_buffering=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        run(stack)
    print("The broker is stopped, and nothing is left behind.")


if __name__ == "__main__":
    main()
