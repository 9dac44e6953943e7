"""The flags that say how to read a file, and those that tune the monitor."""

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

from connectors.cli.console import complain
from connectors.durations import parse_duration
from connectors.errors import InputError
from connectors.files.layout import SPACES
from connectors.files.reader import Hints, Reader
from connectors.periods import check_options
from monitor.change import KINDS
from monitor.options import Direction, Options

FILE_HELP = "CSV, JSON Lines or one number a line, gzipped or not; - for standard input"


def declare_output(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--format", choices=["text", "jsonl"], default="text", help="default: text")
    add("--plot", type=Path, metavar="FILE", help="draw the series and changes as PNG or SVG")


def declare_reading(parser: ArgumentParser) -> None:
    about = "All are found from the file by default. A column goes by its name or number."
    add = parser.add_argument_group("reading", about).add_argument
    many: dict[str, Any] = {"action": "append", "default": [], "metavar": "COLUMN"}
    add("--time", metavar="COLUMN", help="the column of times, or none")
    add("--value", **many, help="a column to take as a series; repeatable")
    add("--key", **many, help="the column that names each row's series, or none; repeatable")
    add("--separator", type=_separator, metavar="MARK", help="a character, tab or space")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=["day-first", "month-first"], help="for dates like 01/02/2026")
    add("--encoding", type=_encoding, metavar="NAME", help="such as utf-8, cp1251 or gbk")


def open_reader(arguments: Namespace) -> Reader:
    hints = Hints(
        time=arguments.time,
        keys=arguments.key,
        values=arguments.value,
        separator=arguments.separator,
        decimal=arguments.decimal,
        day_first=arguments.date_order and arguments.date_order == "day-first",
        encoding=arguments.encoding,
    )
    return Reader(arguments.file, hints, complain)


def check_outputs(source: str | None, *outputs: Path | None) -> None:
    """Refuse to write over the input, or twice to one file."""
    seen = {os.path.realpath(source)} if source else set()
    for path in filter(None, outputs):
        if os.path.realpath(path) in seen:
            raise InputError(f"{path} is named twice, and writing it would destroy the other")
        seen.add(os.path.realpath(path))


def declare_monitor(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("monitor").add_argument
    usual = Options()
    add(
        "--false-alarm-interval",
        type=float,
        metavar="N",
        help=f"mean samples between false alarms; default: {usual.false_alarm_interval:.0f}",
    )
    add(
        "--period",
        type=_period,
        metavar="N",
        help="the season in samples or as a duration (288, 1d), or 0 for none; default: found",
    )
    add("--min-effect", type=float, metavar="X", help="ignore changes under X times the noise")
    add("--direction", choices=get_args(Direction), help=f"default: {usual.direction}")
    add("--kinds", type=_words, metavar="LIST", help=f"some of {','.join(KINDS)}; default: all")
    add("--order", type=int, metavar="N", help="the order of the AR model; default: found")
    add("--windows", type=_sizes, metavar="LIST", help="window sizes, such as 4,16,64")
    add(
        "--min-score",
        type=int,
        metavar="N",
        help=f"window sizes that must vote for a change; default: {usual.min_score}",
    )


def monitor_options(arguments: Namespace) -> dict[str, Any]:
    given = {option.name: getattr(arguments, option.name, None) for option in fields(Options)}
    options = {name: value for name, value in given.items() if value is not None}
    try:
        check_options(options)
    except (TypeError, ValueError) as error:
        name, _, cause = str(error).removeprefix("each of ").partition(" ")
        raise InputError(f"--{name.replace('_', '-')} {cause}") from error
    return options


def duration(text: str) -> float:
    try:
        return parse_duration(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


def _period(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _sizes(text: str) -> list[int]:
    try:
        return [int(word) for word in _words(text)]
    except ValueError as error:
        raise ArgumentTypeError(f"{text!r} is not a list of whole numbers") from error


def _separator(text: str) -> str:
    mark = {"tab": "\t", "\\t": "\t", "space": SPACES}.get(text, text)
    if len(mark) != 1 or mark in '"\r\n':
        raise ArgumentTypeError(f"{text!r} is not one character, tab or space")
    return mark


def _encoding(name: str) -> str:
    try:
        "a".encode(name).decode(name, "replace")
    except (LookupError, ValueError) as error:
        raise ArgumentTypeError(f"{name!r} is not a known text encoding") from error
    return name
