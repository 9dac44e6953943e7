"""The flags that tune the monitor."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from typing import Any, get_args

from connectors.alert import ALERT_KINDS
from connectors.errors import InputError
from connectors.fleet.options import check_options
from monitor.options import Direction, Options


def declare(parser: ArgumentParser) -> None:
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
    add("--min-change", metavar="X", help="ignore changes under X in the data's units, or X%%")
    add("--direction", choices=get_args(Direction), help=f"default: {usual.direction}")
    add(
        "--kinds",
        type=_words,
        metavar="LIST",
        help=f"some of {','.join(ALERT_KINDS)}; default: the first three",
    )
    many: dict[str, Any] = {"action": "append", "default": []}
    add("--counters", **many, metavar="PATTERN", help="watch these series as rates; repeatable")
    add(
        "--replica-label",
        **many,
        metavar="LABEL",
        help="series that differ only in this label are copies of one thing; repeatable",
    )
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
    if labels := getattr(arguments, "replica_label", None):
        options["replica_labels"] = labels
    try:
        check_options(options)
    except (TypeError, ValueError) as error:
        name, _, cause = str(error).removeprefix("each of ").partition(" ")
        raise InputError(f"--{name.replace('_', '-')} {cause}") from error
    return options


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
