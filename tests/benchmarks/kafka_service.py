"""What one `changemon serve` process costs with warm series, and what a million would need.

A real service restores them, reads a backlog, and checkpoints. Its CPU time and memory come from
/proc, so this needs Linux. Give the numbers of series: 100000 needs 12 GB, and 8 GB of disk.
"""

import math
import os
import re
import sys
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import orjson
from kafka import KafkaConsumer, TopicPartition

from connectors.kafka.client_settings import DEFAULTS, settings_for
from tests.benchmarks.kafka_fleet import FUTURE, STEP, save_fleet, warm_models
from tests.benchmarks.kafka_stopwatch import CHECKPOINT, HOLD_OR_RESUME, SNAPSHOT_ALL
from tests.connectors.kafka.rig import QUICK_CLIENT, START, Rig
from tests.support.broker import broker_name, running_broker
from tests.support.service import until

RECORDS, PARTITIONS = 300_000, 10
MILLION, CHECKPOINT_SECONDS, HEADROOM, MAX_SERIES = 1_000_000, 300, 0.5, 100_000
STOPWATCH, PAUSE = "tests.benchmarks.kafka_stopwatch", r"paused for (\S+) s"
UNHURRIED = {
    "checkpoint_seconds": 3600,
    "incidents_max_wait": 60,
    "client": {name: (KafkaConsumer.DEFAULT_CONFIG | DEFAULTS)[name] for name in QUICK_CLIENT},
}


@dataclass
class Checkpoint:
    cpu: float
    bytes: float
    longest_pause: float


@dataclass
class Costs:
    title: str
    series: int
    bare_rate: float
    rate: float
    base_bytes: float
    series_bytes: float
    checkpoint: Checkpoint
    snapshots: Checkpoint  # of every series, as if there were no tails
    restore_seconds: float
    restore_cpu: float
    longest_stall: float
    scrape_seconds: float


def name(number):
    return f"host-{number:06}.cpu"


def send_backlog(rig, series, models):
    with rig.producer(batch_size=262_144) as producer:
        for at in range(RECORDS):
            step, number = divmod(at, series)
            value = models[number % len(models)].future[step]
            sample = {"series": name(number), "time": START + STEP * step, "value": value}
            key, partition = name(number).encode(), number % PARTITIONS
            producer.send(rig.input, orjson.dumps(sample), key, partition=partition)


def assign_all(consumer, topic):
    sources = [TopicPartition(topic, n) for n in consumer.partitions_for_topic(topic)]
    consumer.assign(sources)
    return sources


def bare_rate(rig, decode=orjson.loads, total=RECORDS):
    """Records per CPU second of a loop with the service's client settings and decoder."""
    settings = settings_for(KafkaConsumer, {})
    with closing(KafkaConsumer(bootstrap_servers=rig.address, **settings)) as consumer:
        assign_all(consumer, rig.input)
        count, began = 0, time.process_time()
        while count < total:
            for records in consumer.poll(timeout_ms=200).values():
                for record in records:
                    decode(record.value)
                count += len(records)
        return count / (time.process_time() - began)


def bytes_on_disk(rig, topic):
    with rig.admin() as admin:
        folders = [each for broker in admin.describe_log_dirs() for each in broker["log_dirs"]]
    logs = (each for folder in folders for each in folder["topics"] if each["name"] == topic)
    return sum(partition["partition_size"] for each in logs for partition in each["partitions"])


def cpu_seconds(service):
    fields = Path(f"/proc/{service.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_bytes(service):
    pages = Path(f"/proc/{service.process.pid}/statm").read_text().split()[1]
    return int(pages) * os.sysconf("SC_PAGE_SIZE")


def figures(service, pattern):
    return list(map(float, re.findall(pattern, service.log)))


def await_figures(service, pattern, count):
    until(lambda: len(figures(service, pattern)) >= count or service.process.poll(), patience=900)
    assert service.process.poll() is None, service.log
    return figures(service, pattern)


def cpu_once_idle(service):
    """Waits without scraping, which would itself cost CPU."""
    while True:
        before = cpu_seconds(service)
        time.sleep(1)
        if cpu_seconds(service) - before < 0.08:
            return before


def cpu_to_read(service, send):
    """It polls nothing meanwhile, so that it meets a backlog as the bare loop does."""
    cpu_once_idle(service)
    service.process.send_signal(HOLD_OR_RESUME)
    service.until_logged("holding")
    send()
    idle = cpu_seconds(service)
    service.process.send_signal(HOLD_OR_RESUME)
    return cpu_once_idle(service) - idle


def measure_checkpoint(rig, service, order):
    cpu, size = cpu_seconds(service), bytes_on_disk(rig, rig.state_topic)
    earlier = len(figures(service, PAUSE))
    service.process.send_signal(order)
    pauses = await_figures(service, PAUSE, earlier + PARTITIONS)[earlier:]
    cpu = cpu_seconds(service) - cpu
    return Checkpoint(cpu, bytes_on_disk(rig, rig.state_topic) - size, max(pauses))


def measure(rig, series, models, with_incidents):
    settings = UNHURRIED | {"tables": {"incidents": {}} if with_incidents else {}}
    empty = rig.start(group_id=f"{rig.group}-empty", **settings)
    empty.until_logged("kafka is ready")
    base_bytes, start_cpu = resident_bytes(empty), cpu_seconds(empty)
    empty.stop()
    save_fleet(rig, map(name, range(series)), models)

    service = rig.start(module=STOPWATCH, **settings)
    restores = await_figures(service, r"restored \d+ series in (\S+) s", PARTITIONS)
    restore_cpu = cpu_seconds(service) - start_cpu
    reading_cpu = cpu_to_read(service, lambda: send_backlog(rig, series, models))

    checkpoint = measure_checkpoint(rig, service, CHECKPOINT)
    memory, began = resident_bytes(service) - base_bytes, time.monotonic()
    service.get("/metrics")
    scrape_seconds = time.monotonic() - began
    assert service.metric("changemon_samples_total") == RECORDS
    assert service.metric("changemon_series") == series
    longest_stall = max(figures(service, r"stalled for (\S+) s"), default=0)
    snapshots = measure_checkpoint(rig, service, SNAPSHOT_ALL)
    service.kill()

    return Costs(
        title=f"{series:,} series" + " with incidents" * with_incidents,
        series=series,
        bare_rate=(bare_rate(rig) + bare_rate(rig)) / 2,
        rate=RECORDS / reading_cpu,
        base_bytes=base_bytes,
        series_bytes=memory / series,
        checkpoint=checkpoint,
        snapshots=snapshots,
        restore_seconds=sum(restores),
        restore_cpu=restore_cpu,
        longest_stall=longest_stall,
        scrape_seconds=scrape_seconds,
    )


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |")
    print()


def print_measured(runs):
    rows = {
        "Records per CPU second": lambda c: f"{c.rate:,.0f}",
        "The same for a bare loop that only parses": lambda c: f"{c.bare_rate:,.0f}",
        "Share of the bare loop": lambda c: f"{c.rate / c.bare_rate:.0%}",
        "Memory with no series": lambda c: f"{c.base_bytes / 1e6:.0f} MB",
        "Memory per warm series, buffers included": lambda c: f"{c.series_bytes / 1e3:.1f} KB",
        "State written at a checkpoint": lambda c: f"{c.checkpoint.bytes / 1e6:.0f} MB",
        "Its share of a snapshot of every series": (
            lambda c: f"{c.checkpoint.bytes / c.snapshots.bytes:.0%}"
        ),
        "CPU time of a checkpoint": lambda c: f"{c.checkpoint.cpu:.2f} s",
        "Its share of the time for those snapshots": (
            lambda c: f"{c.checkpoint.cpu / c.snapshots.cpu:.0%}"
        ),
        "Longest pause of a partition": lambda c: f"{c.checkpoint.longest_pause:.2f} s",
        "Longest stall of the process, if over 0.05 s": lambda c: f"{c.longest_stall:.2f} s",
        "A scrape of /metrics": lambda c: f"{c.scrape_seconds:.2f} s",
        "Restore time": lambda c: f"{c.restore_seconds:.1f} s",
        "CPU time of the restore": lambda c: f"{c.restore_cpu:.1f} s",
    }
    header = ["Measured", *(costs.title for costs in runs)]
    print_table(header, [[label, *map(cell, runs)] for label, cell in rows.items()])


def print_sizing(costs):
    """Only for one sample a minute, since quicker series have longer tails."""
    scale = MILLION / costs.series
    reading = MILLION / STEP / costs.rate
    checkpoints = scale * costs.checkpoint.cpu / CHECKPOINT_SECONDS
    processes = max(math.ceil((reading + checkpoints) / HEADROOM), math.ceil(MILLION / MAX_SERIES))
    memory = MILLION * costs.series_bytes + processes * costs.base_bytes
    cells = {
        "Cores for reading": f"{reading:.2f}",
        "Cores for checkpoints": f"{checkpoints:.2f}",
        "Processes": f"{processes}",
        "Memory": f"{memory / 1e9:.0f} GB",
        "State traffic": f"{scale * costs.checkpoint.bytes / CHECKPOINT_SECONDS / 1e6:.0f} MB/s",
    }
    print_table(["Calculated", *cells], [["A million series, a sample a minute", *cells.values()]])


def main(sizes):
    assert min(sizes) * FUTURE >= RECORDS, "too few series"
    runs, models = [], warm_models()
    share = sum(model.has_cycle for model in models) / len(models)
    snapshot = sum(len(model.snapshot.compressed) for model in models) / len(models)
    print(f"The broker is {broker_name()}.")
    print(f"{share:.0%} of the series have a cycle. A snapshot has {snapshot / 1e3:.1f} KB.\n")
    for series, with_incidents in [(sizes[0], True), *((size, False) for size in sizes)]:
        layout = {"num_partitions": PARTITIONS}
        with running_broker() as at, TemporaryDirectory() as folder, Rig(at, folder, layout) as rig:
            rig.forks = False  # a fork's memory is partly its parent's
            runs.append(measure(rig, series, models, with_incidents))
    print_measured(runs)
    print_sizing(runs[-1])


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [10_000, 100_000])
