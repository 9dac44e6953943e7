import json
import os
import select
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from connectors.cli import main

START = 1_772_409_600
DEADLINE = 60


def steps(levels, length=400, seed=0):
    values = np.repeat(levels, length) + np.random.default_rng(seed).normal(
        size=length * len(levels)
    )
    return np.round(values, 3).tolist()


def timed(values, first=0):
    return "".join(f"{START + 60 * at},{value}\n" for at, value in enumerate(values, first))


def bare(values, first=0):
    return "".join(f"{value}\n" for value in values)


@pytest.fixture
def changemon(capsys):
    """Runs the command in this process."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            status = exit.code
        out, err = capsys.readouterr()
        records = [json.loads(line) for line in out.splitlines()] if "jsonl" in arguments else None
        return SimpleNamespace(status=status, out=out, err=err, records=records)

    return run


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data.csv"):
        (tmp_path / name).write_text(content)
        return tmp_path / name

    return save


@pytest.fixture
def spawn():
    """Starts the command as a process of its own, with pipes."""
    processes = []

    def start(*arguments, **streams):
        command = [sys.executable, "-m", "connectors.cli", *map(str, arguments)]
        streams = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE) | streams
        environment = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"}
        processes.append(subprocess.Popen(command, bufsize=0, env=environment, **streams))
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()


def next_line(stream):
    assert select.select([stream], [], [], DEADLINE)[0], "nothing was printed"
    return stream.readline()
