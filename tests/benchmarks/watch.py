"""`changemon watch` on a million rows, against a bare loop of `csv.reader` and `float`.

python -m tests.benchmarks.watch [ROWS]
"""

import csv
import io
import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np

from connectors.cli import main as changemon
from tests.support.timing import best_seconds

ROUNDS = 3
START = 1_767_225_600
# The peak of this process alone: getrusage would also count the parent that forked it.
PEAK_MEMORY = """
import re, sys
from connectors.cli import main
main(["watch", sys.argv[1]])
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def iso(seconds):
    return np.datetime_as_string(seconds.astype("M8[s]"))


def shapes(rows):
    """Each file's description, its columns, and the flags it is watched with."""
    row = np.arange(rows)
    level = 50 + 5 * (row // (rows // 4) % 2)
    value = np.round(level + np.random.default_rng(0).normal(size=rows), 4)
    seconds = START + 10 * row
    yield "values only", {"value": value}, []
    yield "ISO time", {"time": iso(seconds), "value": value}, []
    yield "ISO time with a zone", {"time": np.char.add(iso(seconds), "+00:00"), "value": value}, []
    yield "epoch time", {"time": seconds, "value": value}, []
    yield "ISO time, newest first", {"time": iso(seconds)[::-1], "value": value}, []
    gaps = np.where(row % 100 == 7, "", value.astype(str))
    yield "ISO time, 1% empty cells", {"time": iso(seconds), "value": gaps}, []
    shuffled = np.random.default_rng(0).permutation(rows)
    yield "ISO time, in no order", {"time": iso(seconds)[shuffled], "value": value[shuffled]}, []
    yield (
        "ISO time, one host",
        {"time": iso(seconds), "host": np.full(rows, "a"), "value": value},
        [],
    )
    host, own_time = np.char.add("host-", (row // 10_000).astype(str)), seconds[row % 10_000]
    yield "ISO time, sorted by host", {"time": iso(own_time), "host": host, "value": value}, []
    for keys in 10, 1000:
        host = np.char.add("host-", (row % keys).astype(str))
        columns = {"time": iso(START + 10 * (row // keys)), "host": host, "value": value}
        yield f"ISO time, `--key` with {keys:,} keys", columns, ["--key", "host"]


def write(path, columns):
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*(column.tolist() for column in columns.values()), strict=True))


def bare_loop(path):
    with path.open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        for row in rows:
            if row[-1]:
                float(row[-1])


def watch(path, flags=()):
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as messages:
        if changemon(["watch", str(path), *flags]):
            raise SystemExit(messages.getvalue())


def cpu_seconds(*runs):
    return best_seconds(ROUNDS, *runs, clock=time.process_time)


def peak_megabytes(path):
    command = [sys.executable, "-c", PEAK_MEMORY, str(path)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return int(output.split()[-1]) / 1024


def compare_with_bare_loop(path, rows):
    print(f"| {rows:,} rows | Bare loop, s | `watch`, s | Ratio |\n|---|---|---|---|")
    for description, columns, flags in shapes(rows):
        write(path, columns)
        bare, ours = cpu_seconds(lambda: bare_loop(path), lambda flags=flags: watch(path, flags))
        print(f"| {description} | {bare:.2f} | {ours:.2f} | {ours / bare:.1f} |", flush=True)


def compare_lengths(path, rows):
    print("| File | Rows | CPU, s | Peak memory, MB |\n|---|---|---|---|")
    for wanted in "ISO time", "ISO time, newest first", "ISO time, in no order":
        for length in rows // 10, rows:
            write(path, next(columns for name, columns, _ in shapes(length) if name == wanted))
            (seconds,) = cpu_seconds(lambda: watch(path))
            print(f"| {wanted} | {length:,} | {seconds:.3f} | {peak_megabytes(path):.0f} |")


def main():
    rows = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        compare_with_bare_loop(path, rows)
        print()
        compare_lengths(path, rows)


if __name__ == "__main__":
    main()
