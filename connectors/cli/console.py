"""Standard output for results. Standard error for progress, warnings and the closing count."""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from connectors.alert.sinks import JsonLinesSink, Sink, TextSink
from connectors.alert.wording import printable
from connectors.files.reader import Reader
from connectors.files.table import Batch

BAD_INPUT = 2
CHANGE_FOUND = 3
INTERRUPTED = 130
PROGRESS_DELAY = 0.3  # seconds before a bar appears, so that short files show none

_bars: list[Any] = []


def say(message: str) -> None:
    clear_progress()
    with until_closed(sys.stderr):
        print(printable(message), file=sys.stderr)


def complain(message: str) -> None:
    say(f"changemon: {message}")


@contextmanager
def until_closed(stream: TextIO) -> Iterator[None]:
    """A reader that leaves, as `head` does, ends the block and is no error."""
    try:
        yield
        stream.flush()
    except BrokenPipeError:
        discard(stream)


def discard(stream: TextIO) -> None:
    """Python would try the stream again as it exits, and complain."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def show(line: str = "") -> None:
    """A line of results, in whatever encoding standard output has."""
    encoding = sys.stdout.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding))


def show_result(output_format: str, sentence: str, document: Mapping[str, Any]) -> None:
    if output_format == "jsonl":
        show(json.dumps(document, separators=(",", ":")))
    else:
        has_arrow = "→".encode(sys.stdout.encoding or "utf-8", "ignore")
        show(sentence if has_arrow else sentence.replace("→", "->"))


def show_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        show("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def sink_for(output_format: str) -> Sink:
    return JsonLinesSink(sys.stdout) if output_format == "jsonl" else TextSink(sys.stdout)


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "alert"), counted(2000, "sample")
    ('1 alert', '2,000 samples')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def remarks(counts: Iterable[tuple[int, str]]) -> str:
    """The counts above zero, to follow the closing count."""
    return "".join(f"; {number:,} {what}" for number, what in counts if number)


def say_if_mixed(samples: int, repeated: int, late: int) -> None:
    """Times that repeat or start over are the mark of several series read as one."""
    if 4 * late > samples:
        complain("the rows are in no order, and were taken as they came. `segment` sorts them")
    elif 4 * repeated > samples or late:
        complain(
            "times go back or repeat, and rows were taken as they came."
            " If the rows mix several series, name the column that tells them apart with --key"
        )


def say_drawn(drawn: int, series: int, path: Path) -> None:
    if drawn < series:
        complain(f"{path} shows {drawn} of {series:,} series, those with most changes")


def with_progress(reader: Reader) -> Iterator[Batch]:
    """The reader's batches, with a bar if it reads a file and someone is looking."""
    if reader.stream.size is None or not sys.stderr.isatty():
        yield from reader
        return
    from tqdm import tqdm

    style = {"unit": "B", "unit_scale": True, "leave": False, "delay": PROGRESS_DELAY}
    with tqdm(total=reader.stream.size, **style) as bar:
        _bars.append(bar)
        reader.stream.on_read = lambda reached: bar.update(reached - bar.n)
        try:
            yield from reader
        finally:
            _bars.remove(bar)


def clear_progress() -> None:
    """Make room for a line. The bar comes back with its next update."""
    for bar in _bars:
        bar.clear()
