"""The flags that gather alerts into incidents."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from connectors.cli.flags.prometheus import duration
from connectors.errors import InputError
from connectors.incidents import Settings
from connectors.incidents.settings import incident_id

FLAGS = ("group_by", "false_page_interval", "join_within", "settle_after", "hold_for", "accept")


def declare_outputs(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--incidents", action="store_true", help="print incidents in place of alerts")
    add(
        "--report", type=Path, metavar="FILE", help="write the incidents and series as one web page"
    )


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("incidents").add_argument
    add(
        "--group-by",
        action="append",
        default=[],
        metavar="LABEL",
        help="keep incidents apart by this label or column; repeatable",
    )
    add(
        "--false-page-interval",
        type=_interval,
        metavar="N",
        help="mean samples between a group's false incidents; default: the false alarm interval",
    )
    spans = {
        "--join-within": "starts this close are one incident; default: 15 samples",
        "--settle-after": "what lasts this long is the new normal; default: 2d, if it is slight",
    }
    for flag, meaning in spans.items():
        add(flag, type=duration, metavar="DURATION", help=meaning)
    add("--for", dest="hold_for", type=duration, metavar="DURATION", help="page only after this")
    add(
        "--accept",
        action="append",
        default=[],
        type=_incident_id,
        metavar="ID",
        help="this incident's change was intended, so it settles; repeatable",
    )


def incident_settings(arguments: Namespace, base: Settings) -> Settings | None:
    """`base` with the flags over it, or None if no incidents are wanted."""
    given = {name: value for name in FLAGS if (value := getattr(arguments, name))}
    for name in given.keys() & {"group_by", "accept"}:
        given[name] = tuple(dict.fromkeys(given[name]))
    if arguments.incidents or arguments.report:
        return Settings(**vars(base) | given)
    for name in given:
        flag = name.removeprefix("hold_").replace("_", "-")
        raise InputError(f"--{flag} only goes with --incidents or --report")
    return None


def _incident_id(text: str) -> str:
    try:
        return incident_id(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def _interval(text: str) -> float:
    try:
        if 1 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"must be a number of samples above 1, such as 1e6, not {text!r}")
